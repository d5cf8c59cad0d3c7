#pragma once

#include <qmcf/discrepancy/detail/any_discrepancy.hpp>

namespace qmcf::detail {

QMCF_INLINE OptimizeResult AnyDiscrepancy::starting_point(std::string_view where, const Eigen::MatrixXd& w,
                                                          const OptimizeOptions& options) const {
  check_range(where, "max_iterations", options.max_iterations, 0);
  check_non_negative(where, "tolerance", options.tolerance);
  return {.frequencies = w, .weights = equal_weights(w.rows()), .discrepancy = value(w, equal_weights(w.rows()))};
}

QMCF_INLINE bool AnyDiscrepancy::keep_if_better(OptimizeResult& result, const Eigen::MatrixXd& w,
                                                const Eigen::VectorXd& weights) const {
  const double discrepancy = value(w, weights);
  if (discrepancy >= result.discrepancy) return false;
  result.frequencies = w;
  result.weights = weights;
  result.discrepancy = discrepancy;
  return true;
}

}  // namespace qmcf::detail
