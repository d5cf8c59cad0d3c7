#pragma once

#include <cmath>
#include <numbers>
#include <qmcf/detail/simd/exp2.hpp>

namespace qmcf::detail::simd {

/// Replaces each s by exp(-z) q(z) / z^poles, for z = sqrt(rate s) and a polynomial q. That is a Matern kernel of
/// half-integer smoothness, or one of its derivatives.
struct MaternValues {
  /// Where there is a pole at 0, it is taken at this z^2. The chain rule multiplies it by zeros there.
  static constexpr double least_square = 1e-80;

  /// Past this z^2 the result is 0, which keeps later products clear of subnormal numbers.
  static constexpr double largest_square = 120000;

  Index count;
  double* values;
  double rate;
  const double* coefficients;  ///< The highest first.
  int degree;
  int poles;

  void plain(Index first = 0) const {
    for (Index i = first; i < count; ++i) {
      const double z = std::sqrt(std::clamp(rate * values[i], least_square, largest_square));
      double q = coefficients[0];
      for (int k = 1; k <= degree; ++k) q = q * z + coefficients[k];
      for (int k = 0; k < poles; ++k) q /= z;
      values[i] = rate * values[i] > largest_square ? 0 : q * std::exp(-z);
    }
  }

#ifdef QMCF_DETAIL_VECTORS
  /// Each step is taken for all the vectors before the next, as one vector's chain is too long to overlap with another.
  template <int Bytes>
  [[gnu::always_inline]] void vectorised() const {
    using L = Lanes<double, Bytes>;
    using Vec = typename L::Vec;
    using Word = typename L::Word;
    constexpr int together = Bytes == 64 ? 3 : 6;
    const MaternValues own = *this;
    const Bits<double> zero = L::opaque_zero();
    Index i = 0;
    for (; i + together * L::count <= own.count; i += together * L::count) {
      Vec z[together], inverse[together], q[together];  // NOLINT(readability-isolate-declaration)
      Word past[together];
#pragma GCC unroll 6
      for (int v = 0; v < together; ++v) {
        L::load(z[v], own.values + i + v * L::count);
        z[v] = z[v] * own.rate + least_square;
        past[v] = -(reinterpret_cast<Word>(largest_square - z[v]) >> L::sign_bit);
        L::replace(z[v], past[v], Vec{} + 1);
        inverse[v] = reinterpret_cast<Vec>(0x5FE6EB50C7B537A9U - (reinterpret_cast<Word>(z[v]) >> 1U));
      }
      // The vector types have no square root. Newton's method gives its inverse to 1e-10, and one of Heron's the rest.
#pragma GCC unroll 18
      for (int n = 0; n < 3 * together; ++n)
        inverse[n % together] *= 1.5 - 0.5 * z[n % together] * inverse[n % together] * inverse[n % together];
#pragma GCC unroll 6
      for (int v = 0; v < together; ++v) {
        const Vec root = reinterpret_cast<Vec>(reinterpret_cast<Word>(z[v] * inverse[v]) | zero);
        z[v] = root + 0.5 * inverse[v] * (z[v] - root * root);
        q[v] = Vec{} + own.coefficients[0];
      }
      for (int k = 1; k <= own.degree; ++k) {
#pragma GCC unroll 6
        for (int v = 0; v < together; ++v) q[v] = q[v] * z[v] + own.coefficients[k];
      }
      for (int k = 0; k < own.poles; ++k) {
#pragma GCC unroll 6
        for (int v = 0; v < together; ++v) q[v] /= z[v];
      }
#pragma GCC unroll 6
      for (Vec& exponent : z) exponent *= std::numbers::log2e;
      negative_exp2<double, Bytes>(z, zero);
#pragma GCC unroll 6
      for (int v = 0; v < together; ++v)
        L::store(own.values + i + v * L::count, reinterpret_cast<Vec>(reinterpret_cast<Word>(q[v] * z[v]) & ~past[v]));
    }
    plain(i);
  }
#endif
};

}  // namespace qmcf::detail::simd
