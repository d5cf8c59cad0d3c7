#pragma once

#include <qmcf/ridge/detail/conjugate_gradients.hpp>
#include <qmcf/ridge/detail/first_pass.hpp>
#include <qmcf/ridge/iterative.hpp>

namespace qmcf::detail {

template <Real T, Real Sum>
IterativeFit fit_blocks(const FitSizes& sizes, Blocks<T> blocks, const IterativeRidgeOptions& options,
                        const Communicator& ranks) {
  const std::string_view where = "fit_ridge_iterative";
  const Index columns = sizes.features;
  check_range(where, "features", columns, 1, limits::features);
  check_iteration(where, options);
  const double tolerance = options.tolerance > 0 ? options.tolerance : default_tolerance<T>;
  StreamedSystem<T, Sum> system(where, columns, blocks, options.intercept, ranks);
  const Plan plan = plan_of<T>(where, sizes, options.rank, tolerance);
  const auto gathered = first_pass(system, plan, options, ranks);
  if (!gathered) return {system.constant_fit(), 1, 0, Status::cancelled};
  const Start<Sum>& start = *gathered;

  const auto precondition = [&](const Matrix<Sum>& r) {
    Matrix<Sum> z = start.precondition(r);
    ranks.broadcast(z.data(), z.size());  // Ranks may round differently, and must not drift apart.
    return z;
  };
  const auto apply = [&](const Matrix<Sum>& v, Index guesses, bool rough) { return system.apply(v, guesses, rough); };
  const Index outputs = start.right.cols();
  Equations<Sum> equations{precondition, apply, start.right, Matrix<Sum>::Zero(columns + 1, outputs), start.right};
  equations.roughness = system.has_rounded_blocks ? float_roughness : 0;
  if (start.kind != Preconditioner::nystrom && options.max_iterations > 0) {
    // The right-hand side is an estimate, which solves to a good guess. The residual of zero is the true one.
    Matrix<Sum> guesses(columns + 1, 2 * outputs);
    guesses << precondition(start.right), equations.solution;
    // A guess from rounded products is too far off for an exact residual to be the last one needed.
    equations.rough_start = ranks.max(plan.products == Products::rounded ? 1 : 0) == 1;
    const Matrix<Sum> residuals = system.apply(guesses, 0, equations.rough_start);
    equations.solution = guesses.leftCols(outputs);
    equations.residual = residuals.leftCols(outputs);
    equations.right = residuals.rightCols(outputs);
    equations.iterations = 1;
  }
  IterativeFit end = ConjugateSolver<Sum>(std::move(equations), tolerance, ranks).run(where, options);
  end.fit.intercept = system.target_means + end.fit.coefficients.row(columns).transpose();
  end.fit.coefficients.conservativeResize(columns, Eigen::NoChange);
  end.fit.intercept -= end.fit.coefficients.transpose().lazyProduct(system.feature_means);
  end.preconditioner = start.kind;
  return end;
}

/// Sparse features often outnumber the rows, so this solves the dual problem: (S Z Z' S + lambda I) a = S y, where S
/// centres the rows and multiplies them by the roots of their shares of the weight. The coefficients are then Z' S a.
template <Real T>
IterativeFit fit_dual(std::string_view where, const AnyProducts& z, Index features, const Targets& targets,
                      const IterativeRidgeOptions& options) {
  check_iteration(where, options);
  check_entries(where, "the coefficients", features, targets.y().cols());
  targets.check_summable<T>(where);
  check_total_weight(where, targets.total_weight(), weight_limit<T>);
  const Vector<T> shares = targets.weights() / targets.total_weight();
  const Vector<T> roots = shares.cwiseSqrt();
  const auto means = [&](const Matrix<T>& v) -> Vector<T> {
    return (options.intercept ? 1 : 0) * v.transpose().lazyProduct(shares);
  };
  const auto scaled = [&](Matrix<T> v) -> Matrix<T> {
    for (int turn = 0; turn < 2; ++turn) v.rowwise() -= means(v).transpose();  // The second takes what rounding left.
    return roots.asDiagonal() * v;
  };
  const auto coefficients = [&](const Matrix<T>& a) { return z.transposed_times(roots.asDiagonal() * a); };
  const auto times = [&](const Matrix<T>& a, Index /*guesses*/, bool /*rough*/) -> Matrix<T> {
    return scaled(z.times(coefficients(a))) + options.lambda * a;
  };
  const auto unchanged = [](const Matrix<T>& r) { return r; };
  const Matrix<T> right = scaled(targets.y());
  const Communicator alone;
  IterativeFit end = ConjugateSolver<T>({unchanged, times, right, Matrix<T>::Zero(right.rows(), right.cols()), right},
                                        options.tolerance > 0 ? options.tolerance : default_tolerance<T>, alone)
                         .run(where, options);
  end.fit.coefficients = coefficients(end.fit.coefficients);
  end.fit.intercept = means(targets.y() - z.times(end.fit.coefficients));
  return end;
}

#ifdef QMCF_SEPARATE_COMPILATION
template IterativeFit fit_dual<double>(std::string_view, const AnyProducts&, Index, const Targets&,
                                       const IterativeRidgeOptions&);
template IterativeFit fit_blocks<float>(const FitSizes&, Blocks<float>, const IterativeRidgeOptions&,
                                        const Communicator&);
template IterativeFit fit_blocks<double>(const FitSizes&, Blocks<double>, const IterativeRidgeOptions&,
                                         const Communicator&);
#endif

}  // namespace qmcf::detail
