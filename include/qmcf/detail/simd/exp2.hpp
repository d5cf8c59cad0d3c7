#pragma once

#include <qmcf/detail/simd/lanes.hpp>

namespace qmcf::detail::simd {

/// Chebyshev's fit of 2^r for |r| <= 1/2, and for a float Taylor's series. Both are within a rounding error.
template <Real T>
inline constexpr std::array<double, 12> exp2_fit{4.4558179083360645e-10, 7.074194297288521e-09,  1.0178057087733941e-07,
                                                 1.3215432535912375e-06, 1.5252733841556773e-05, 0.00015403530463724353,
                                                 0.001333355814640647,   0.009618129107587256,   0.055504108664821625,
                                                 0.24022650695910158,    0.6931471805599453,     1.0};

template <>
inline constexpr std::array<float, 7> exp2_fit<float>{
    1.5403530e-4F, 1.3333558e-3F, 9.6181291e-3F, 5.5504109e-2F, 0.24022651F, 0.69314718F, 1};

#ifdef QMCF_DETAIL_VECTORS
/// Replaces each x by 2^-x, in the lanes where that is a normal number. The steps of the N vectors are interleaved.
template <Real T, int Bytes, class Vec, std::size_t N>
[[gnu::always_inline]] inline void negative_exp2(Vec (&x)[N], Bits<T> opaque_zero) {
  using Word = typename Lanes<T, Bytes>::Word;
  constexpr unsigned fraction_bits = std::numeric_limits<T>::digits - 1;
  // Adding this rounds to a whole number, and leaves that number in the low bits.
  constexpr T rounder = T{1.5} * static_cast<T>(Bits<T>{1} << fraction_bits);
  Word wholes[N];
  Vec rests[N];
#pragma GCC unroll 6
  for (std::size_t v = 0; v < N; ++v) {
    wholes[v] = reinterpret_cast<Word>(x[v] + rounder) | opaque_zero;
    rests[v] =
        reinterpret_cast<Vec>(reinterpret_cast<Word>(reinterpret_cast<Vec>(wholes[v]) - rounder) | opaque_zero) - x[v];
    x[v] = rests[v] * exp2_fit<T>[0] + exp2_fit<T>[1];
  }
#pragma GCC unroll 60
  for (std::size_t step = 2 * N; step < N * exp2_fit<T>.size(); ++step)
    x[step % N] = x[step % N] * rests[step % N] + exp2_fit<T>[step / N];
#pragma GCC unroll 6
  for (std::size_t v = 0; v < N; ++v)
    x[v] = reinterpret_cast<Vec>(reinterpret_cast<Word>(x[v]) - (wholes[v] << fraction_bits));
}
#endif

}  // namespace qmcf::detail::simd
