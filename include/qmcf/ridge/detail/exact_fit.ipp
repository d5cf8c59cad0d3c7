#pragma once

#include <qmcf/detail/dense/cholesky.hpp>
#include <qmcf/ridge/detail/exact_fit.hpp>

namespace qmcf::detail {

template <Real T>
ExactFit fit_exactly(AnyKernel kernel, const DenseView<T>& x, const Targets& targets, double lambda, bool centre) {
  const std::string_view where = "fit_ridge_exact";
  const Index n = x.rows();
  check_range(where, "x.rows()", n, 1, limits::direct_order);
  check_range(where, "x.cols()", x.cols(), 1);
  check_non_negative(where, "lambda", lambda);
  targets.check_summable<double>(where);
  check_total_weight(where, targets.total_weight(), weight_limit<T>);
  const double penalty = targets.total_weight() * lambda;
  check_non_negative(where, "lambda times the total weight", penalty);
  Matrix<T> samples = finite_copy(where, "x", x).transpose();

  // With R the square roots of the weights, the system is (R K R + penalty I) inv(R) alpha = R (y - c).
  const Vector<T> roots = targets.weights().cwiseSqrt();
  Triangle<T> system = KernelBank<T>(std::move(kernel), x).triangle(where, x);
  parallel_for(targets.weighted() ? system.count() : 0, [&](Index p) {
    for (Index j = 0; j < p * system.width + system.rows_in(p); ++j) {
      for (Index i = p * system.width; i < p * system.width + system.rows_in(p); ++i)
        system(i, j) *= roots(i) * roots(j);
    }
  });
  double largest = 0;
  for (Index i = 0; i < n; ++i) largest = std::max(largest, system(i, i));
  const auto factor = Cholesky<T>::of(std::move(system), penalty, 4 * std::numeric_limits<double>::epsilon() * largest);
  if (!factor) fail_singular(where, lambda);

  Vector<T> intercept = centre ? targets.mean() : Vector<T>::Zero(targets.y().cols());
  Matrix<T> solution = factor->solve(roots.asDiagonal() * (targets.y().rowwise() - intercept.transpose()));
  if (centre) {  // An unpenalised c is the one for which the alphas sum to zero.
    const Vector<T> of_ones = factor->solve(roots);
    const Vector<T> correction = solution.transpose().lazyProduct(roots) / of_ones.dot(roots);
    solution -= of_ones.lazyProduct(correction.transpose());
    intercept += correction;
  }
  return {std::move(samples), roots.asDiagonal() * solution, std::move(intercept)};
}

#ifdef QMCF_SEPARATE_COMPILATION
template ExactFit fit_exactly(AnyKernel, const DenseView<double>&, const Targets&, double, bool);
#endif

}  // namespace qmcf::detail
