#pragma once

#include <functional>
#include <qmcf/core/progress.hpp>

namespace qmcf {

/// A discrepancy and its derivatives.
struct ValueAndGradient {
  double value = 0;          ///< The discrepancy E.
  Eigen::MatrixXd gradient;  ///< In the frequencies, and of their shape.
};

/// A discrepancy as a function of the weights xi: constant - 2 linear' xi + xi' quadratic xi.
struct QuadraticForm {
  double constant = 0;        ///< E with all the weights at zero.
  Eigen::VectorXd linear;     ///< One number for each frequency.
  Eigen::MatrixXd quadratic;  ///< One number for each pair of frequencies.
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

/// The options of `optimize_global`, `optimize_greedy` and `optimize_weights`.
struct OptimizeOptions {
  Index max_iterations = 200;   ///< For `optimize_greedy`, for each frequency.
  double tolerance = 1e-7;      ///< A relative gain this small counts as convergence.
  ProgressCallback progress{};  ///< Is told of each step, and may cancel.
};

/// Never worse than the start, whatever the status. `FourierMap{frequencies, weights}` makes features of it.
struct OptimizeResult {
  Eigen::MatrixXd frequencies;        ///< One in each row.
  Eigen::VectorXd weights;            ///< One for each frequency.
  double discrepancy = 0;             ///< The E of those.
  Index iterations = 0;               ///< How many it took.
  Status status = Status::converged;  ///< Why it stopped.
};

}  // namespace qmcf
