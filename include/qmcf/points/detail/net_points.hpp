#pragma once

#include <array>
#include <bit>
#include <qmcf/detail/random.hpp>
#include <qmcf/points/binary_net.hpp>
#include <qmcf/points/detail/request.hpp>

// What Sobol and DigitalNet share: digital sequences in base 2, and their scrambles.
namespace qmcf::detail {

/// The columns of one generating matrix. The top bit of each is the first row.
using NetColumns = std::array<std::uint64_t, point_bits>;

inline std::uint64_t scramble_linearly(std::uint64_t column, const RandomStream& random) {
  std::uint64_t product = 0;
  for (; column != 0; column &= column - 1) {
    const std::uint64_t diagonal = column & (~column + 1);
    product ^= diagonal | (random.bits(diagonal) & (diagonal - 1));
  }
  return product;
}

/// Each digit is flipped by a coin that depends on all the digits before it. One hash holds the 63 coins of a
/// subtree six levels deep.
inline std::uint64_t scramble_nested(std::uint64_t digits, const RandomStream& random) {
  std::uint64_t flips = 0;
  std::uint64_t path = 1;
  for (int first = 0; first < point_bits; first += 6) {
    const std::uint64_t coins = random.bits(path);
    std::uint64_t node = 1;
    for (int bit = 63 - first; bit > 57 - first; --bit) {
      flips |= ((coins >> node) & 1U) << bit;
      node = 2 * node + ((digits >> bit) & 1U);
    }
    path = 64 * path + node - 64;
  }
  return digits ^ flips;
}

/// Coordinate j of point i is the matrix `columns_of(j)` times the binary digits of i, scrambled.
inline Eigen::MatrixXd net_points(const PointRequest& request, std::uint64_t seed, NetScramble scramble,
                                  FunctionRef<NetColumns(Index)> columns_of) {
  const auto first = static_cast<std::uint64_t>(request.first);
  const auto end = first + static_cast<std::uint64_t>(request.count);
  return request.by_coordinate([&](Index j, double* out) {
    const RandomStream random = RandomStream(seed).substream(j);
    const bool linear = scramble == NetScramble::linear_matrix;
    std::uint64_t digits = linear || scramble == NetScramble::digital_shift ? random.bits(0) : 0;

    // Counting up flips digits 0 ... k of the index, and so adds steps[k], the sum of columns 0 ... k.
    std::array<std::uint64_t, 65> steps{};
    const NetColumns columns = columns_of(j);
    for (std::size_t k = 0; (end - 1) >> k != 0; ++k) {
      const std::uint64_t column = linear ? scramble_linearly(columns[k], random) : columns[k];
      if (((first >> k) & 1U) != 0) digits ^= column;
      steps[k] = k > 0 ? steps[k - 1] ^ column : column;
    }
    for (std::uint64_t i = first; i < end; ++i) {
      *out++ = to_unit(scramble == NetScramble::owen ? scramble_nested(digits, random) : digits);
      digits ^= steps[static_cast<std::size_t>(std::countr_one(i))];
    }
  });
}

}  // namespace qmcf::detail
