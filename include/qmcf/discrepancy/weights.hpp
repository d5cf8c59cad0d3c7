#pragma once

#include <qmcf/discrepancy/detail/any_discrepancy.hpp>

// The weighted sequences of Yang, Sindhwani, Avron and Mahoney, "Quasi-Monte Carlo Feature Maps for Shift-Invariant
// Kernels" (ICML 2014; JMLR 2016).
namespace qmcf {
namespace detail {

template <Real T>
OptimizeResult reweigh(const AnyDiscrepancy& discrepancy, const Matrix<T>& w, const OptimizeOptions& options);

}  // namespace detail

/// Keeps the frequencies and finds their best non-negative weights, whose sum is free.
///
/// For s frequencies, one per row of w, an iteration costs s^3 / 3 operations, and it takes 12 s^2 bytes. Throws
/// std::invalid_argument if the discrepancy refuses w, an option is negative, or s is past `limits::direct_order`.
template <Discrepancy D>
[[nodiscard]] OptimizeResult optimize_weights(const D& discrepancy, const Eigen::MatrixXd& w,
                                              const OptimizeOptions& options = {}) {
  detail::check_range("optimize_weights", "frequencies.rows()", w.rows(), 1, limits::direct_order);
  return detail::reweigh(detail::DiscrepancyOf(discrepancy), w, options);
}

}  // namespace qmcf

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/discrepancy/weights.ipp>
#endif
