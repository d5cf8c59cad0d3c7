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

/// Chebyshev fits in r^2, for |r| <= 1/4, of sin(pi r) / r and cos(pi r), within one epsilon.
template <Real T>
struct QuarterTurnFit {
  static constexpr std::array<double, 7> sine{0.000461531855383581, -0.007370021586907771, 0.08214586918000175,
                                              -0.5992645289396449,  2.5501640398733763,    -5.167712780049954,
                                              std::numbers::pi};
  static constexpr std::array<double, 7> cosine{0.0019100489272075648,
                                                -0.025805520652252584,
                                                0.23533058596931197,
                                                -1.3352627682046003,
                                                4.058712126413287,
                                                -4.934802200544676,
                                                1};
};

template <>
struct QuarterTurnFit<float> {
  static constexpr std::array<float, 5> sine{0, -0.589075099F, 2.549766965F, -5.167707821F, 3.141592644F};
  static constexpr std::array<float, 5> cosine{0.232125414F, -1.335137814F, 4.058710566F, -4.934802197F, 1};
};

#ifdef QMCF_DETAIL_VECTORS
/// Each step is taken for N vectors before the next. One vector's chain of steps is too long for the processor to
/// overlap with another's by itself.
template <Real T, int Bytes, class Vec, int N>
[[gnu::always_inline]] inline void cos_sin(Vec (&cosines)[N], Vec (&sines)[N], const T* angles, Bits<T> opaque_zero) {
  using L = Lanes<T, Bytes>;
  using Word = typename L::Word;
  using Fit = QuarterTurnFit<T>;
  // Adding this rounds to a multiple of 1/2, and leaves the number of quarter turns in the low bits.
  constexpr T rounder = 3 * angle_limit<T>;
  Word quarters[N];
  Vec rests[N];
  Vec squares[N];
#pragma GCC unroll 3
  for (int v = 0; v < N; ++v) {
    L::load(rests[v], angles + v * L::count);
    quarters[v] = reinterpret_cast<Word>(rests[v] + rounder) | opaque_zero;
    rests[v] -=
        reinterpret_cast<Vec>(reinterpret_cast<Word>(reinterpret_cast<Vec>(quarters[v]) - rounder) | opaque_zero);
    squares[v] = rests[v] * rests[v];
    sines[v] = Vec{} + Fit::sine[0];
    cosines[v] = Vec{} + Fit::cosine[0];
  }
#pragma GCC unroll 18
  for (std::size_t step = N; step < N * Fit::sine.size(); ++step) {
    sines[step % N] = sines[step % N] * squares[step % N] + Fit::sine[step / N];
    cosines[step % N] = cosines[step % N] * squares[step % N] + Fit::cosine[step / N];
  }
#pragma GCC unroll 3
  for (int v = 0; v < N; ++v) {
    constexpr Bits<T> sign = Bits<T>{1} << L::sign_bit;
    const auto s = reinterpret_cast<Word>(sines[v] * rests[v]);
    const auto c = reinterpret_cast<Word>(cosines[v]);
    const Word odd = -(quarters[v] & 1U);
    const Word swap = (s ^ c) & odd;
    const Word half_turn = quarters[v] << (L::sign_bit - 1);
    sines[v] = reinterpret_cast<Vec>(s ^ swap ^ (half_turn & sign));
    cosines[v] = reinterpret_cast<Vec>(c ^ swap ^ ((half_turn ^ odd) & sign));
  }
}
#endif

}  // namespace qmcf::detail::simd
