#pragma once

#include <qmcf/discrepancy/detail/any_discrepancy.hpp>
#include <qmcf/kernels/kernel.hpp>
#include <qmcf/points/lattice.hpp>

namespace qmcf {

/// The options of `optimize_lattice`.
struct LatticeSearchOptions {
  Index points = 256;           ///< The modulus, and so the number of frequencies.
  Index candidates = 64;        ///< Values tried for each component. Each costs one evaluation of the discrepancy.
  std::uint64_t seed = 0;       ///< Of the shift and the candidates.
  ProgressCallback progress{};  ///< Is told of each step, and may cancel.
};

/// What `optimize_lattice` returns.
struct LatticeSearchResult : OptimizeResult {
  Lattice lattice{};  ///< The shifted rule whose points gave the frequencies.
};

namespace detail {

template <Real T = double>
LatticeSearchResult search_lattice(const AnyDiscrepancy& discrepancy, Index dimensions,
                                   FunctionRef<Eigen::MatrixXd(const Eigen::MatrixXd&)> of_points,
                                   const LatticeSearchOptions& options);

}  // namespace detail

/// Chooses a generating vector by discrepancy. It starts from the default vector, and replaces one component after
/// another by the candidate that gives the whole rule the least E. `iterations` counts the components done.
///
/// It costs `candidates` values of the discrepancy per input. Throws std::invalid_argument if `candidates` is below 1,
/// or `points` is not from 1 to `limits::direct_order`.
template <Discrepancy D>
requires SpectralKernel<std::remove_cvref_t<decltype(std::declval<D>().kernel())>>
[[nodiscard]] LatticeSearchResult optimize_lattice(const D& discrepancy, const LatticeSearchOptions& options = {}) {
  const auto& kernel = discrepancy.kernel();
  const auto frequencies = [&](const Eigen::MatrixXd& points) -> Eigen::MatrixXd { return kernel.frequencies(points); };
  return detail::search_lattice(detail::DiscrepancyOf(discrepancy), kernel.coordinates(discrepancy.inputs()),
                                frequencies, options);
}

}  // namespace qmcf

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/discrepancy/lattice_search.ipp>
#endif
