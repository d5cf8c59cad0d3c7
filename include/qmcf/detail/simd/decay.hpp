#pragma once

#include <cmath>
#include <qmcf/detail/simd/lanes.hpp>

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
    // The Chebyshev fit of 2^r for |r| <= 1/2.
    constexpr std::array<double, 12> fit{4.4558179083360645e-10, 7.074194297288521e-09,  1.0178057087733941e-07,
                                         1.3215432535912375e-06, 1.5252733841556773e-05, 0.00015403530463724353,
                                         0.001333355814640647,   0.009618129107587256,   0.055504108664821625,
                                         0.24022650695910158,    0.6931471805599453,     1.0};
    constexpr double rounder = 0x1.8p52;
    const Decay own = *this;
    const Bits<double> zero = L::opaque_zero();
    Index i = 0;
    for (; i + L::count <= own.count; i += L::count) {
      Vec x, power;  // NOLINT(readability-isolate-declaration)
      L::load(x, own.values + i);
      x *= own.rate;
      L::replace(x, -(reinterpret_cast<Word>(x) >> L::sign_bit), Vec{});
      const Word whole = reinterpret_cast<Word>(x + rounder) | zero;
      const Word nearest = reinterpret_cast<Word>(reinterpret_cast<Vec>(whole) - rounder) | zero;
      L::polynomial(power, reinterpret_cast<Vec>(nearest) - x, fit);
      power = reinterpret_cast<Vec>(reinterpret_cast<Word>(power) - (whole << 52U));
      L::replace(power, -(reinterpret_cast<Word>(cutoff - x) >> L::sign_bit), Vec{});
      L::store(own.values + i, power);
    }
    plain(i);
  }
#endif
};

}  // namespace qmcf::detail::simd
