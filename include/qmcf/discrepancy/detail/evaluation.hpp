#pragma once

#include <qmcf/core/function_ref.hpp>
#include <qmcf/discrepancy/discrepancy.hpp>
#include <qmcf/features/feature_map.hpp>

// What the box and the data discrepancy share.
namespace qmcf::detail {

using CostOfAdding = SharedFunction<ValueAndGradient(const Eigen::MatrixXd&)>;

inline std::function<ValueAndGradient(const Eigen::MatrixXd&)> to_function(CostOfAdding cost) {
  return {std::move(cost)};
}

void check_frequencies(std::string_view where, const Eigen::MatrixXd& w, Index inputs, Index least,
                       Index most = limits::features);

/// Checks the arguments, calls `evaluate` with the weights, which are equal if none are given, and checks the result.
ValueAndGradient evaluate_checked(std::string_view where, Index inputs, const Eigen::MatrixXd& w,
                                  const Eigen::VectorXd& given,
                                  FunctionRef<ValueAndGradient(const Eigen::VectorXd&)> evaluate);

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/discrepancy/detail/evaluation.ipp>
#endif
