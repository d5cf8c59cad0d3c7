#pragma once

#include <cstdint>
#include <qmcf/points/generator.hpp>

namespace qmcf {
/// Coordinate j is the radical inverse of the index in the j-th prime. It loses its lead over Monte Carlo beyond
/// about 10 to 30 dimensions.
struct Halton {
  /// The ways in which its points can be randomised.
  enum class Scramble {
    permutation,    ///< A random permutation for each dimension and digit position.
    reverse_radix,  ///< RR2, which ignores the seed.
    none,
  };

  static constexpr Index max_dimensions = 100'000;  ///< More are refused.

  std::uint64_t seed = 0;                     ///< The same seed gives the same result.
  Scramble scramble = Scramble::permutation;  ///< How the points are randomised.

  /// Points first ... first + count - 1, as a count x dimensions matrix. The time is linear in its size.
  [[nodiscard]] Eigen::MatrixXd points(Index count, Index dimensions, Index first = 0) const;
};

}  // namespace qmcf

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/points/halton.ipp>
#endif
