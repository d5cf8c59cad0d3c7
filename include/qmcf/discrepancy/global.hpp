#pragma once

#include <qmcf/detail/optimise/minimise.hpp>
#include <qmcf/discrepancy/detail/any_discrepancy.hpp>

// The global adaptive sequences of Yang, Sindhwani, Avron and Mahoney, "Quasi-Monte Carlo Feature Maps for
// Shift-Invariant Kernels" (ICML 2014; JMLR 2016).
namespace qmcf {
namespace detail {

template <Real T>
OptimizeResult move_all(const AnyDiscrepancy& discrepancy, const Matrix<T>& w, const OptimizeOptions& options,
                        Directions& directions);

}  // namespace detail

/// Moves all the frequencies at once to lower log E. A box much wider than the bulk of the data can be overfitted:
/// stop early, or shrink the box.
///
/// w holds the frequencies to start from, one per row. An iteration costs about one gradient of the discrepancy.
/// Throws std::invalid_argument if the discrepancy refuses w, or an option is negative.
template <DescentMethod Method = Lbfgs, Discrepancy D>
[[nodiscard]] OptimizeResult optimize_global(const D& discrepancy, const Eigen::MatrixXd& w,
                                             const OptimizeOptions& options = {}, const Method& method = {}) {
  detail::DirectionsOf directions(method);
  return detail::move_all(detail::DiscrepancyOf(discrepancy), w, options, directions);
}

}  // namespace qmcf

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/discrepancy/global.ipp>
#endif
