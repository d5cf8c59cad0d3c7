#pragma once

#include <qmcf/detail/simd/sincos.hpp>

// From a panel of angles to features.
namespace qmcf::detail::simd {

inline double radians_of(double half_turns) { return std::numbers::pi * std::remainder(half_turns, 2.0); }

/// For frequencies across the panel and rows in depth. Each feature is times its amplitude and its row's scale. With
/// `Pairs`, cosines and sines alternate and fill two panels; without, cosines fill the first.
template <Real T, bool Pairs>
struct Waves {
  Index depth;
  const T* angles;
  const T* amplitudes;
  const T* row_scales;  ///< Null for ones.
  T* first;
  T* second;

  [[nodiscard, gnu::always_inline]] T* pair_at(Index k, Index i) const {
    return 2 * i < width<T> ? first + k * width<T> + 2 * i : second + (k - 1) * width<T> + 2 * i;
  }

  void plain() const {
    for (Index k = 0; k < depth; ++k) {
      for (Index i = 0; i < width<T>; ++i) {
        const double radians = radians_of(angles[k * width<T> + i]);
        const T scale = amplitudes[i] * (row_scales != nullptr ? row_scales[k] : 1);
        T* const to = Pairs ? pair_at(k, i) : first + k * width<T> + i;
        to[0] = scale * static_cast<T>(std::cos(radians));
        if constexpr (Pairs) to[1] = scale * static_cast<T>(std::sin(radians));
      }
    }
  }

#ifdef QMCF_DETAIL_VECTORS
  template <int Bytes>
  [[gnu::always_inline]] void vectorised() const {
    row_scales != nullptr ? rows<Bytes, true>() : rows<Bytes, false>();
  }

  template <int Bytes, bool Scaled>
  [[gnu::always_inline]] void rows() const {
    using L = Lanes<T, Bytes>;
    const Waves own = *this;  // The stores below may alias *this, but not a local.
    const Bits<T> zero = L::opaque_zero();
    for (Index k = 0; k < own.depth; ++k) {
#pragma GCC unroll 2
      for (Index start = 0; start < width<T>; start += 3 * L::count) {
        typename L::Vec cosines[3];
        typename L::Vec sines[3];
        typename L::Vec scales[3];
#pragma GCC unroll 3
        for (Index v = 0; v < 3; ++v) {
          L::load(scales[v], own.amplitudes + start + v * L::count);
          if (Scaled) scales[v] *= own.row_scales[k];
        }
        cos_sin<T, Bytes>(cosines, sines, scales, own.angles + k * width<T> + start, zero);
#pragma GCC unroll 3
        for (Index v = 0; v < 3; ++v) {
          const Index i = start + v * L::count;
          if constexpr (Pairs) {
            L::store_interleaved(own.pair_at(k, i), own.pair_at(k, i + L::count / 2), cosines[v], sines[v]);
          } else {
            L::store(own.first + k * width<T> + i, cosines[v]);
          }
        }
      }
    }
  }
#endif
};

/// For rows across the panel and frequencies in depth, into the columns of an ordinary matrix.
template <Real T, bool Pairs>
struct ColumnWaves {
  Index depth;
  const T* angles;
  const T* amplitudes;
  T* cosines;
  T* sines;      ///< With `Pairs`.
  Index stride;  ///< From a column to the next.
  Index ahead;   ///< From an entry to one that a later call will write.

  void plain() const {
    for (Index k = 0; k < depth; ++k) {
      for (Index i = 0; i < width<T>; ++i) {
        const double radians = radians_of(angles[k * width<T> + i]);
        cosines[k * stride + i] = amplitudes[k] * static_cast<T>(std::cos(radians));
        if constexpr (Pairs) sines[k * stride + i] = amplitudes[k] * static_cast<T>(std::sin(radians));
      }
    }
  }

#ifdef QMCF_DETAIL_VECTORS
  template <int Bytes>
  [[gnu::always_inline]] void vectorised() const {
    using L = Lanes<T, Bytes>;
    const ColumnWaves own = *this;
    const Bits<T> zero = L::opaque_zero();
    for (Index k = 0; k < own.depth; ++k) {
      const auto amplitude = typename L::Vec{} + own.amplitudes[k];
      for (Index start = 0; start < width<T>; start += 3 * L::count) {
        typename L::Vec c[3];
        typename L::Vec s[3];
        typename L::Vec scales[3] = {amplitude, amplitude, amplitude};
        cos_sin<T, Bytes>(c, s, scales, own.angles + k * width<T> + start, zero);
#pragma GCC unroll 3
        for (Index v = 0; v < 3; ++v) {
          const Index at = k * own.stride + start + v * L::count;
          __builtin_prefetch(own.cosines + at + own.ahead, 1, 2);
          L::store(own.cosines + at, c[v]);
          if constexpr (Pairs) {
            __builtin_prefetch(own.sines + at + own.ahead, 1, 2);
            L::store(own.sines + at, s[v]);
          }
        }
      }
    }
  }
#endif
};

}  // namespace qmcf::detail::simd
