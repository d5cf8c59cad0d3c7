#pragma once

#include <numeric>
#include <qmcf/discrepancy/discrepancy.hpp>
#include <qmcf/kernels/kernel.hpp>
#include <qmcf/points/detail/default_lattice.hpp>
#include <qmcf/points/detail/random.hpp>
#include <qmcf/points/lattice.hpp>

namespace qmcf {

struct LatticeSearchOptions {
  Index points = 256;      ///< The modulus, and so the number of frequencies.
  Index candidates = 64;   ///< Values tried for each component. Each costs one evaluation of the discrepancy.
  std::uint64_t seed = 0;  ///< Of the shift and the candidates.
  ProgressCallback progress{};
};

struct LatticeSearchResult : OptimizeResult {
  Lattice lattice{};  ///< The shifted rule whose points gave the frequencies.
};

/// Chooses a generating vector by discrepancy. It starts from the default vector, and replaces one component after
/// another by the candidate that gives the whole rule the least E. `iterations` counts the components done.
template <Discrepancy D>
requires SpectralKernel<std::remove_cvref_t<decltype(std::declval<D>().kernel())>>
[[nodiscard]] LatticeSearchResult optimize_lattice(const D& discrepancy, const LatticeSearchOptions& options = {}) {
  constexpr std::string_view where = "optimize_lattice";
  const Index n = options.points;
  detail::check_range(where, "points", n, 1, limits::direct_order);
  detail::check_range(where, "candidates", options.candidates, 1);
  const Index dimensions = discrepancy.kernel().coordinates(discrepancy.inputs());
  std::vector<std::uint64_t> units;  // Only these put one point in each cell of a coordinate.
  for (Index z = 1; z <= n; ++z) {
    if (std::gcd(z, n) == 1) units.push_back(static_cast<std::uint64_t>(z));
  }

  Lattice lattice{.seed = options.seed, .modulus = n};
  for (Index j = 0; j < dimensions; ++j) {
    const std::uint64_t z =
        detail::default_lattice[j % std::ssize(detail::default_lattice)] % static_cast<std::uint64_t>(n);
    lattice.vector.push_back(*std::lower_bound(units.begin(), units.end(), z));
  }
  const auto frequencies = [&] { return discrepancy.kernel().frequencies(lattice.points(n, dimensions)); };
  LatticeSearchResult result{detail::starting_point(where, discrepancy, frequencies(), {}), lattice};

  for (Index j = 0; j < dimensions && result.status != Status::cancelled; ++j) {
    const detail::RandomStream random = detail::RandomStream(~options.seed).substream(j);
    for (const Index pick :
         detail::random_prefix(std::ssize(units), std::min(options.candidates, std::ssize(units)), random)) {
      lattice.vector[static_cast<std::size_t>(j)] = units[static_cast<std::size_t>(pick)];
      if (detail::keep_if_better(discrepancy, result, frequencies(), result.weights)) result.lattice = lattice;
    }
    lattice = result.lattice;
    if (!detail::may_continue(options.progress, {"lattice", ++result.iterations, dimensions, result.discrepancy}))
      result.status = Status::cancelled;
  }
  return result;
}

}  // namespace qmcf
