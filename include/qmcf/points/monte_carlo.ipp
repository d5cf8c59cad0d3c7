#pragma once

#include <qmcf/detail/random.hpp>
#include <qmcf/points/detail/request.hpp>
#include <qmcf/points/monte_carlo.hpp>

namespace qmcf {

QMCF_INLINE Eigen::MatrixXd MonteCarlo::points(Index count, Index dimensions, Index first) const {
  const detail::PointRequest request{count, dimensions, first};
  request.check("MonteCarlo", limits::matrix_entries, std::numeric_limits<Index>::max());
  return request.by_coordinate([&](Index j, double* column) {
    const detail::RandomStream random = detail::RandomStream(seed).substream(j);
    for (Index i = 0; i < count; ++i) column[i] = random.uniform(first + i);
  });
}

}  // namespace qmcf
