#pragma once

#include <qmcf/detail/dense/multiply.hpp>
#include <qmcf/detail/optimise/minimise.hpp>
#include <qmcf/discrepancy/discrepancy.hpp>

namespace qmcf {
namespace detail {

/// Frequencies as the variables of a minimiser: steps from a start, along a basis.
template <Real T = double>
struct FrequencySteps {
  Matrix<T> start;
  Matrix<T> basis;

  [[nodiscard]] Index size() const { return start.rows() * basis.rows(); }

  [[nodiscard]] Matrix<T> frequencies(const Vector<T>& x) const {
    return start + product(Eigen::Map<const Matrix<T>>(x.data(), start.rows(), basis.rows()), basis);
  }

  [[nodiscard]] Vector<T> gradient(const Matrix<T>& in_frequencies) const {
    return product(in_frequencies, basis.transpose()).reshaped();
  }

 private:
  static Matrix<T> product(const auto& a, const auto& b) {
    return a.rows() == 1 ? Matrix<T>(a.lazyProduct(b)) : multiply(a, b);
  }
};

}  // namespace detail

/// Moves all the frequencies at once to lower log E. A box much wider than the bulk of the data can be overfitted:
/// stop early, or shrink the box.
template <DescentMethod Method = Lbfgs, Discrepancy D>
[[nodiscard]] OptimizeResult optimize_global(const D& discrepancy, const Eigen::MatrixXd& w,
                                             const OptimizeOptions& options = {}, const Method& method = {}) {
  OptimizeResult result = detail::starting_point("optimize_global", discrepancy, w, options);
  if (result.discrepancy <= 0) return result;
  const detail::FrequencySteps<detail::Deferred<double, D>> steps{w, discrepancy.step_basis()};
  const auto log_discrepancy = [&](const Eigen::VectorXd& x, Eigen::VectorXd& gradient) {
    const ValueAndGradient e = discrepancy.value_and_gradient(steps.frequencies(x), result.weights);
    if (e.value <= 0) return detail::infeasible;
    gradient = steps.gradient(e.gradient) / e.value;
    return std::log(e.value);
  };
  const auto proceed = [&](const detail::Iterate& now) {
    return detail::may_continue(options.progress,
                                {"global", now.iterations, options.max_iterations, std::exp(now.value)});
  };
  detail::DirectionsOf directions(method);
  const detail::Iterate end = detail::minimise(log_discrepancy, Eigen::VectorXd::Zero(steps.size()),
                                               {options.max_iterations, options.tolerance, 1, proceed}, directions);
  result.iterations = end.iterations;
  result.status = end.status;
  detail::keep_if_better(discrepancy, result, steps.frequencies(end.x), result.weights);
  return result;
}

}  // namespace qmcf
