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

/// Least-squares fits in r^2, at Chebyshev's points on |r| <= 1/2, of sin(pi r) / r and cos(pi r), within one epsilon.
/// A quarter turn would take fewer terms, but more steps than those to swap the sine and the cosine.
template <Real T>
struct HalfTurnFit {
  static constexpr std::array<double, 8> sine{-2.1103648527962043e-05, 0.00046595988269848223, -0.007370354628576817,
                                              0.0821458770885617,      -0.5992645286668971,    2.5501640398550727,
                                              -5.167712780049691,      std::numbers::pi};
  static constexpr std::array<double, 9> cosine{4.1505675232729925e-06, -0.0001045676184014752, 0.0019295567379985486,
                                                -0.025806888844954273,  0.23533063014378772,    -1.3352627688445147,
                                                4.058712126416539,      -4.934802200544677,     1};
};

template <>
struct HalfTurnFit<float> {
  static constexpr std::array<float, 5> sine{0.0774821419F, -0.598205378F, 2.550065193F, -5.167709699F,
                                             std::numbers::pi_v<float>};
  static constexpr std::array<float, 5> cosine{0.2200300516F, -1.332068066F, 4.058447259F, -4.934795324F, 1};
};

#ifdef QMCF_DETAIL_VECTORS
/// The cosines and sines of N vectors of angles, times their scales, which it spoils. Each step is taken for all N
/// before the next: one vector's chain of steps is too long for the processor to overlap with another's by itself.
template <Real T, int Bytes, class Vec, int N>
[[gnu::always_inline]] inline void cos_sin(Vec (&cosines)[N], Vec (&sines)[N], Vec (&scales)[N], const T* angles,
                                           Bits<T> opaque_zero) {
  using L = Lanes<T, Bytes>;
  using Word = typename L::Word;
  using Fit = HalfTurnFit<T>;
  // Adding this rounds to a whole number of half turns, and leaves that number in the low bits.
  constexpr T rounder = 6 * angle_limit<T>;
  Vec rests[N];
  Vec squares[N];
#pragma GCC unroll 6
  for (int v = 0; v < N; ++v) {
    L::load(rests[v], angles + v * L::count);
    const Word halves = reinterpret_cast<Word>(rests[v] + rounder) | opaque_zero;
    rests[v] -= reinterpret_cast<Vec>(reinterpret_cast<Word>(reinterpret_cast<Vec>(halves) - rounder) | opaque_zero);
    scales[v] = reinterpret_cast<Vec>(reinterpret_cast<Word>(scales[v]) ^ (halves << L::sign_bit));
    squares[v] = rests[v] * rests[v];
    rests[v] *= scales[v];
    sines[v] = Vec{} + Fit::sine[0];
    cosines[v] = Vec{} + Fit::cosine[0];
  }
#pragma GCC unroll 48
  for (std::size_t step = N; step < N * Fit::cosine.size(); ++step) {
    cosines[step % N] = cosines[step % N] * squares[step % N] + Fit::cosine[step / N];
    if (step / N < Fit::sine.size()) sines[step % N] = sines[step % N] * squares[step % N] + Fit::sine[step / N];
  }
#pragma GCC unroll 6
  for (int v = 0; v < N; ++v) {
    sines[v] *= rests[v];
    cosines[v] *= scales[v];
  }
}
#endif

}  // namespace qmcf::detail::simd
