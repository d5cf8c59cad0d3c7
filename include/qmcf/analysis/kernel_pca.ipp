#pragma once

#include <qmcf/analysis/detail/eigenpairs.hpp>
#include <qmcf/analysis/detail/moments.hpp>
#include <qmcf/analysis/kernel_pca.hpp>
#include <qmcf/features/detail/sweep.hpp>

namespace qmcf::detail {

/// Pads the pairs to `count`, and gives them their signs.
template <Real T>
Components components_of(const Spectrum<T>& pairs, const Vector<T>& mean, T total, Index count) {
  check_resolved("kernel_pca", mean, total);
  Components result{
      {Matrix<T>::Zero(mean.size(), count), Vector<T>::Zero(count)}, Vector<T>::Zero(count), std::max(total, T{0})};
  for (Index k = 0, largest = 0; k < pairs.values.size(); ++k) {
    pairs.vectors.col(k).cwiseAbs().maxCoeff(&largest);
    const T polarity = pairs.vectors(largest, k) < 0 ? -1 : 1;
    result.fit.coefficients.col(k) = polarity * pairs.vectors.col(k);
    result.fit.intercept(k) = -polarity * pairs.vectors.col(k).dot(mean);
    result.variances(k) = pairs.values(k);
  }
  return result;
}

template <Real T>
Components components_by_passes(const FeatureOperator<T>& features, Index count, T tolerance) {
  const Moments moments = moments_of(features, features.rows());
  const ShiftedOperator<T, T> centred(features, moments.mean);
  const auto times = [&](const Matrix<T>& v) -> Matrix<T> {
    return sweep(centred, v, [](Index /*first*/, Matrix<T>& /*scores*/) {}).topRows(v.rows()) / features.rows();
  };
  return components_of<T>(LeadingEigenpairs<T>(times, features.columns()).find(count, tolerance), moments.mean,
                          moments.variance(), count);
}

/// Nothing, if the sums overflowed.
template <Real T>
std::optional<Components> components_from(const Covariance& covariance, Index count, T tolerance) {
  const Matrix<T>& matrix = covariance.matrix;
  if (!is_finite(matrix.trace())) return std::nullopt;
  return components_of<T>(leading_eigenpairs<T>(view_of(matrix), count, tolerance), covariance.mean, matrix.trace(),
                          count);
}

template <Real T>
Components principal_components(const Sample& x, const PcaOptions& options) {
  const std::string_view where = "kernel_pca";
  constexpr Index most_held = 8192;   // Features whose covariance may be held.
  constexpr T slow_in_double = 2e9;   // Operations.
  constexpr T least_in_float = 1e-3;  // Of the total variance, a hundred thousand times its rounding error.
  const Index count = options.components;
  const Index m = x.features.columns();
  check_range(where, "components", count, 1, limits::outputs);
  if (count > m) refuse(where, "components is ", count, "; it must be at most the map's features, ", m);
  check_entries(where, "the working vectors", m, std::min(m, 4 * (count + 12)));

  // Operations for each row and feature. A pass takes about 6 for each vector, and 60 for the features.
  const Index by_passes = 10 * (6 * (count + 8) + 60);
  if (m > most_held || m / 2 > by_passes) return components_by_passes<T>(x.features, count, 1e-9);
  if (static_cast<T>(x.features.rows() * m) * static_cast<T>(m) > slow_in_double) {
    std::optional<Components> rough = components_from<T>(covariance_of<float, T>(x.features), count, 1e-6);
    if (rough && rough->variances(count - 1) > least_in_float * rough->total_variance) return std::move(*rough);
  }
  return components_from<T>(covariance_of<T, T>(x.features), count, 1e-13).value();  // NOLINT: features are below 1e12.
}

#ifdef QMCF_SEPARATE_COMPILATION
template Components principal_components<double>(const Sample&, const PcaOptions&);
#endif

}  // namespace qmcf::detail
