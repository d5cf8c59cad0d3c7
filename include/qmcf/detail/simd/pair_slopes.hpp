#pragma once

#include <cmath>
#include <qmcf/core/pair_term.hpp>
#include <qmcf/detail/simd/lanes.hpp>

namespace qmcf::detail::simd {

/// sums[j] is the sum, over the pairs of `PairSums`, of a weight times input j's term. For `cauchy` that term is
/// u^2 / (1 + u^2). Up to a factor, these are the derivatives of s, or of its logarithm, in the log of each scale.
template <PairTerm Term>
struct PairSlopes {
  Index inputs;
  const double* panel;
  const double* scales;
  Index rows;
  const double* x;
  Index row_step;
  Index input_step;
  const double* weights;
  double* sums;

  void plain() const {
    for (Index j = 0; j < inputs; ++j) {
      sums[j] = 0;
      for (Index n = 0; n < rows * width<double>; ++n) {
        const double own = x[n / width<double> * row_step + j * input_step];
        const double other = panel[j * width<double> + n % width<double>];
        const double u = (Term == PairTerm::product ? other : other - own) * scales[j];
        if constexpr (Term == PairTerm::square) sums[j] += weights[n] * u * u;
        if constexpr (Term == PairTerm::absolute) sums[j] += weights[n] * std::abs(u);
        if constexpr (Term == PairTerm::cauchy) sums[j] += weights[n] * u * u / (1 + u * u);
        if constexpr (Term == PairTerm::product) sums[j] += weights[n] * u * own;
      }
    }
  }

#ifdef QMCF_DETAIL_VECTORS
  template <int Bytes>
  [[gnu::always_inline]] void vectorised() const {
    using L = Lanes<double, Bytes>;
    using Vec = typename L::Vec;
    constexpr int vectors = width<double> / L::count;
    const PairSlopes own = *this;
    for (Index j = 0; j < own.inputs; ++j) {
      Vec totals[3] = {};
      for (Index k = 0; k < own.rows; ++k) {
        const double value = own.x[k * own.row_step + j * own.input_step];
#pragma GCC unroll 12
        for (int v = 0; v < vectors; ++v) {
          Vec u, weight;  // NOLINT(readability-isolate-declaration)
          L::load(u, own.panel + j * width<double> + v * L::count);
          L::load(weight, own.weights + k * width<double> + v * L::count);
          if constexpr (Term != PairTerm::product) u -= value;
          u *= own.scales[j];
          if constexpr (Term == PairTerm::square) totals[v % 3] += weight * u * u;
          if constexpr (Term == PairTerm::absolute)
            totals[v % 3] += weight * reinterpret_cast<Vec>(reinterpret_cast<typename L::Word>(u) << 1U >> 1U);
          if constexpr (Term == PairTerm::cauchy) totals[v % 3] += weight * u * u / (1 + u * u);
          if constexpr (Term == PairTerm::product) totals[v % 3] += weight * u * value;
        }
      }
      const Vec total = totals[0] + totals[1] + totals[2];
      double sum = 0;
      for (Index i = 0; i < L::count; ++i) sum += total[i];
      own.sums[j] = sum;
    }
  }
#endif
};

}  // namespace qmcf::detail::simd
