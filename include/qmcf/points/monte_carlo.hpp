#pragma once

#include <cstdint>
#include <qmcf/points/generator.hpp>

namespace qmcf {

/// Independent uniform points: with these, a Fourier map is ordinary random Fourier features.
struct MonteCarlo {
  /// The ways in which its points can be randomised.
  enum class Scramble { none };  ///< The ways in which its points can be randomised.

  std::uint64_t seed = 0;              ///< The same seed gives the same result.
  Scramble scramble = Scramble::none;  ///< There is nothing to scramble; generic code may still set it.

  /// Points first ... first + count - 1, as a count x dimensions matrix. The time is linear in its size.
  [[nodiscard]] Eigen::MatrixXd points(Index count, Index dimensions, Index first = 0) const;
};

}  // namespace qmcf

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/points/monte_carlo.ipp>
#endif
