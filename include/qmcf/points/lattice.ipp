#pragma once

#include <qmcf/detail/random.hpp>
#include <qmcf/points/detail/default_lattice.hpp>
#include <qmcf/points/detail/request.hpp>
#include <qmcf/points/lattice.hpp>

namespace qmcf {

QMCF_INLINE Eigen::MatrixXd Lattice::points(Index count, Index dimensions, Index first) const {
  detail::check_range("Lattice", "modulus", modulus, 0, max_modulus);
  const auto n = static_cast<std::uint64_t>(modulus);
  if ((extensible || vector.empty()) && n > 0 && !std::has_single_bit(n)) {
    detail::refuse("Lattice", "modulus is ", modulus, "; that of an extensible or default rule must be a power of two");
  }
  const Index most = Index{1} << (vector.empty() ? 20 : detail::point_bits);
  const detail::PointRequest request{count, dimensions, first};
  request.check("Lattice", vector.empty() ? std::ssize(detail::default_lattice) : std::ssize(vector),
                modulus > 0 ? std::min(modulus, most) : most);
  return request.by_coordinate([&](Index j, double* column) {
    const std::uint64_t z = vector.empty() ? detail::default_lattice[j] : vector[static_cast<std::size_t>(j)];
    const double shift = scramble == Scramble::none ? 0 : detail::RandomStream(seed).substream(j).uniform(0);
    for (Index i = 0; i < count; ++i) {
      const auto index = static_cast<std::uint64_t>(first + i);
      double t = shift + (n == 0 || extensible
                              ? detail::to_unit(detail::reverse_bits(index) * z)
                              : static_cast<double>(index * (z % n) % n) / detail::opaque(static_cast<double>(n)));
      t = detail::opaque(t);
      t = detail::opaque(t >= 1 ? t - 1 : t);
      column[i] = scramble == Scramble::tent ? std::min(2 * std::min(t, 1 - t), detail::largest_coordinate) : t;
    }
  });
}

}  // namespace qmcf
