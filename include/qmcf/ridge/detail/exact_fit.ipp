#pragma once

#include <qmcf/detail/dense/cholesky.hpp>
#include <qmcf/ridge/detail/exact_fit.hpp>

namespace qmcf::detail {

template <Real T>
ExactFit fit_exactly(KernelRef kernel, const DenseView<T>& x, const Targets& targets, double lambda, bool centre) {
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
  Triangle<T> system(n);
  parallel_for(system.count(), [&](Index p) {
    for (Index i = p * system.width; i < p * system.width + system.rows_in(p); ++i) {
      for (Index j = 0; j <= i; ++j)
        system(i, j) = roots(i) * roots(j) * kernel_value(where, kernel, samples.col(i), samples.col(j));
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

template <Real T>
void predict_exactly(KernelRef kernel, const ExactFit& fit, const DenseView<T>& x, Output<T> out) {
  check_equal("predict", "x.cols()", x.cols(), "the model's inputs", fit.samples.rows());
  check_output("predict", out, x.rows(), fit.intercept.size());
  const Matrix<T> samples = finite_copy("predict", "x", x).transpose();
  parallel_blocks(x.rows(), 16, [&](Index first, Index count) {
    const Matrix<T> k = gram_of_columns<T>("predict", kernel, fit.samples, samples.middleCols(first, count));
    out.middleRows(first, count) = k.transpose().lazyProduct(fit.coefficients).rowwise() + fit.intercept.transpose();
  });
}

#ifdef QMCF_SEPARATE_COMPILATION
template ExactFit fit_exactly(KernelRef, const DenseView<double>&, const Targets&, double, bool);
template void predict_exactly(KernelRef, const ExactFit&, const DenseView<double>&, Output<double>);
#endif

}  // namespace qmcf::detail
