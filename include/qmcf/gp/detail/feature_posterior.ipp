#pragma once

#include <qmcf/detail/dense/multiply.hpp>
#include <qmcf/features/detail/sweep.hpp>
#include <qmcf/gp/detail/feature_posterior.hpp>
#include <qmcf/ridge/fit_ridge.hpp>

namespace qmcf::detail {

template <Real T>
ProcessFeatures features_for(const ProcessPrior& prior, const Observations<T>& rows, T variance, std::uint64_t seed,
                             const ProgressCallback& progress) {
  constexpr Index most_waves = 4096;  // A deviation costs their square.
  constexpr Index landmarks = 1024;   // And here, so does each row of the fit.
  if (rows.inputs() <= 3 && !prior.spectrum.empty() && density_fault(prior.spectrum).empty()) {
    SpectralTerms unit = prior.spectrum;
    T scale = 0;
    for (const SpectralTerm& term : unit) scale += term.variance;
    for (SpectralTerm& term : unit) term.variance /= scale;
    const Vector<T> least = rows.points.rowwise().minCoeff();
    const Vector<T> most = rows.points.rowwise().maxCoeff();
    const Vector<T> margin = (most - least) / 10;
    for (Index count = 32;; count *= 2) {
      FrequencyGrid grid = choose_grid<T>("fit_gp", unit, least - margin, most + margin, {.features = count});
      const T error_bound = grid.error_bound;
      if (count == most_waves || error_bound * scale < variance / 1000)
        return {EquispacedMap(share(GridFeatures<T>("fit_gp", std::move(grid)))), scale, error_bound};
    }
  }
  const T scale = prior_variances(prior.covariance.kernel, rows)(0);
  check_positive("fit_gp", "the kernel's mean variance", scale);
  auto map = nystrom_map(TreeKernel{scaled_tree<T>(1 / scale, prior.covariance.kernel)}, rows.x(),
                         {.features = landmarks, .seed = seed, .progress = progress});
  const Index step = ceil_div(rows.count(), 2 * landmarks);
  const DenseView<T> probes(rows.points.data(), rows.count() / step, rows.inputs(), AnyStride{1, step * rows.inputs()});
  const T left_out = residual_variances(map, probes).mean();
  return {std::move(map), scale, left_out};
}

/// The last term keeps the system's condition within what rounding allows.
template <Real T>
Vector<T> precisions_of(const NoisyKernel& covariance, const Observations<T>& rows, const ProcessFeatures& features) {
  return (covariance.noise(0) / features.scale / rows.weights.array() + features.left_out +
          1e-13 * static_cast<T>(rows.count()))
      .inverse();
}

template <Real T>
FeaturePosterior<T>::FeaturePosterior(std::string_view where, const ProcessPrior& prior, const Observations<T>& rows,
                                      ProcessFeatures features, const ProgressCallback& progress,
                                      std::optional<System> system)
    : features_(std::move(features)),
      constant_(prior.trend != Trend::none),
      precisions_(precisions_of(prior.covariance, rows, features_)),
      constant_variance_(constant_ ? 1 / precisions_.sum() : 0),
      system_(system ? std::move(*system) : system_of(where, rows, progress)) {}

template <Real T>
void FeaturePosterior<T>::with_operator(const DenseView<T>& x, FunctionRef<void(const FeatureOperator<T>&)> use) const {
  if (const auto* const grid = std::get_if<0>(&features_.map))
    return use(GridOperator<T>("fit_gp", grid_features_of(*grid), x));
  use(MapOperator("fit_gp", std::get<1>(features_.map), x));
}

template <Real T>
typename FeaturePosterior<T>::System FeaturePosterior<T>::system_of(std::string_view where, const Observations<T>& rows,
                                                                    const ProgressCallback& progress) const {
  NormalEquations equations;
  with_operator(rows.x(), [&](const FeatureOperator<T>& z) {
    const Targets targets(where, rows.count(), Vector<T>::Zero(rows.count()), precisions_);
    equations =
        equations_of_rows<T>(where, z, targets, feature_kind<T>, {.intercept = constant_, .progress = progress});
  });
  return {factor_with_least_shift<T>(where, equations.gram, 1), std::move(equations.feature_means)};
}

template <Real T>
bool FeaturePosterior<T>::covers(const DenseView<T>& x, Index row) const {
  const auto* const grid = std::get_if<0>(&features_.map);
  return grid == nullptr || grid_features_of(*grid).contains(x, row);
}

template <Real T>
typename FeaturePosterior<T>::Mean FeaturePosterior<T>::solve(const Observations<T>& rows, const Matrix<T>& y) const {
  Mean mean;
  mean.intercept = constant_variance_ * y.transpose().lazyProduct(precisions_);
  with_operator(rows.x(), [&](const FeatureOperator<T>& z) {
    const Matrix<T> products = transposed_product<T>(z, y.cols(), [&](Index first, Matrix<T>& values) {
      values = precisions_.segment(first, values.rows()).asDiagonal() *
               (y.middleRows(first, values.rows()).rowwise() - mean.intercept.transpose());
    });
    mean.coefficients =
        system_.factor.solve(products.topRows(z.columns()) - system_.means.lazyProduct(products.bottomRows(1)));
    mean.intercept -= mean.coefficients.transpose().lazyProduct(system_.means);
    if (const RawColumns* const raw = z.raw(RawUse::scores))
      mean.coefficients = raw_coefficients(*raw, std::move(mean.coefficients));
  });
  mean.packed = Panels<T>(view_of(mean.coefficients));
  return mean;
}

template <Real T>
void FeaturePosterior<T>::predict(const Mean& mean, const DenseView<T>& x, Output<T> out) const {
  with_operator(x, [&](const FeatureOperator<T>& z) {
    const FeatureOperator<T>* const raw = z.raw(RawUse::scores);
    predict_rows<T>(raw != nullptr ? *raw : z, mean.packed, mean.intercept, out);
  });
}

template <Real T>
Matrix<T> FeaturePosterior<T>::gradient(const Mean& mean, const DenseView<T>& x, Index output) const {
  if (const auto* const grid = std::get_if<0>(&features_.map))
    return gradients_of(*grid, mean.coefficients.col(output), x);
  const auto& map = std::get<1>(features_.map);
  const Matrix<T> landmarks = map.landmarks().transpose();
  Matrix<T> result = Matrix<T>::Zero(x.rows(), x.cols());
  parallel_for(x.rows(), [&](Index i) {
    const Vector<T> point = x.row(i);
    Vector<T> jet(1 + x.cols());
    Vector<T> sum = Vector<T>::Zero(jet.size());
    for (Index j = 0; j < landmarks.cols(); ++j) {
      map.kernel().tree.evaluate(JetPair{point.data(), &landmarks(0, j), jet.size(), 1}, jet.data());
      sum += mean.coefficients(j, output) * jet;
    }
    result.row(i) = sum.tail(x.cols());
  });
  return result;
}

template <Real T>
Matrix<T> FeaturePosterior<T>::whitened(const DenseView<T>& x) const {
  Matrix<T> centred;
  with_operator(x, [&](const FeatureOperator<T>& z) {
    centred = (z.transposed(0, x.rows()).colwise() - system_.means).transpose();
  });
  return system_.factor.whiten(centred);
}

template <Real T>
Vector<T> FeaturePosterior<T>::leverages(const DenseView<T>& x) const {
  Vector<T> result(x.rows());
  parallel_blocks(x.rows(), 192, [&](Index first, Index count) {
    result.segment(first, count) =
        whitened(some_rows(x, first, count)).rowwise().squaredNorm().array() + constant_variance_;
  });
  return result;
}

template <Real T>
Vector<T> FeaturePosterior<T>::residuals(const DenseView<T>& x) const {
  if (features_.map.index() == 0) return Vector<T>::Constant(x.rows(), features_.left_out);
  return residual_variances(std::get<1>(features_.map), x);
}

template <Real T>
void FeaturePosterior<T>::variances(const DenseView<T>& x, Output<T> out) const {
  out.col(0) = features_.scale * (leverages(x) + residuals(x));
}

template <Real T>
Matrix<T> FeaturePosterior<T>::covariance(const DenseView<T>& x) const {
  check_entries("covariance", "its work space", x.rows(), system_.factor.size());
  const Panels<T> roots(view_of(whitened(x)));
  Matrix<T> result = multiply_panels(roots, roots);
  result.diagonal() += residuals(x);
  return features_.scale * (result.array() + constant_variance_);
}

template <Real T>
HeldOut FeaturePosterior<T>::leave_out(const Mean& mean, const Observations<T>& rows, const Matrix<T>& y,
                                       const std::vector<Index>& chosen, RowOf row_of) const {
  const Observations<T> part = rows.subset(chosen);
  HeldOut result{Matrix<T>(part.count(), y.cols()), leverages(part.x())};
  predict(mean, part.x(), output_of(result.mean));
  for (Index i = 0; const Index row : chosen) {
    const T rest = 1 - precisions_(row) * result.variance(i);
    if (rest < 1e-14) refuse_leaving_out(row_of(row));
    result.mean.row(i) = y.row(row) + (result.mean.row(i) - y.row(row)) / rest;
    result.variance(i++) = features_.scale / precisions_(row) / rest;
  }
  return result;
}

#ifdef QMCF_SEPARATE_COMPILATION
template ProcessFeatures features_for(const ProcessPrior&, const Observations<>&, double, std::uint64_t,
                                      const ProgressCallback&);
template class FeaturePosterior<double>;
#endif

}  // namespace qmcf::detail
