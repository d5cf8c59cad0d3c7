#pragma once

#include <numeric>
#include <qmcf/detail/random.hpp>
#include <qmcf/discrepancy/lattice_search.hpp>
#include <qmcf/points/detail/default_lattice.hpp>

namespace qmcf::detail {

template <Real T>
LatticeSearchResult search_lattice(const AnyDiscrepancy& discrepancy, Index dimensions,
                                   FunctionRef<Eigen::MatrixXd(const Eigen::MatrixXd&)> of_points,
                                   const LatticeSearchOptions& options) {
  const std::string_view where = "optimize_lattice";
  const Index n = options.points;
  check_range(where, "points", n, 1, limits::direct_order);
  check_range(where, "candidates", options.candidates, 1);
  std::vector<std::uint64_t> units;  // Only these put one point in each cell of a coordinate.
  for (Index z = 1; z <= n; ++z) {
    if (std::gcd(z, n) == 1) units.push_back(static_cast<std::uint64_t>(z));
  }

  Lattice lattice{.seed = options.seed, .modulus = n};
  for (Index j = 0; j < dimensions; ++j) {
    const std::uint64_t z = default_lattice[j % std::ssize(default_lattice)] % static_cast<std::uint64_t>(n);
    lattice.vector.push_back(*std::lower_bound(units.begin(), units.end(), z));
  }
  const auto frequencies = [&]() -> Matrix<T> { return of_points(lattice.points(n, dimensions)); };
  LatticeSearchResult result{discrepancy.starting_point(where, frequencies(), {}), lattice};

  for (Index j = 0; j < dimensions && result.status != Status::cancelled; ++j) {
    const RandomStream random = RandomStream(~options.seed).substream(j);
    for (const Index pick : random_prefix(std::ssize(units), std::min(options.candidates, std::ssize(units)), random)) {
      lattice.vector[static_cast<std::size_t>(j)] = units[static_cast<std::size_t>(pick)];
      if (discrepancy.keep_if_better(result, frequencies(), result.weights)) result.lattice = lattice;
    }
    lattice = result.lattice;
    if (!may_continue(options.progress, {"lattice", ++result.iterations, dimensions, result.discrepancy}))
      result.status = Status::cancelled;
  }
  return result;
}

#ifdef QMCF_SEPARATE_COMPILATION
template LatticeSearchResult search_lattice<double>(const AnyDiscrepancy& discrepancy, Index dimensions,
                                                    FunctionRef<Eigen::MatrixXd(const Eigen::MatrixXd&)> of_points,
                                                    const LatticeSearchOptions& options);
#endif

}  // namespace qmcf::detail
