#pragma once

#include <cmath>
#include <qmcf/detail/simd/exp2.hpp>

namespace qmcf::detail::simd {

/// Writes 2^-x for each value, where x is `rate` times that value, or with `Root` times its square root. `out` may be
/// `values`. In double, a negative x is rounding error and counts as 0; in float there must be none.
///
/// The cutoff keeps later products clear of subnormal numbers, which are slow. Past it a double is 0. A float stays at
/// 2^-cutoff, which is a possible probability.
template <Real T, bool Root = false>
struct Decay {
  static constexpr bool single = std::same_as<T, float>;
  static constexpr T cutoff = single ? 40 : 500;
  static_assert(single || !Root, "Three of Newton's steps give only a float's digits.");

  Index count;
  const T* values;
  T* out;
  T rate = 1;

  void plain(Index first = 0) const {
    for (Index i = first; i < count; ++i) {
      const T x = rate * (Root ? std::sqrt(values[i]) : values[i]);
      out[i] = !single && x > cutoff ? 0 : std::exp2(-std::clamp(x, T{0}, cutoff));
    }
  }

#ifdef QMCF_DETAIL_VECTORS
  template <int Bytes>
  [[gnu::always_inline]] void vectorised() const {
    const Decay own = *this;
    plain(own.template runs<Bytes, 1>(own.template runs < Bytes, Bytes == 64 ? 3 : 6 > (0)));
  }

  /// Does N vectors at a time from i on, and returns where it stopped.
  template <int Bytes, int N>
  [[gnu::always_inline]] Index runs(Index i) const {
    using L = Lanes<T, Bytes>;
    using Vec = typename L::Vec;
    using Word = typename L::Word;
    const Bits<T> zero = L::opaque_zero();
    for (; i + N * L::count <= count; i += N * L::count) {
      Vec powers[N];
      Word past[N];
#pragma GCC unroll 6
      for (int v = 0; v < N; ++v) {
        Vec& x = powers[v];
        L::load(x, values + i + v * L::count);
        if constexpr (Root) {  // The vector types have no square root, so this is Newton's method for its inverse.
          x += 1e-30F;
          Vec inverse = reinterpret_cast<Vec>(0x5F375A86U - (reinterpret_cast<Word>(x) >> 1U));
#pragma GCC unroll 3
          for (int step = 0; step < 3; ++step) inverse *= 1.5F - 0.5F * x * inverse * inverse;
          x *= inverse;
        }
        x *= rate;
        past[v] = -(reinterpret_cast<Word>(cutoff - x) >> L::sign_bit);
        if constexpr (single) L::replace(x, past[v], Vec{} + cutoff);
        if constexpr (!single) L::replace(x, -(reinterpret_cast<Word>(x) >> L::sign_bit), Vec{});
      }
      negative_exp2<T, Bytes>(powers, zero);
#pragma GCC unroll 6
      for (int v = 0; v < N; ++v) {
        if constexpr (!single) L::replace(powers[v], past[v], Vec{});
        L::store(out + i + v * L::count, powers[v]);
      }
    }
    return i;
  }
#endif
};

}  // namespace qmcf::detail::simd
