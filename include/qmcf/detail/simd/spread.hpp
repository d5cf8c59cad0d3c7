#pragma once

#include <qmcf/detail/simd/lanes.hpp>

namespace qmcf::detail::simd {

/// The cells that a point touches along each axis.
inline constexpr Index bump_width = 16;

/// For each of those, the bump is a polynomial of this many terms in the point's place within its own cell.
inline constexpr Index bump_terms = 14;

/// Adds each point's values, times a bump around it, to a grid for each field. With `Gather` it is the adjoint, which
/// writes the values. Axis 0 is contiguous, and a point at the place g touches the cells from floor(g) on.
template <int Axes, bool Gather>
struct Spread {
  Index count;
  const double* places;  ///< `Axes` for each point.
  double* values;        ///< `fields` for each point.
  Index fields;
  std::conditional_t<Gather, const double*, double*> grids;
  Index steps[3];      ///< Along axis 1, along axis 2, and between the fields.
  const double* bump;  ///< [term][cell], the highest term first, in a variable from -1 to 1.

  static constexpr Index lines = Axes > 1 ? bump_width : 1;
  static constexpr Index planes = Axes > 2 ? bump_width : 1;

  void plain() const {
    for (Index n = 0; n < count; ++n) {
      double t[Axes];
      const Index corner = locate(n, t);
      double weights[3][bump_width] = {{}, {1}, {1}};
      for (Index i = 0; i < Axes * bump_width; ++i) {
        double& weight = weights[i / bump_width][i % bump_width] = 0;
        for (Index k = 0; k < bump_terms; ++k)
          weight = weight * t[i / bump_width] + bump[k * bump_width + i % bump_width];
      }
      for (Index f = 0; f < fields; ++f) {
        double& value = values[n * fields + f];
        if constexpr (Gather) value = 0;
        for (Index line = 0; line < lines * planes; ++line) {
          auto* const cells = grids + corner + line % lines * steps[0] + line / lines * steps[1] + f * steps[2];
          for (Index i = 0; i < bump_width; ++i) {
            const double weight = weights[0][i] * weights[1][line % lines] * weights[2][line / lines];
            if constexpr (Gather) value += weight * cells[i];
            if constexpr (!Gather) cells[i] += weight * value;
          }
        }
      }
    }
  }

  /// Returns the first cell of point n, and writes the bump's variable for each axis.
  [[gnu::always_inline]] Index locate(Index n, double (&t)[Axes]) const {
    Index corner = 0;
#pragma GCC unroll 3
    for (int j = 0; j < Axes; ++j) {
      const auto cell = static_cast<Index>(places[n * Axes + j]);
      t[j] = 2 * (places[n * Axes + j] - static_cast<double>(cell)) - 1;
      corner += cell * (j == 0 ? 1 : steps[j == 0 ? 0 : j - 1]);
    }
    return corner;
  }

#ifdef QMCF_DETAIL_VECTORS
  template <int Bytes>
  [[gnu::always_inline]] void vectorised() const {
    using L = Lanes<double, Bytes>;
    using Vec = typename L::Vec;
    constexpr int vectors = bump_width / L::count;
    const Spread own = *this;
    for (Index n = 0; n < own.count; ++n) {
      double t[Axes];
      const Index corner = own.locate(n, t);
      Vec bumps[Axes * vectors];
#pragma GCC unroll 24
      for (int v = 0; v < Axes * vectors; ++v) L::load(bumps[v], own.bump + v % vectors * L::count);
      for (Index k = 1; k < bump_terms; ++k) {
#pragma GCC unroll 24
        for (int v = 0; v < Axes * vectors; ++v) {
          Vec term;
          L::load(term, own.bump + k * bump_width + v % vectors * L::count);
          bumps[v] = bumps[v] * t[v / vectors] + term;
        }
      }
      double across[2 * bump_width];  // Of the axes 1 and 2.
#pragma GCC unroll 16
      for (int v = vectors; v < Axes * vectors; ++v) L::store(across + (v - vectors) * L::count, bumps[v]);

      for (Index f = 0; f < own.fields; ++f) {
        double& value = own.values[n * own.fields + f];
        Vec line[vectors];
#pragma GCC unroll 8
        for (int v = 0; v < vectors; ++v) line[v] = Gather ? Vec{} : bumps[v] * value;
        for (Index c = 0; c < planes; ++c) {
          auto* cells = own.grids + corner + c * own.steps[1] + f * own.steps[2];
#pragma GCC unroll 4
          for (Index b = 0; b < lines; ++b, cells += own.steps[0]) {
            const double weight = (Axes > 1 ? across[b] : 1) * (Axes > 2 ? across[bump_width + c] : 1);
            Vec old[vectors];  // All the loads come first, as an unaligned store would hold up the load beside it.
#pragma GCC unroll 8
            for (int v = 0; v < vectors; ++v) L::load(old[v], cells + v * L::count);
#pragma GCC unroll 8
            for (int v = 0; v < vectors; ++v) {
              if constexpr (Gather) line[v] += weight * old[v];
              if constexpr (!Gather) L::store(cells + v * L::count, old[v] + weight * line[v]);
            }
          }
        }
        if constexpr (Gather) {
          Vec sum{};
#pragma GCC unroll 8
          for (int v = 0; v < vectors; ++v) sum += line[v] * bumps[v];
          double total = 0;
          for (Index i = 0; i < L::count; ++i) total += sum[i];
          value = total;
        }
      }
    }
  }
#endif
};

}  // namespace qmcf::detail::simd
