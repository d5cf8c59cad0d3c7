#pragma once

#include <cmath>
#include <qmcf/detail/simd/lanes.hpp>

namespace qmcf::detail::simd {

/// Factorises the first `order` columns of a matrix of a few whole panels, in place and with no other memory. A row
/// past those becomes inv(L) times itself. Its diagonal blocks must be whole, and above the diagonal it leaves rounding
/// errors.
struct SmallCholesky {
  double* matrix;  ///< Laid out as a `Triangle`.
  Index panels;
  Index order;
  double least_pivot;
  bool* definite;

  [[gnu::always_inline]] static constexpr Index offset(Index row, Index column) {
    const Index panel = row / width<double>;
    return (panel * (panel + 1) / 2 * width<double> + column) * width<double> + row % width<double>;
  }

  [[nodiscard, gnu::always_inline]] double* at(Index row, Index column) const { return matrix + offset(row, column); }

  void plain() const {
    *definite = false;
    for (Index j = 0; j < order; ++j) {
      for (Index i = j; i < panels * width<double>; ++i) {
        for (Index k = 0; k < j; ++k) *at(i, j) -= *at(i, k) * *at(j, k);
        if (i == j && !(*at(j, j) > least_pivot)) return;
        *at(i, j) = i == j ? std::sqrt(*at(j, j)) : *at(i, j) / *at(j, j);
      }
    }
    *definite = true;
  }

#ifdef QMCF_DETAIL_VECTORS
  template <int Bytes>
  [[gnu::always_inline]] void vectorised() const {
    using L = Lanes<double, Bytes>;
    constexpr int vectors = width<double> / L::count;
    const SmallCholesky own = *this;
    *own.definite = false;
    for (Index j = 0; j < own.order; ++j) {
      const double* const of_row = own.at(j, 0);
      double factor = 0;
      for (Index row = j - j % width<double>; row < own.panels * width<double>; row += width<double>) {
        double* const panel = own.at(row, 0);
        double* const column = panel + j * width<double>;
        typename L::Vec sums[vectors];
#pragma GCC unroll 12
        for (int v = 0; v < vectors; ++v) L::load(sums[v], column + v * L::count);
        for (Index k = 0; k < j; ++k) {
#pragma GCC unroll 12
          for (int v = 0; v < vectors; ++v) {
            typename L::Vec earlier;
            L::load(earlier, panel + k * width<double> + v * L::count);
            sums[v] -= earlier * of_row[k * width<double>];
          }
        }
        if (row <= j) {
#pragma GCC unroll 12
          for (int v = 0; v < vectors; ++v) L::store(column + v * L::count, sums[v]);
          if (!(column[j - row] > own.least_pivot)) return;
          factor = 1 / std::sqrt(column[j - row]);
        }
#pragma GCC unroll 12
        for (int v = 0; v < vectors; ++v) L::store(column + v * L::count, sums[v] * factor);
      }
    }
    *own.definite = true;
  }
#endif
};

}  // namespace qmcf::detail::simd
