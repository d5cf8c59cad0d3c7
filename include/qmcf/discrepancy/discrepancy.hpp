#pragma once

#include <functional>
#include <qmcf/core/progress.hpp>

namespace qmcf {

struct ValueAndGradient {
  double value = 0;
  Eigen::MatrixXd gradient;  ///< In the frequencies, and of their shape.
};

/// A discrepancy as a function of the weights xi: constant - 2 linear' xi + xi' quadratic xi.
struct QuadraticForm {
  double constant = 0;
  Eigen::VectorXd linear;
  Eigen::MatrixXd quadratic;
};

/// A mean squared error E of weighted frequencies, one per row, as an approximation to a kernel.
///
/// `cost_of_adding(fixed)` returns a function of one more row: E of them all with equal weights, up to a constant and
/// a positive factor. The rows of `step_basis()` are changes of a frequency that matter about equally.
template <class D>
concept Discrepancy = requires(const D& discrepancy, const Eigen::MatrixXd& w, const Eigen::VectorXd& weights) {
  { discrepancy.inputs() } -> std::convertible_to<Index>;
  { discrepancy.value(w, weights) } -> std::convertible_to<double>;
  { discrepancy.value_and_gradient(w, weights) } -> std::convertible_to<ValueAndGradient>;
  { discrepancy.quadratic_form(w) } -> std::convertible_to<QuadraticForm>;
  { discrepancy.cost_of_adding(w)(w) } -> std::convertible_to<ValueAndGradient>;
  { discrepancy.step_basis() } -> std::convertible_to<Eigen::MatrixXd>;
};

struct OptimizeOptions {
  Index max_iterations = 200;  ///< For `optimize_greedy`, for each frequency.
  double tolerance = 1e-7;     ///< A relative gain this small counts as convergence.
  ProgressCallback progress{};
};

/// Never worse than the start, whatever the status. `FourierMap{frequencies, weights}` makes features of it.
struct OptimizeResult {
  Eigen::MatrixXd frequencies;
  Eigen::VectorXd weights;
  double discrepancy = 0;
  Index iterations = 0;
  Status status = Status::converged;
};

}  // namespace qmcf
