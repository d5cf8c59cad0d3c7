#pragma once

#include <qmcf/points/binary_net.hpp>
#include <qmcf/points/detail/default_net.hpp>

namespace qmcf {

/// A digital sequence in base 2: coordinate j of point i is matrix j times the binary digits of i, lowest first.
/// By default an extensible one of our own, for 1280 dimensions and 2^20 points.
struct DigitalNet {
  using Scramble = NetScramble;

  std::uint64_t seed = 0;
  Scramble scramble = Scramble::linear_matrix;

  /// Entry (j, k) is column k of matrix j, its first row in the top one of the 64 bits. Empty for the default.
  Matrix<std::uint64_t> matrices{};

  [[nodiscard]] Eigen::MatrixXd points(Index count, Index dimensions, Index first = 0) const {
    const bool given = matrices.size() > 0;
    const Index used =
        given ? std::min<Index>(matrices.cols(), detail::point_bits) : std::ssize(detail::default_net[0]);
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
};

}  // namespace qmcf
