#pragma once

#include <optional>
#include <qmcf/core/function_ref.hpp>
#include <qmcf/core/types.hpp>

namespace qmcf::detail {

/// Where a quasi-Newton search stands. It can go on from there with a similar objective.
struct BfgsState {
  Eigen::VectorXd x;
  Eigen::MatrixXd hessian;  ///< Positive definite.
  double value = 0;
};

struct ProjectedBfgsOptions {
  Eigen::VectorXd lower;
  Eigen::VectorXd upper;
  double tolerance;  ///< It ends once the last gain and the predicted one are both below this.
  Index max_iterations;
};

/// Returns the value at x, if there is one, and writes the gradient.
using CostlyObjective = FunctionRef<std::optional<double>(const Eigen::VectorXd& x, Eigen::VectorXd& gradient)>;

/// Minimises within a box by projected Newton steps (Bertsekas, 1982) on a dense BFGS matrix with Powell's damping.
/// It is for a few variables of the size of logarithms, and takes far fewer values than `minimise` from a warm start.
/// Returns false if the start has no value.
template <Real T = double>
bool minimise_in_box(CostlyObjective objective, BfgsState& state, const ProjectedBfgsOptions& options);

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/detail/optimise/projected_bfgs.ipp>
#endif
