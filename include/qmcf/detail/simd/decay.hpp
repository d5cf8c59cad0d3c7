#pragma once

#include <cmath>
#include <qmcf/detail/simd/exp2.hpp>

namespace qmcf::detail::simd {

/// Replaces each value by 2^-x, where x is that value times `rate`. A negative x is rounding error and counts as 0;
/// past 500 the result is 0, which keeps later products clear of subnormal numbers and their slowness.
struct Decay {
  Index count;
  double* values;
  double rate = 1;

  static constexpr double cutoff = 500;

  void plain(Index first = 0) const {
    for (Index i = first; i < count; ++i)
      values[i] = rate * values[i] > cutoff ? 0 : std::exp2(-std::max(rate * values[i], 0.0));
  }

#ifdef QMCF_DETAIL_VECTORS
  template <int Bytes>
  [[gnu::always_inline]] void vectorised() const {
    using L = Lanes<double, Bytes>;
    using Vec = typename L::Vec;
    using Word = typename L::Word;
    const Decay own = *this;
    const Bits<double> zero = L::opaque_zero();
    Index i = 0;
    for (; i + L::count <= own.count; i += L::count) {
      Vec x, power;  // NOLINT(readability-isolate-declaration)
      L::load(x, own.values + i);
      x *= own.rate;
      L::replace(x, -(reinterpret_cast<Word>(x) >> L::sign_bit), Vec{});
      negative_exp2<double, Bytes>(power, x, zero);
      L::replace(power, -(reinterpret_cast<Word>(cutoff - x) >> L::sign_bit), Vec{});
      L::store(own.values + i, power);
    }
    plain(i);
  }
#endif
};

}  // namespace qmcf::detail::simd
