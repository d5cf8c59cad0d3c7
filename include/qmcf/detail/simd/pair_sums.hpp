#pragma once

#include <cmath>
#include <qmcf/core/pair_term.hpp>
#include <qmcf/detail/simd/lanes.hpp>

namespace qmcf::detail::simd {

/// out[k][i] gathers a term over the inputs of row k and of the panel's point i. With `Scaled` each input has its
/// scale, and without, the sum has one factor. A square is not expanded into products, which would cancel for near
/// points.
template <PairTerm Term, bool Scaled, Real T>
struct PairSums {
  static constexpr T start = Term == PairTerm::cauchy ? 1 : 0;

  Index inputs;
  const T* panel;
  const T* scales;
  T factor;
  Index rows;
  const T* x;
  Index row_step;
  Index input_step;
  T* out;

  void plain() const {
    for (Index k = 0; k < rows; ++k) {
      for (Index i = 0; i < width<T>; ++i) {
        T sum = start;
        for (Index j = 0; j < inputs; ++j) {
          const T own = x[k * row_step + j * input_step];
          const T other = panel[j * width<T> + i];
          const T u = (Term == PairTerm::product ? other : other - own) * (Scaled ? scales[j] : 1);
          if constexpr (Term == PairTerm::square) sum += u * u;
          if constexpr (Term == PairTerm::absolute) sum += std::abs(u);
          if constexpr (Term == PairTerm::cauchy) sum *= 1 + u * u;
          if constexpr (Term == PairTerm::product) sum += u * own;
        }
        out[k * width<T> + i] = Scaled ? sum : factor * sum;
      }
    }
  }

#ifdef QMCF_DETAIL_VECTORS
  template <int Bytes>
  [[gnu::always_inline]] void vectorised() const {
    constexpr int together = Bytes / 16;  // Rows that give twelve sums.
    const PairSums own = *this;
    Index k = 0;
    for (; k + together <= own.rows; k += together) own.template some_rows<Bytes, together>(k);
    for (; together > 1 && k < own.rows; ++k) own.template some_rows<Bytes, 1>(k);
  }

  template <int Bytes, int Count>
  [[gnu::always_inline]] void some_rows(Index first) const {
    using L = Lanes<T, Bytes>;
    using Vec = typename L::Vec;
    constexpr int vectors = width<T> / L::count;
    Vec sums[Count * vectors];
#pragma GCC unroll 12
    for (Vec& sum : sums) sum = Vec{} + start;
    for (Index j = 0; j < inputs; ++j) {
#pragma GCC unroll 12
      for (int n = 0; n < Count * vectors; ++n) {
        const T own = x[(first + n % Count) * row_step + j * input_step];
        Vec u;
        L::load(u, panel + j * width<T> + n / Count * L::count);
        if constexpr (Term != PairTerm::product) u -= own;
        if constexpr (Scaled) u *= scales[j];
        if constexpr (Term == PairTerm::square) sums[n] += u * u;
        if constexpr (Term == PairTerm::absolute)
          sums[n] += reinterpret_cast<Vec>(reinterpret_cast<typename L::Word>(u) & (~Bits<T>{0} >> 1U));
        if constexpr (Term == PairTerm::cauchy) sums[n] *= 1 + u * u;
        if constexpr (Term == PairTerm::product) sums[n] += u * own;
      }
    }
#pragma GCC unroll 12
    for (int n = 0; n < Count * vectors; ++n) {
      if constexpr (!Scaled) sums[n] *= factor;
      L::store(out + (first + n % Count) * width<T> + n / Count * L::count, sums[n]);
    }
  }
#endif
};

}  // namespace qmcf::detail::simd
