#pragma once

#include <cmath>
#include <qmcf/detail/simd/exp2.hpp>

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
      negative_exp2<float, Bytes>(power, x, zero);
      L::store(own.out + i, power);
    }
    plain(i);
  }
#endif
};

}  // namespace qmcf::detail::simd
