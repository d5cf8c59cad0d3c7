#pragma once

#include <cmath>
#include <qmcf/detail/simd/lanes.hpp>

namespace qmcf::detail::simd {

/// Products over inputs of sinc(a_j - b_j), for one point a and many points b, with their gradients.
/// Angles come with their sines and cosines, so the loop needs no sine; prefix and suffix products give the gradient
/// without dividing by a sinc, which may be zero. The points b are in blocks of a cache line.
template <bool Gradient>
struct SincPairs {
  static constexpr Index block = line<double>;

  Index inputs;
  Index blocks;
  const double* a;        ///< [input][angle, sine, cosine]
  const double* b;        ///< [block][input][angle, sine, cosine][lane]
  bool less_one;          ///< Give each product less 1, which keeps its digits when all the angles are small.
  double* values;         ///< [block][lane]
  const double* weights;  ///< [block][lane]. This and the rest are for the gradient alone.
  double* a_gradient;     ///< [input][lane], added to; the caller sums the lanes.
  double* b_gradient;     ///< [block][input][lane], added to.
  double* work;           ///< [input][2][lane]

  // (1 - sinc z) / z^2 and sinc'(z) / z in powers of z^2: exact to rounding below `close`, where differences cancel.
  static constexpr double close = 0.125;
  static constexpr std::array<double, 5> fall_series{1.0 / 39916800, -1.0 / 362880, 1.0 / 5040, -1.0 / 120, 1.0 / 6};
  static constexpr std::array<double, 4> slope_series{1.0 / 45360, -1.0 / 840, 1.0 / 30, -1.0 / 3};

  void plain() const {
    for (Index m = 0; m < blocks * block; ++m) {
      const Index first = m / block * inputs * block;
      double product = 1;
      double deficit = 0;
      for (Index j = 0; j < inputs; ++j) {
        const double z = a[3 * j] - b[3 * (first + j * block) + m % block];
        const auto series = [z](const auto& coefficients) {
          double sum = 0;
          for (const double coefficient : coefficients) sum = sum * z * z + coefficient;
          return sum;
        };
        const double fall = std::abs(z) < close ? z * z * series(fall_series) : 1 - std::sin(z) / z;
        if constexpr (Gradient) {
          work[2 * j] = 1 - fall;
          work[2 * j + 1] = product * (std::abs(z) < close ? z * series(slope_series) : (std::cos(z) - 1 + fall) / z);
        }
        deficit += product * fall;
        product *= 1 - fall;
      }
      values[m] = less_one ? -deficit : product;
      double suffix = Gradient ? weights[m] : 0;
      for (Index j = inputs - 1; Gradient && j >= 0; --j) {
        a_gradient[j * block] += suffix * work[2 * j + 1];
        b_gradient[first + j * block + m % block] -= suffix * work[2 * j + 1];
        suffix *= work[2 * j];
      }
    }
  }

#ifdef QMCF_DETAIL_VECTORS
  template <int Bytes>
  [[gnu::always_inline]] void vectorised() const {
    using L = Lanes<double, Bytes>;
    using Vec = typename L::Vec;
    using Word = typename L::Word;
    const SincPairs own = *this;
    for (Index m = 0; m < own.blocks * block; m += L::count) {
      const Index first = m / block * own.inputs * block;
      Vec product = Vec{} + 1;
      Vec deficit{};
      // The division is slow, so it runs one input ahead. Where `tiny` matters to it, the series is used instead.
      constexpr double tiny = 1e-100;
      const double* theirs = own.b + 3 * first + m % block;
      Vec angle;
      L::load(angle, theirs);
      Vec next_z = own.a[0] - angle;
      Vec next_inverse = 1 / (next_z + tiny);
      for (Index j = 0; j < own.inputs; ++j, theirs += 3 * block) {
        Vec sine, cosine, near_fall, near_slope;  // NOLINT(readability-isolate-declaration)
        const double* const mine = own.a + 3 * j;
        const Vec z = next_z;
        const Vec inverse = next_inverse;
        if (j + 1 < own.inputs) {
          L::load(angle, theirs + 3 * block);
          next_z = mine[3] - angle;
          next_inverse = 1 / (next_z + tiny);
        }
        L::load(sine, theirs + block);
        L::load(cosine, theirs + 2 * block);
        const Vec square = z * z;
        const Word is_close = -(reinterpret_cast<Word>(square - close * close) >> L::sign_bit);

        Vec fall = 1 - (mine[1] * cosine - mine[2] * sine) * inverse;
        L::polynomial(near_fall, square, fall_series);
        L::replace(fall, is_close, near_fall * square);
        const Vec sinc = 1 - fall;
        if constexpr (Gradient) {
          Vec slope = (mine[2] * cosine + (mine[1] * sine - sinc)) * inverse;
          L::polynomial(near_slope, square, slope_series);
          L::replace(slope, is_close, near_slope * z);
          L::store(own.work + 2 * j * block, sinc);
          L::store(own.work + (2 * j + 1) * block, product * slope);
        }
        deficit += product * fall;
        product *= sinc;
      }
      if (own.less_one) product = -deficit;
      L::store(own.values + m, product);

      if constexpr (Gradient) {
        Vec suffix, sinc, slope;  // NOLINT(readability-isolate-declaration)
        L::load(suffix, own.weights + m);
        for (Index j = own.inputs - 1; j >= 0; --j) {
          L::load(sinc, own.work + 2 * j * block);
          L::load(slope, own.work + (2 * j + 1) * block);
          L::add_to(own.a_gradient + j * block, slope * suffix);
          L::add_to(own.b_gradient + first + j * block + m % block, -slope * suffix);
          suffix *= sinc;
        }
      }
    }
  }
#endif
};

}  // namespace qmcf::detail::simd
