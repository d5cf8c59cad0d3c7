#pragma once

#include <cmath>
#include <cstring>
#include <qmcf/detail/simd/tile.hpp>

// Products of floats that are rounded to 16-bit integers. One instruction multiplies twice as many of those.
namespace qmcf::detail::simd {

/// Two neighbours in depth, the first in the low half.
using Pair = std::uint32_t;

inline bool has_wide_pair_products() {
#ifdef QMCF_DETAIL_AVX
  return best_instruction_set() == InstructionSet::avx512 && __builtin_cpu_supports("avx512vnni");
#else
  return false;
#endif
}

/// Whether a `PairTile` is quicker here than a `Tile` of floats.
inline bool pairs_are_quicker() {
  const InstructionSet active = active_instruction_set();
  return active == InstructionSet::avx2 || (active == InstructionSet::avx512 && has_wide_pair_products());
}

/// Rounds a panel, in a unit for each place across it that keeps the place's norm below 2^15. By Cauchy and Schwarz, no
/// sum of products can then overflow.
struct RoundPanel {
  static constexpr Index across = width<float>;

  Index depth;
  const float* panel;
  Pair* pairs;
  float* units;

  void plain() const { vectorised<0>(); }

  template <int Bytes>
  [[gnu::always_inline]] void vectorised() const {
    constexpr float largest = 32700;
    constexpr float rounder = 0x1.8p23F;  // Adding it leaves the nearest whole number in the low bits.
    const RoundPanel own = *this;
    float factors[across] = {};
    for (Index k = 0; k < own.depth; ++k) {
      for (Index i = 0; i < across; ++i) factors[i] += own.panel[k * across + i] * own.panel[k * across + i];
    }
    for (Index i = 0; i < across; ++i) {
      own.units[i] = std::sqrt(std::max(factors[i], 1e-30F)) / largest;
      factors[i] = 1 / own.units[i];
    }
    for (Index k = 0; k < own.depth; k += 2) {
      const float* const first = own.panel + k * across;
      const float* const second = k + 1 < own.depth ? first + across : first;
      const Pair kept = k + 1 < own.depth ? ~Pair{0} : 0;
      Pair rounded[across];
      for (Index i = 0; i < across; ++i) {
        rounded[i] = (std::bit_cast<Pair>(first[i] * factors[i] + rounder) & 0xFFFFU) |
                     (std::bit_cast<Pair>(second[i] * factors[i] + rounder) << 16U & kept);
      }
      std::copy_n(rounded, across, own.pairs + k / 2 * across);
    }
  }
};

#ifdef QMCF_DETAIL_AVX
// The vector types cannot say this, and the header of the intrinsics takes a second to parse.
[[gnu::target(QMCF_DETAIL_AVX512F)]] inline void add_pair_products(Integers<std::int32_t, 64>& sums,
                                                                   const Integers<std::int32_t, 64>& a,
                                                                   const Integers<std::int32_t, 64>& b) {
  Integers<std::int32_t, 64> result = sums;
  __asm__("vpdpwssd {%2, %1, %0|%0, %1, %2}" : "+v"(result) : "v"(a), "v"(b));
  sums = result;
}

[[gnu::target("avx2")]] inline void add_pair_products(Integers<std::int32_t, 32>& sums,
                                                      const Integers<std::int32_t, 32>& a,
                                                      const Integers<std::int32_t, 32>& b) {
  Integers<std::int32_t, 32> products;
  __asm__("vpmaddwd {%2, %1, %0|%0, %1, %2}" : "=x"(products) : "x"(a), "x"(b));
  sums += products;
}
#endif

/// A `Tile` of rounded panels that adds to c. The depth counts pairs.
struct PairTile {
  static constexpr Index across = width<float>;

  Index depth;
  const Pair* a;
  const float* a_units;
  const Pair* b;  ///< Within a panel.
  const float* b_units;
  float* c;
  bool wide;  ///< The result of `has_wide_pair_products`.

  void plain() const {
    const auto half = [](Pair pair, unsigned shift) -> int { return static_cast<std::int16_t>(pair >> shift); };
    for (Index j = 0; j < slice; ++j) {
      for (Index i = 0; i < across; ++i) {
        int sum = 0;
        for (Index k = 0; k < depth * across; k += across)
          sum += half(a[k + i], 0) * half(b[k + j], 0) + half(a[k + i], 16) * half(b[k + j], 16);
        c[j * across + i] += static_cast<float>(sum) * a_units[i] * b_units[j];
      }
    }
  }

  template <int Bytes>
  [[gnu::always_inline]] void vectorised() const {
#ifdef QMCF_DETAIL_AVX
    if constexpr (Bytes == 64) {
      if (wide) return part<64, 3, 8>(0, 0);
    }
    if constexpr (Bytes >= 32) {
      for (Index n = 0; n < 6; ++n) part<32, 2, 4>(n / 2 * 16, n % 2 * 4);
      return;
    }
#endif
    plain();
  }

#ifdef QMCF_DETAIL_AVX
  template <int Bytes, int Vectors, int Columns>
  [[gnu::always_inline]] void part(Index first_row, Index first_column) const {
    using L = Lanes<float, Bytes>;
    using Whole = Integers<std::int32_t, Bytes>;
    const PairTile own = *this;
    Whole sums[Columns * Vectors];
#pragma GCC unroll 24
    for (Whole& sum : sums) sum = Whole{};
    for (Index k = 0; k < own.depth; ++k) {
      if (k % 4 == 0) __builtin_prefetch(own.c + k / 4 * line<float>, 1, 2);
      Whole column[Vectors];
#pragma GCC unroll 3
      for (int v = 0; v < Vectors; ++v) std::memcpy(&column[v], own.a + k * across + first_row + v * L::count, Bytes);
#pragma GCC unroll 24
      for (int n = 0; n < Columns * Vectors; ++n) {
        add_pair_products(sums[n], column[n % Vectors],
                          Whole{} + static_cast<std::int32_t>(own.b[k * across + first_column + n / Vectors]));
      }
    }
#pragma GCC unroll 24
    for (int n = 0; n < Columns * Vectors; ++n) {
      const Index i = first_row + n % Vectors * L::count;
      const Index j = first_column + n / Vectors;
      typename L::Vec units;
      L::load(units, own.a_units + i);
      L::add_to(own.c + j * across + i, __builtin_convertvector(sums[n], typename L::Vec) * units * own.b_units[j]);
    }
  }
#endif
};

}  // namespace qmcf::detail::simd
