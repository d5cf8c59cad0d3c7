#pragma once

#include <qmcf/detail/dense/cholesky.hpp>
#include <qmcf/discrepancy/weights.hpp>

namespace qmcf::detail {

/// Minimises x'Hx - 2v'x over x >= 0 by Mehrotra's interior-point method. H is close to singular, which makes
/// active-set and gradient methods crawl; here the barrier's diagonal keeps each system definite.
template <Real T>
struct NonNegativeQuadratic {
  const Matrix<T>& h;
  Vector<T> v;
  Vector<T> x = equal_weights(v.size());
  Vector<T> multipliers = Vector<T>::Ones(v.size());

  [[nodiscard]] Vector<T> half_gradient() const { return h.transpose().lazyProduct(x) - v; }
  [[nodiscard]] T gap() const { return x.dot(multipliers); }

  /// Returns false if rounding error leaves no step to take.
  bool step() {
    const auto count = static_cast<T>(x.size());
    Triangle<T> system(h);
    for (Index i = 0; i < x.size(); ++i) system(i, i) += multipliers(i) / x(i);
    const auto factor = Cholesky<T>::of(std::move(system), 4 * count * std::numeric_limits<T>::epsilon(), 0);
    if (!factor) return false;

    const Vector<T> slope = half_gradient();
    Vector<T> dx;
    Vector<T> dz;
    const auto longest_step_to = [&](const Vector<T>& products) {
      dx = factor->solve(products.cwiseQuotient(x) - slope);
      dz = (products - multipliers.cwiseProduct(dx)).cwiseQuotient(x) - multipliers;
      return 1 / std::max({T{1}, -dx.cwiseQuotient(x).minCoeff(), -dz.cwiseQuotient(multipliers).minCoeff()});
    };
    const T trial = longest_step_to(Vector<T>::Zero(x.size()));
    const T centre = std::pow((x + trial * dx).dot(multipliers + trial * dz) / gap(), 3) * gap() / count;
    const T length = T{0.99} * longest_step_to(centre - dx.cwiseProduct(dz).array());
    if (!is_finite(length * (dx.sum() + dz.sum()))) return false;
    x += length * dx;
    multipliers += length * dz;
    return true;
  }
};

template <Real T>
OptimizeResult reweigh(const AnyDiscrepancy& discrepancy, const Matrix<T>& w, const OptimizeOptions& options) {
  OptimizeResult result = discrepancy.starting_point("optimize_weights", w, options);
  const QuadraticForm form = discrepancy.quadratic_form(w);
  const double scale = std::max(form.linear.cwiseAbs().maxCoeff(), 1e-150);  // In a wide box all of v is tiny.
  NonNegativeQuadratic<T> problem{form.quadratic, form.linear / scale};

  result.status = Status::iteration_limit;
  while (result.status == Status::iteration_limit && result.iterations < options.max_iterations) {
    if (!problem.step()) result.status = Status::stalled;
    const double gain = problem.x.dot(problem.v - problem.half_gradient());
    const double value = form.constant - scale * scale * gain;
    if (problem.gap() <= 1e-2 * options.tolerance * std::min(value / scale / scale, 1.0) + 1e-18)
      result.status = Status::converged;
    if (!may_continue(options.progress, {"weights", ++result.iterations, options.max_iterations, value}))
      result.status = Status::cancelled;
  }
  discrepancy.keep_if_better(result, w, scale * problem.x);
  // An interior point only approaches the bound, so try exact zeros too.
  discrepancy.keep_if_better(result, w, (problem.x.array() > problem.multipliers.array()).select(scale * problem.x, 0));
  return result;
}

#ifdef QMCF_SEPARATE_COMPILATION
template OptimizeResult reweigh(const AnyDiscrepancy& discrepancy, const Eigen::MatrixXd& w,
                                const OptimizeOptions& options);
#endif

}  // namespace qmcf::detail
