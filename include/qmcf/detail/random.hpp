#pragma once

#include <cstdint>
#include <qmcf/core/types.hpp>

namespace qmcf::detail {

/// Bits in the significand of a double, and so in a coordinate of a point.
inline constexpr int point_bits = 53;

inline constexpr double largest_coordinate = 1 - 0x1p-53;

/// The top 53 bits as a number in [0, 1).
constexpr double to_unit(std::uint64_t bits) {
  return static_cast<double>(static_cast<std::int64_t>(bits >> (64 - point_bits))) * 0x1p-53;
}

/// Hides a value from the optimiser. Under -ffast-math it would multiply by a reciprocal, or reorder a sum, and change
/// bits.
inline double opaque(double value) {
  const volatile double hidden = value;
  return hidden;
}

/// Counter-based random bits: a function of the seed, the path of substreams and the counter alone. The standard
/// distributions are not used anywhere, as their results differ between platforms.
class RandomStream {
 public:
  /// The stream of the key 0 begins with a zero word, and is its own first substream. So the seed 0 takes another key,
  /// the fraction of pi.
  explicit constexpr RandomStream(std::uint64_t seed) : RandomStream(Key{seed != 0 ? seed : 0x243f6a8885a308d3}) {}

  [[nodiscard]] constexpr RandomStream substream(std::integral auto name) const {
    return RandomStream(Key{bits(name)});
  }

  [[nodiscard]] constexpr std::uint64_t bits(std::integral auto counter) const {
    return mix(state_ ^ mix((static_cast<std::uint64_t>(counter) + 1) * golden));
  }

  [[nodiscard]] constexpr double uniform(std::integral auto counter) const { return to_unit(bits(counter)); }

  /// An integer in [0, bound). The bias is below bound / 2^64.
  [[nodiscard]] constexpr Index below(Index bound, Index counter) const {
    return static_cast<Index>(bits(counter) % static_cast<std::uint64_t>(bound));
  }

  /// One to one in each word. Model files rest on its values, so it must never change.
  static constexpr std::uint64_t hash(std::uint64_t key, std::integral auto word) {
    return RandomStream(Key{key}).bits(word);
  }

 private:
  enum class Key : std::uint64_t {};

  static constexpr std::uint64_t golden = 0x9e3779b97f4a7c15;

  explicit constexpr RandomStream(Key key) : state_(mix(static_cast<std::uint64_t>(key) + golden)) {}

  /// The finaliser of SplitMix64.
  static constexpr std::uint64_t mix(std::uint64_t z) {
    z = (z ^ (z >> 30U)) * 0xbf58476d1ce4e5b9;
    z = (z ^ (z >> 27U)) * 0x94d049bb133111eb;
    return z ^ (z >> 31U);
  }

  std::uint64_t state_;
};

/// The first `count` entries of a random permutation of 0 ... size - 1. A larger count gives the same first entries.
Indices random_prefix(Index size, Index count, const RandomStream& random);

constexpr std::uint64_t reverse_bits(std::uint64_t bits) {
  std::uint64_t mask = ~std::uint64_t{0};
  for (unsigned shift = 32; shift > 0; shift /= 2) {
    mask ^= mask << shift;
    bits = ((bits >> shift) & mask) | ((bits << shift) & ~mask);
  }
  return bits;
}

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/detail/random.ipp>
#endif
