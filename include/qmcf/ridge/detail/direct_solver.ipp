#pragma once

#include <qmcf/ridge/detail/direct_solver.hpp>

namespace qmcf::detail {

QMCF_INLINE void check_direct_order(std::string_view where, Index columns) {
  check_range(where, "features", columns, 1);
  if (columns > limits::direct_order) {
    refuse(where, "the map has ", columns, " real features; the limit of a direct fit is ", limits::direct_order,
           ", so use fit_ridge_iterative");
  }
}

template <Real T>
LinearFit solve_directly(std::string_view where, NormalEquations system, const RidgeOptions& options) {
  check_non_negative(where, "lambda", options.lambda);
  check_non_negative(where, "lambda times the total weight", system.weight * options.lambda);
  auto factor = Cholesky<T>::of(std::move(system.gram), system.weight * options.lambda, system.rounding);
  if (!factor) fail_singular(where, options.lambda);
  const Matrix<T> coefficients = factor->solve(system.moments);
  LinearFit fit{.coefficients = coefficients, .intercept = system.intercepts(coefficients)};
  if (options.uncertainty) {
    const Vector<T> explained = coefficients.cwiseProduct(system.moments).colwise().sum();
    fit.posterior =
        std::make_shared<Posterior>(Posterior{.factor = std::move(*factor),
                                              .feature_means = system.feature_means,
                                              .noise = (system.target_squares - explained).cwiseMax(0) / system.weight,
                                              .intercept_share = options.intercept ? 1 / system.weight : 0});
  }
  return fit;
}

#ifdef QMCF_SEPARATE_COMPILATION
template LinearFit solve_directly<double>(std::string_view, NormalEquations, const RidgeOptions&);
#endif

}  // namespace qmcf::detail
