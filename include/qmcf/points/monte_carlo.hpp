#pragma once

#include <qmcf/points/generator.hpp>

namespace qmcf {

/// Independent uniform points: with these, a Fourier map is ordinary random Fourier features.
struct MonteCarlo {
  enum class Scramble { none };

  std::uint64_t seed = 0;
  Scramble scramble = Scramble::none;  ///< There is nothing to scramble; generic code may still set it.

  [[nodiscard]] Eigen::MatrixXd points(Index count, Index dimensions, Index first = 0) const {
    const detail::PointRequest request{count, dimensions, first};
    request.check("MonteCarlo", limits::matrix_entries, std::numeric_limits<Index>::max());
    return request.by_coordinate([&](Index j, double* column) {
      const detail::RandomStream random = detail::RandomStream(seed).substream(j);
      for (Index i = 0; i < count; ++i) column[i] = random.uniform(first + i);
    });
  }
};

}  // namespace qmcf
