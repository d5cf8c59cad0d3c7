#pragma once

#include <qmcf/detail/random.hpp>
#include <qmcf/ridge/detail/derived_fits.hpp>
#include <qmcf/transforms/quantiles.hpp>

namespace qmcf::detail {

template <Real T>
LinearFit sampled_fit(const LinearFit& fit, std::uint64_t seed) {
  if (!fit.posterior) refuse("sample", "this model has no uncertainty; fit it directly, with .uncertainty = true");
  const Posterior& posterior = *fit.posterior;
  const Index columns = fit.coefficients.rows();
  Matrix<T> coefficients = fit.coefficients;
  Vector<T> intercept = fit.intercept;
  for (Index j = 0; j < intercept.size(); ++j) {
    const RandomStream random = RandomStream(seed).substream(j);
    const auto normal = [&](Index i) -> T {
      return posterior.noise(j) * Quantile<boost::math::normal_distribution<T, MathPolicy>>{}(random.uniform(i));
    };
    const ColumnRange own =
        posterior.ranges.empty() ? ColumnRange{0, columns} : posterior.ranges[static_cast<std::size_t>(j)];
    Vector<T> change = Vector<T>::Zero(columns);
    for (Index i = own.first; i < own.first + own.count; ++i) change(i) = normal(i);
    change = posterior.factor.solve_root(change);
    coefficients.col(j) += change;
    // The prediction at the mean of the features is independent of the coefficients.
    intercept(j) += std::sqrt(posterior.intercept_share) * normal(columns) - change.dot(posterior.feature_means);
  }
  return {std::move(coefficients), std::move(intercept)};
}

QMCF_INLINE Eigen::MatrixXd gradient_coefficients(const Eigen::MatrixXd& frequencies, const double* coefficients,
                                                  bool pairs) {
  check_entries("gradient", "its coefficients", (pairs ? 2 : 1) * frequencies.rows(), frequencies.cols());
  Eigen::MatrixXd result((pairs ? 2 : 1) * frequencies.rows(), frequencies.cols());
  for (Index j = 0; j < result.cols(); ++j) {
    for (Index i = 0; i < result.rows(); ++i) {
      result(i, j) = !pairs       ? coefficients[i] * frequencies(i, j)
                     : i % 2 == 0 ? coefficients[i + 1] * frequencies(i / 2, j)
                                  : -coefficients[i - 1] * frequencies(i / 2, j);
    }
  }
  return result;
}

#ifdef QMCF_SEPARATE_COMPILATION
template LinearFit sampled_fit<double>(const LinearFit&, std::uint64_t);
#endif

}  // namespace qmcf::detail
