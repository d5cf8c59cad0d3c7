#pragma once

#include <qmcf/discrepancy/global.hpp>

// The greedy adaptive sequences of Yang, Sindhwani, Avron and Mahoney, "Quasi-Monte Carlo Feature Maps for
// Shift-Invariant Kernels" (ICML 2014; JMLR 2016).
namespace qmcf {
namespace detail {

template <Real T>
OptimizeResult place_in_turn(const AnyDiscrepancy& discrepancy, const Matrix<T>& w, const OptimizeOptions& options,
                             Directions& directions);

}  // namespace detail

/// Builds a sequence one frequency at a time, each minimising E of the set so far, so every prefix is good too.
/// Row l of `w` is where the search for frequency l starts. `iterations` counts the frequencies placed.
///
/// On a box that is narrow beside the bandwidth, ask for its `real_part`. Otherwise the first frequencies all fall to
/// zero.
///
/// For s frequencies of d inputs, each step of each search costs s d operations.
/// Throws std::invalid_argument if the discrepancy refuses w, or an option is negative.
template <DescentMethod Method = Lbfgs, Discrepancy D>
[[nodiscard]] OptimizeResult optimize_greedy(const D& discrepancy, const Eigen::MatrixXd& w,
                                             const OptimizeOptions& options = {}, const Method& method = {}) {
  detail::DirectionsOf directions(method);
  return detail::place_in_turn(detail::DiscrepancyOf(discrepancy), w, options, directions);
}

}  // namespace qmcf

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/discrepancy/greedy.ipp>
#endif
