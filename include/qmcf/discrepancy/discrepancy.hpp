#pragma once

#include <functional>
#include <qmcf/core/input.hpp>
#include <qmcf/core/progress.hpp>
#include <qmcf/features/feature_map.hpp>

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

namespace detail {

/// Where an optimiser starts from, with its options checked.
template <Discrepancy D>
OptimizeResult starting_point(std::string_view where, const D& discrepancy, const Eigen::MatrixXd& w,
                              const OptimizeOptions& options) {
  check_range(where, "max_iterations", options.max_iterations, 0);
  check_non_negative(where, "tolerance", options.tolerance);
  return {.frequencies = w,
          .weights = equal_weights(w.rows()),
          .discrepancy = discrepancy.value(w, equal_weights(w.rows()))};
}

template <Discrepancy D>
bool keep_if_better(const D& discrepancy, OptimizeResult& result, const Eigen::MatrixXd& w,
                    const Eigen::VectorXd& weights) {
  const double value = discrepancy.value(w, weights);
  if (value >= result.discrepancy) return false;
  result.frequencies = w;
  result.weights = weights;
  result.discrepancy = value;
  return true;
}

/// The public face that the discrepancies share. `Self` gives `evaluate<Gradient>` for checked arguments.
template <class Self>
class DiscrepancyBase {
 public:
  /// Empty weights mean 1 / s each.
  [[nodiscard]] double value(const Eigen::MatrixXd& w, const Eigen::VectorXd& weights = {}) const {
    return checked<false>(w, weights).value;
  }

  [[nodiscard]] Eigen::MatrixXd gradient(const Eigen::MatrixXd& w, const Eigen::VectorXd& weights = {}) const {
    return checked<true>(w, weights).gradient;
  }

  [[nodiscard]] ValueAndGradient value_and_gradient(const Eigen::MatrixXd& w,
                                                    const Eigen::VectorXd& weights = {}) const {
    return checked<true>(w, weights);
  }

 protected:
  void check_frequencies(const Eigen::MatrixXd& w, Index least = 1, Index most = limits::features) const {
    check_range(Self::name, "frequencies.rows()", w.rows(), least, most);
    check_equal(Self::name, "frequencies.cols()", w.cols(), "the number of inputs",
                static_cast<const Self&>(*this).inputs());
    const double largest = check_finite(Self::name, "frequencies", view_of(w));
    if (largest > 1e100) refuse(Self::name, "frequencies has an entry of size ", largest, "; the limit is 1e100");
  }

 private:
  template <bool Gradient>
  [[nodiscard]] ValueAndGradient checked(const Eigen::MatrixXd& w, const Eigen::VectorXd& given) const {
    check_frequencies(w);
    const Eigen::VectorXd weights = given.size() > 0 ? given : equal_weights(w.rows());
    check_equal(Self::name, "weights.size()", weights.size(), "frequencies.rows()", w.rows());
    check_each_non_negative(Self::name, "weights", weights);
    ValueAndGradient result = static_cast<const Self&>(*this).template evaluate<Gradient>(w, weights);
    if (!is_finite(result.value)) refuse(Self::name, "the value overflows; the frequencies or weights are too large");
    result.value = std::max(result.value, 0.0);  // Rounding can take a square below zero.
    return result;
  }
};

}  // namespace detail
}  // namespace qmcf
