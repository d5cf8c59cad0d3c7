#pragma once

#include <qmcf/detail/simd/lanes.hpp>

namespace qmcf::detail::simd {

/// The chain rule through a cosine and a sine, for rows across the panels. In depth, `waves` holds cos 0, sin 0, cos 1
/// and so on, and `pulls` the derivatives in those, which count times the rows' weights.
template <Real T>
struct Turns {
  Index pairs;
  const T* waves;
  const T* pulls;
  const T* weights;
  T* turns;      ///< Is set to the derivatives in the angles.
  T* stretches;  ///< Those in the log of each amplitude are added to a cache line, which the caller sums last.

  void plain() const {
    for (Index l = 0; l < pairs; ++l) {
      for (Index i = 0, c = 2 * l * width<T>, s = c + width<T>; i < width<T>; ++i, ++c, ++s) {
        turns[l * width<T> + i] = weights[i] * (pulls[s] * waves[c] - pulls[c] * waves[s]);
        stretches[l * line<T> + i % line<T>] += weights[i] * (pulls[c] * waves[c] + pulls[s] * waves[s]);
      }
    }
  }

#ifdef QMCF_DETAIL_VECTORS
  template <int Bytes>
  [[gnu::always_inline]] void vectorised() const {
    using L = Lanes<T, Bytes>;
    const Turns own = *this;
    for (Index l = 0; l < own.pairs; ++l) {
      typename L::Vec stretch{};
#pragma GCC unroll 12
      for (Index i = 0; i < width<T>; i += L::count) {
        typename L::Vec weight;
        typename L::Vec wave[2];
        typename L::Vec pull[2];
        L::load(weight, own.weights + i);
#pragma GCC unroll 2
        for (Index k = 0; k < 2; ++k) {
          L::load(wave[k], own.waves + (2 * l + k) * width<T> + i);
          L::load(pull[k], own.pulls + (2 * l + k) * width<T> + i);
        }
        L::store(own.turns + l * width<T> + i, weight * (pull[1] * wave[0] - pull[0] * wave[1]));
        stretch += weight * (pull[0] * wave[0] + pull[1] * wave[1]);
      }
      L::add_to(own.stretches + l * line<T>, stretch);
    }
  }
#endif
};

}  // namespace qmcf::detail::simd
