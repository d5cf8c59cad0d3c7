#pragma once

#include <qmcf/discrepancy/detail/data_terms.hpp>

namespace qmcf {

/// How well some frequencies w, with weights xi, approximate the Gaussian kernel k on data like x: E is the mean of
/// (k(u) - sum_l xi_l cos(u'w_l))^2 over u normal with the covariance of the differences of x's rows. Real differences
/// fill a thin ellipsoid, which this fits and a box does not.
///
///     const auto best = qmcf::optimize_global(qmcf::DataDiscrepancy{kernel, x}, map.frequencies());
///
/// For s frequencies of d inputs, value and gradient take time s^2 d + s d^2 and memory s d. An immutable value.
template <std::same_as<Gaussian> K = Gaussian>
class DataDiscrepancy {
 public:
  /// For n rows it costs n d^2 + d^3 operations. Throws std::invalid_argument if x is empty or not finite, or has more
  /// than 4096 columns or other inputs than the kernel.
  template <DenseRows X>
  DataDiscrepancy(K kernel, const X& x) : kernel_(std::move(kernel)), terms_(kernel_, *detail::Doubles(x)) {}

  /// The number of columns that frequencies must have.
  [[nodiscard]] Index inputs() const { return terms_.inputs(); }

  /// The kernel that it was given.
  [[nodiscard]] const K& kernel() const { return kernel_; }

  /// The principal axes of x / sigma as rows, the longest first, each divided by sigma. Standard normal coordinates
  /// times this are frequencies of the kernel.
  [[nodiscard]] const Eigen::MatrixXd& axes() const { return terms_.axes(); }

  /// E for s frequencies, one per row of w. Empty weights mean 1 / s each. This and the members below throw
  /// std::invalid_argument unless w is finite and has `inputs()` columns, and the weights are s numbers of at least 0.
  [[nodiscard]] double value(const Eigen::MatrixXd& w, const Eigen::VectorXd& weights = {}) const {
    return terms().evaluate(w, weights, false).value;
  }

  /// The derivatives of E in the frequencies, of w's shape.
  [[nodiscard]] Eigen::MatrixXd gradient(const Eigen::MatrixXd& w, const Eigen::VectorXd& weights = {}) const {
    return terms().evaluate(w, weights, true).gradient;
  }

  /// Both at once, at the cost of the gradient.
  [[nodiscard]] ValueAndGradient value_and_gradient(const Eigen::MatrixXd& w,
                                                    const Eigen::VectorXd& weights = {}) const {
    return terms().evaluate(w, weights, true);
  }

  /// E as a function of the weights. It takes 8 s^2 bytes.
  [[nodiscard]] QuadraticForm quadratic_form(const Eigen::MatrixXd& w) const { return terms().quadratic_form(w); }

  /// See `Discrepancy`. The result refers to this object.
  [[nodiscard]] std::function<ValueAndGradient(const Eigen::MatrixXd&)> cost_of_adding(
      const Eigen::MatrixXd& fixed) const {
    return detail::to_function(terms().cost_of_adding(fixed));
  }

  /// See `Discrepancy`.
  [[nodiscard]] Eigen::MatrixXd step_basis() const { return terms().step_basis(); }

  /// The mean value of `count` independent frequencies.
  [[nodiscard]] double monte_carlo_expectation(Index count) const { return terms().monte_carlo_expectation(count); }

  QMCF_VALUE_SEMANTICS(DataDiscrepancy)

 private:
  [[nodiscard]] const detail::DataTerms<>& terms() const {
    move_mark_.check("DataDiscrepancy");
    return terms_;
  }

  K kernel_;
  detail::DataTerms<> terms_;
};

}  // namespace qmcf
