#pragma once

#include <cmath>
#include <qmcf/detail/simd/lanes.hpp>

namespace qmcf::detail::simd {

/// Writes 2^-x for each value, where x is `rate` times that value, or with `Root` its square root. Values are not
/// negative. Past 40, x counts as 40, which keeps later products clear of subnormal numbers.
template <bool Root>
struct RoughDecay {
  Index count;
  const float* values;
  float* out;
  float rate;

  static constexpr float cutoff = 40;

  void plain(Index first = 0) const {
    for (Index i = first; i < count; ++i)
      out[i] = std::exp2(-std::min(rate * (Root ? std::sqrt(values[i]) : values[i]), cutoff));
  }

#ifdef QMCF_DETAIL_VECTORS
  template <int Bytes>
  [[gnu::always_inline]] void vectorised() const {
    using L = Lanes<float, Bytes>;
    using Vec = typename L::Vec;
    using Word = typename L::Word;
    // Taylor's series of 2^r, which is within a rounding error for |r| <= 1/2.
    constexpr std::array<float, 7> series{
        1.5403530e-4F, 1.3333558e-3F, 9.6181291e-3F, 5.5504109e-2F, 0.24022651F, 0.69314718F, 1};
    constexpr float rounder = 0x1.8p23F;
    const RoughDecay own = *this;
    const Bits<float> zero = L::opaque_zero();
    Index i = 0;
    for (; i + L::count <= own.count; i += L::count) {
      Vec x, power;  // NOLINT(readability-isolate-declaration)
      L::load(x, own.values + i);
      if constexpr (Root) {  // The vector types have no square root, so this is Newton's method for its inverse.
        x += 1e-30F;
        Vec inverse = reinterpret_cast<Vec>(0x5F375A86U - (reinterpret_cast<Word>(x) >> 1U));
#pragma GCC unroll 3
        for (int step = 0; step < 3; ++step) inverse *= 1.5F - 0.5F * x * inverse * inverse;
        x *= inverse;
      }
      x *= own.rate;
      L::replace(x, -(reinterpret_cast<Word>(cutoff - x) >> L::sign_bit), Vec{} + cutoff);
      const Word whole = reinterpret_cast<Word>(x + rounder) | zero;
      const Word nearest = reinterpret_cast<Word>(reinterpret_cast<Vec>(whole) - rounder) | zero;
      L::polynomial(power, reinterpret_cast<Vec>(nearest) - x, series);
      L::store(own.out + i, reinterpret_cast<Vec>(reinterpret_cast<Word>(power) - (whole << 23U)));
    }
    plain(i);
  }
#endif
};

}  // namespace qmcf::detail::simd
