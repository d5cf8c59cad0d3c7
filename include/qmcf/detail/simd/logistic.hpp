#pragma once

#include <cmath>
#include <numbers>
#include <qmcf/detail/simd/exp2.hpp>

namespace qmcf::detail::simd {

/// Replaces each value x by 1 / (1 + e^-x). x is clamped to the cutoff, which keeps clear of subnormal numbers.
template <Real T>
struct Logistic {
  Index count;
  T* values;

  static constexpr T cutoff = std::same_as<T, float> ? 30 : 300;

  void plain(Index first = 0) const {
    for (Index i = first; i < count; ++i) values[i] = 1 / (1 + std::exp(-std::clamp(values[i], -cutoff, cutoff)));
  }

#ifdef QMCF_DETAIL_VECTORS
  template <int Bytes>
  [[gnu::always_inline]] void vectorised() const {
    using L = Lanes<T, Bytes>;
    using Vec = typename L::Vec;
    using Word = typename L::Word;
    const Logistic own = *this;
    const Bits<T> zero = L::opaque_zero();
    Index i = 0;
    for (; i + L::count <= own.count; i += L::count) {
      Vec x;
      L::load(x, own.values + i);
      L::replace(x, -(reinterpret_cast<Word>(cutoff - x) >> L::sign_bit), Vec{} + cutoff);
      L::replace(x, -(reinterpret_cast<Word>(cutoff + x) >> L::sign_bit), Vec{} - cutoff);
      typename L::Vec power[1] = {x * std::numbers::log2e_v<T>};
      negative_exp2<T, Bytes>(power, zero);
      L::store(own.values + i, 1 / (1 + power[0]));
    }
    plain(i);
  }
#endif
};

}  // namespace qmcf::detail::simd
