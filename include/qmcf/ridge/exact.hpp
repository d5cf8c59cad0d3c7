#pragma once

#include <qmcf/core/output.hpp>
#include <qmcf/kernels/gram.hpp>
#include <qmcf/ridge/detail/normal_equations.hpp>
#include <qmcf/ridge/detail/targets.hpp>

namespace qmcf {

struct ExactRidgeOptions {
  double lambda = 1e-6;
  bool intercept = true;
};

/// Kernel ridge regression with the exact kernel. It keeps its training rows. An immutable value.
template <Kernel K>
class ExactRidgeModel {
  using MatrixXd = detail::DeferredMatrix<K>;
  using VectorXd = detail::DeferredVector<K>;

 public:
  using Scalar = double;

  [[nodiscard]] const K& kernel() const { return kernel_; }
  [[nodiscard]] Index inputs() const { return state_.rows(); }
  [[nodiscard]] Index outputs() const { return intercept_.size(); }

  /// One row per training row and one column per output.
  [[nodiscard]] const MatrixXd& coefficients() const { return coefficients_; }
  [[nodiscard]] const VectorXd& intercept() const { return intercept_; }

  template <DenseRows X>
  [[nodiscard]] MatrixXd predict(const X& x) const {
    detail::check_entries("predict", "the predictions", x.rows(), outputs());
    MatrixXd guess(x.rows(), outputs());
    predict(x, guess);
    return guess;
  }

  /// The same, into the caller's storage.
  template <DenseRows X, Storage<double> Out>
  void predict(const X& x, Out&& out) const {
    detail::check_equal("predict", "x.cols()", x.cols(), "the model's inputs", inputs());
    detail::Output<double> guess = detail::output_of(out);
    detail::check_output("predict", guess, x.rows(), outputs());
    const MatrixXd samples = detail::finite_copy("predict", "x", *detail::Doubles(x)).transpose();
    detail::parallel_blocks(x.rows(), 16, [&](Index first, Index count) {
      const MatrixXd k = detail::gram_of_columns<double>("predict", kernel_, state_, samples.middleCols(first, count));
      guess.middleRows(first, count) = k.transpose().lazyProduct(coefficients_).rowwise() + intercept_.transpose();
    });
  }

 private:
  friend detail::Access;

  ExactRidgeModel(K kernel, MatrixXd samples, MatrixXd coefficients, VectorXd intercept)
      : kernel_(std::move(kernel)),
        state_(std::move(samples)),
        coefficients_(std::move(coefficients)),
        intercept_(std::move(intercept)) {}

  K kernel_;
  MatrixXd state_;  // The training samples, as columns.
  MatrixXd coefficients_;
  VectorXd intercept_;
};

/// What `fit_ridge` tends to as features are added, in time cubic in the rows: the reference for small problems.
template <Kernel K, DenseRows X, DenseRows Y, detail::SampleWeights W>
[[nodiscard]] ExactRidgeModel<K> fit_ridge_exact(const K& kernel, const X& x, const Y& y, const W& weights,
                                                 const ExactRidgeOptions& options = {}) {
  using MatrixXd = detail::DeferredMatrix<K>;
  using VectorXd = detail::DeferredVector<K>;
  constexpr std::string_view where = "fit_ridge_exact";
  const Index n = x.rows();
  detail::check_range(where, "x.rows()", n, 1, limits::direct_order);
  detail::check_range(where, "x.cols()", x.cols(), 1);
  detail::check_non_negative(where, "lambda", options.lambda);
  const detail::Targets targets(where, n, y, weights);
  targets.check_summable<double>(where);
  detail::check_has_rows(where, targets.total_weight());
  const double penalty = targets.total_weight() * options.lambda;
  detail::check_non_negative(where, "lambda times the total weight", penalty);
  MatrixXd samples = detail::finite_copy(where, "x", *detail::Doubles(x)).transpose();

  // With R the square roots of the weights, the system is (R K R + penalty I) inv(R) alpha = R (y - c).
  const VectorXd roots = targets.weights().cwiseSqrt();
  detail::Triangle<double> system(n);
  detail::parallel_for(system.count(), [&](Index p) {
    for (Index i = p * system.width; i < p * system.width + system.rows_in(p); ++i) {
      for (Index j = 0; j <= i; ++j)
        system(i, j) = roots(i) * roots(j) * detail::kernel_value(where, kernel, samples.col(i), samples.col(j));
    }
  });
  double largest = 0;
  for (Index i = 0; i < n; ++i) largest = std::max(largest, system(i, i));
  const auto factor =
      detail::Cholesky<>::of(std::move(system), penalty, 4 * std::numeric_limits<double>::epsilon() * largest);
  if (!factor) detail::fail_singular(where, options.lambda);

  VectorXd intercept = options.intercept ? targets.mean() : VectorXd::Zero(y.cols());
  MatrixXd solution = factor->solve(roots.asDiagonal() * (targets.y().rowwise() - intercept.transpose()));
  if (options.intercept) {  // An unpenalised c is the one for which the alphas sum to zero.
    const VectorXd of_ones = factor->solve(roots);
    const VectorXd correction = solution.transpose().lazyProduct(roots) / of_ones.dot(roots);
    solution -= of_ones.lazyProduct(correction.transpose());
    intercept += correction;
  }
  return detail::Access::make<ExactRidgeModel<K>>(kernel, std::move(samples), MatrixXd(roots.asDiagonal() * solution),
                                                  std::move(intercept));
}

template <Kernel K, DenseRows X, DenseRows Y>
[[nodiscard]] ExactRidgeModel<K> fit_ridge_exact(const K& kernel, const X& x, const Y& y,
                                                 const ExactRidgeOptions& options = {}) {
  return fit_ridge_exact(kernel, x, y, detail::Unweighted{}, options);
}

}  // namespace qmcf
