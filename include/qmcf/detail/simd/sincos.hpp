#pragma once

#include <cmath>
#include <numbers>
#include <qmcf/detail/simd/lanes.hpp>

// Angles are in half turns (radians over pi), which makes range reduction exact.
namespace qmcf::detail::simd {

/// The vector code takes angles below this. `reduce_angles` brings any finite angle there.
template <Real T>
inline constexpr T angle_limit = static_cast<T>(Bits<T>{1} << (std::numeric_limits<T>::digits - 3));

template <Real T>
void reduce_angles(T* angles, Index count) {
  for (T* angle = angles; angle != angles + count; ++angle) {
    if (std::abs(*angle) >= angle_limit<T>) *angle = std::remainder(*angle, T{2});
  }
}

/// Chebyshev fits in r^2, for |r| <= 1/4, of sin(pi r) / r and (cos(pi r) - 1) / r^2, within one epsilon.
template <Real T>
struct QuarterTurnFit {
  static constexpr std::array<double, 7> sine{0.000461531855383581, -0.007370021586907771, 0.08214586918000175,
                                              -0.5992645289396449,  2.5501640398733763,    -5.167712780049954,
                                              std::numbers::pi};
  static constexpr std::array<double, 6> cosine{0.0019100489272075648, -0.025805520652252584, 0.23533058596931197,
                                                -1.3352627682046003,   4.058712126413287,     -4.934802200544676};
};

template <>
struct QuarterTurnFit<float> {
  static constexpr std::array<float, 4> sine{-0.589075099F, 2.549766965F, -5.167707821F, 3.141592644F};
  static constexpr std::array<float, 4> cosine{0.232125414F, -1.335137814F, 4.058710566F, -4.934802197F};
};

#ifdef QMCF_HAS_VECTORS
template <Real T, int Bytes, class Vec>
[[gnu::always_inline]] inline void cos_sin(Vec& cosine, Vec& sine, const Vec& angle, Bits<T> opaque_zero) {
  using L = Lanes<T, Bytes>;
  using Word = typename L::Word;
  // Adding this rounds to a multiple of 1/2, and leaves the number of quarter turns in the low bits.
  constexpr T rounder = 3 * angle_limit<T>;
  const Word quarters = reinterpret_cast<Word>(angle + rounder) | opaque_zero;
  const Word nearest = reinterpret_cast<Word>(reinterpret_cast<Vec>(quarters) - rounder) | opaque_zero;
  const Vec rest = angle - reinterpret_cast<Vec>(nearest);
  const Vec square = rest * rest;

  Vec odd;
  Vec even;
  L::polynomial(odd, square, QuarterTurnFit<T>::sine);
  L::polynomial(even, square, QuarterTurnFit<T>::cosine);
  const auto s = reinterpret_cast<Word>(odd * rest);
  const auto c = reinterpret_cast<Word>(even * square + T{1});

  constexpr Bits<T> sign = Bits<T>{1} << L::sign_bit;
  const Word swap = -(quarters & 1U);
  const Word half_turn = quarters << (L::sign_bit - 1);
  sine = reinterpret_cast<Vec>(((s & ~swap) | (c & swap)) ^ (half_turn & sign));
  cosine = reinterpret_cast<Vec>(((c & ~swap) | (s & swap)) ^ ((half_turn ^ swap) & sign));
}
#endif

/// Turns a panel of angles into features, each times its amplitude and its row's scale. With `Pairs`, cosines and sines
/// alternate and fill two panels; without, cosines fill the first.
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
        const double radians = std::numbers::pi * std::remainder(double{angles[k * width<T> + i]}, 2.0);
        const T scale = amplitudes[i] * (row_scales != nullptr ? row_scales[k] : 1);
        T* const to = Pairs ? pair_at(k, i) : first + k * width<T> + i;
        to[0] = scale * static_cast<T>(std::cos(radians));
        if constexpr (Pairs) to[1] = scale * static_cast<T>(std::sin(radians));
      }
    }
  }

#ifdef QMCF_HAS_VECTORS
  template <int Bytes>
  [[gnu::always_inline]] void vectorised() const {
    using L = Lanes<T, Bytes>;
    const Waves own = *this;  // The stores below may alias *this, but not a local.
    const Bits<T> zero = L::opaque_zero();
    for (Index k = 0; k < own.depth; ++k) {
      const T row_scale = own.row_scales != nullptr ? own.row_scales[k] : 1;
#pragma GCC unroll 3
      for (Index i = 0; i < width<T>; i += L::count) {
        typename L::Vec angle, scale, cosine, sine;  // NOLINT(readability-isolate-declaration)
        L::load(angle, own.angles + k * width<T> + i);
        L::load(scale, own.amplitudes + i);
        scale *= row_scale;
        cos_sin<T, Bytes>(cosine, sine, angle, zero);
        if constexpr (Pairs) {
          L::store_interleaved(own.pair_at(k, i), own.pair_at(k, i + L::count / 2), cosine * scale, sine * scale);
        } else {
          L::store(own.first + k * width<T> + i, cosine * scale);
        }
      }
    }
  }
#endif
};

}  // namespace qmcf::detail::simd
