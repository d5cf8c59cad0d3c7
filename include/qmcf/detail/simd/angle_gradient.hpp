#pragma once

#include <qmcf/detail/simd/lanes.hpp>

namespace qmcf::detail::simd {

/// The chain rule through a cosine and a sine, for rows across the panels. In depth, `features` holds cos 0, sin 0, cos
/// 1 and so on, and `feature_gradient` the derivatives in those, which count times the rows' weights.
template <Real T>
struct AngleGradient {
  Index pairs;
  const T* features;
  const T* feature_gradient;
  const T* weights;
  T* angle_gradient;      ///< Is set to the derivatives in the angles.
  T* amplitude_gradient;  ///< Those in the log of each amplitude are added to a cache line, which the caller sums last.

  void plain() const {
    for (Index l = 0; l < pairs; ++l) {
      for (Index i = 0, c = 2 * l * width<T>, s = c + width<T>; i < width<T>; ++i, ++c, ++s) {
        angle_gradient[l * width<T> + i] =
            weights[i] * (feature_gradient[s] * features[c] - feature_gradient[c] * features[s]);
        amplitude_gradient[l * line<T> + i % line<T>] +=
            weights[i] * (feature_gradient[c] * features[c] + feature_gradient[s] * features[s]);
      }
    }
  }

#ifdef QMCF_DETAIL_VECTORS
  template <int Bytes>
  [[gnu::always_inline]] void vectorised() const {
    using L = Lanes<T, Bytes>;
    const AngleGradient own = *this;
    for (Index l = 0; l < own.pairs; ++l) {
      typename L::Vec stretch{};
#pragma GCC unroll 12
      for (Index i = 0; i < width<T>; i += L::count) {
        typename L::Vec weight;
        typename L::Vec wave[2];
        typename L::Vec slope[2];
        L::load(weight, own.weights + i);
#pragma GCC unroll 2
        for (Index k = 0; k < 2; ++k) {
          L::load(wave[k], own.features + (2 * l + k) * width<T> + i);
          L::load(slope[k], own.feature_gradient + (2 * l + k) * width<T> + i);
        }
        L::store(own.angle_gradient + l * width<T> + i, weight * (slope[1] * wave[0] - slope[0] * wave[1]));
        stretch += weight * (slope[0] * wave[0] + slope[1] * wave[1]);
      }
      L::add_to(own.amplitude_gradient + l * line<T>, stretch);
    }
  }
#endif
};

}  // namespace qmcf::detail::simd
