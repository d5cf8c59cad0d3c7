#pragma once

#include <qmcf/points/detail/default_net.hpp>
#include <qmcf/points/detail/net_points.hpp>
#include <qmcf/points/digital_net.hpp>

namespace qmcf {

QMCF_INLINE Eigen::MatrixXd DigitalNet::points(Index count, Index dimensions, Index first) const {
  const bool given = matrices.size() > 0;
  const Index used = given ? std::min<Index>(matrices.cols(), detail::point_bits) : std::ssize(detail::default_net[0]);
  const detail::PointRequest request{count, dimensions, first};
  request.check("DigitalNet", given ? matrices.rows() : std::ssize(detail::default_net), Index{1} << used);
  return detail::net_points(request, seed, scramble, [&](Index j) {
    detail::NetColumns columns{};
    for (Index k = 0; k < used; ++k) {
      columns[static_cast<std::size_t>(k)] =
          given ? matrices(j, k) : std::uint64_t{detail::default_net[j][k]} << (63 - k);
    }
    return columns;
  });
}

}  // namespace qmcf
