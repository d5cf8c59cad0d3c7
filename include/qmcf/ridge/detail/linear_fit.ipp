#pragma once

#include <qmcf/detail/simd/panel_loops.hpp>
#include <qmcf/ridge/detail/linear_fit.hpp>

namespace qmcf::detail {

template <Real T>
void multiply_features(const FeatureOperator<T>& features, Index first, Index count, const Panels<T>& coefficients,
                       std::type_identity_t<FunctionRef<void(Index, Index, T)>> use) {
  constexpr Index line = simd::line<T>;
  constexpr Index stack_bytes = 8192;
  // One row takes its outputs in groups that fit on the stack, at the price of computing its features for each.
  const Index group = count == 1 ? stack_bytes / 64 : coefficients.depth();
  PanelPair<T> panels(count);
  for (Index start = 0; start < coefficients.depth(); start += group) {
    const Index outputs = std::min(group, coefficients.depth() - start);
    Scratch<T, stack_bytes> partial(outputs * count * line);
    std::fill_n(partial.data(), outputs * count * line, T{0});
    features.visit(first, count, nullptr, panels, [&](Index p) {
      for (Index j = 0; j < outputs; ++j) {
        simd::run(simd::Dot<T>{count, panels(p), coefficients.at(p * coefficients.width, start + j),
                               partial.data() + j * count * line});
      }
    });
    for (Index j = 0; j < outputs; ++j) {
      for (Index i = 0; i < count; ++i) {
        use(first + i, start + j,
            Eigen::Map<const Eigen::Matrix<T, line, 1>>(partial.data() + (j * count + i) * line).sum());
      }
    }
  }
}

template <Real T, Real Result>
void predict_rows(const FeatureOperator<T>& features, const Panels<T>& coefficients, const Eigen::VectorXd& intercept,
                  Output<Result> out) {
  check_output("predict", out, features.rows(), intercept.size());
  if (const AnyProducts* const own = features.products(ProductUse::vectors)) {
    const Matrix<std::common_type_t<T, double>> scores = own->times(coefficients.dense().template cast<double>());
    out = (scores.rowwise() + intercept.transpose()).template cast<Result>();
    return;
  }
  parallel_blocks(features.rows(), features.batch, [&](Index first, Index count) {
    multiply_features(features, first, count, coefficients,
                      [&](Index i, Index j, T value) { out(i, j) = static_cast<Result>(value + intercept(j)); });
  });
}

template <Real T, Real Sum>
Matrix<T> predict_deviations(const FeatureOperator<T>& features, const LinearFit& fit,
                             const Eigen::VectorXd& residuals) {
  const std::string_view where = "predict_std";
  if (!fit.posterior) refuse(where, "this model has no uncertainty; fit it directly, with .uncertainty = true");
  check_entries(where, "the result", features.rows(), fit.intercept.size());
  const Posterior& posterior = *fit.posterior;
  Matrix<T> deviations(features.rows(), fit.intercept.size());
  parallel_blocks(features.rows(), 96, [&](Index first, Index count) {
    const Matrix<Sum> centred =
        features.transposed(first, count).template cast<Sum>().colwise() - posterior.feature_means;
    const Matrix<Sum> whitened = posterior.factor.whiten(centred.transpose());
    Vector<Sum> leverages = whitened.rowwise().squaredNorm();
    for (Index j = 0; j < deviations.cols(); ++j) {
      if (!posterior.ranges.empty()) {
        const ColumnRange& own = posterior.ranges[static_cast<std::size_t>(j)];
        leverages = whitened.middleCols(own.first, own.count).rowwise().squaredNorm();
      }
      for (Index i = 0; i < count; ++i) {
        const Sum left_out =
            residuals.size() > 0 && posterior.penalty > 0 ? residuals(first + i) / posterior.penalty : 0;
        deviations(first + i, j) =
            static_cast<T>(posterior.noise(j) * std::sqrt(1 + posterior.intercept_share + leverages(i) + left_out));
      }
    }
  });
  return deviations;
}

#ifdef QMCF_SEPARATE_COMPILATION
template void multiply_features(const FeatureOperator<float>&, Index, Index, const Panels<float>&,
                                FunctionRef<void(Index, Index, float)>);
template void predict_rows(const FeatureOperator<float>&, const Panels<float>&, const Eigen::VectorXd&, Output<float>);
template Matrix<float> predict_deviations(const FeatureOperator<float>&, const LinearFit&, const Eigen::VectorXd&);
template void multiply_features(const FeatureOperator<double>&, Index, Index, const Panels<double>&,
                                FunctionRef<void(Index, Index, double)>);
template void predict_rows(const FeatureOperator<double>&, const Panels<double>&, const Eigen::VectorXd&,
                           Output<double>);
template void predict_rows(const FeatureOperator<double>&, const Panels<double>&, const Eigen::VectorXd&,
                           Output<float>);
template Matrix<double> predict_deviations(const FeatureOperator<double>&, const LinearFit&, const Eigen::VectorXd&);
#endif

}  // namespace qmcf::detail
