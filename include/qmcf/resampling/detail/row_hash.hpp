#pragma once

#include <bit>
#include <qmcf/core/checks.hpp>
#include <qmcf/detail/random.hpp>

// Model files hold these hashes. Equal rows have equal ones, whatever their precision and the sign of their zeros.
namespace qmcf::detail {

/// That of a row with one more value. Every NaN counts as one value.
inline std::uint64_t hash_with(std::uint64_t hash, double value) {
  constexpr std::uint64_t infinite = 0x7ffULL << 52U;
  const std::uint64_t size = magnitude_bits(value);
  return RandomStream::hash(hash, size == 0 ? 0 : size > infinite ? infinite + 1 : std::bit_cast<std::uint64_t>(value));
}

template <class Row>
std::uint64_t hash_of(std::uint64_t hash, const Row& row) {
  for (Index j = 0; j < row.size(); ++j) hash = hash_with(hash, row(j));
  return hash;
}

}  // namespace qmcf::detail
