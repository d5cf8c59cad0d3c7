#pragma once

#include <memory>
#include <qmcf/detail/dense/cholesky.hpp>
#include <qmcf/features/detail/feature_stream.hpp>

namespace qmcf {
namespace detail {

/// What a predictive variance needs, from the Gaussian process whose posterior mean is the fit.
struct Posterior {
  Cholesky<> factor;  ///< Of the centred, penalised Gram matrix.
  Eigen::VectorXd feature_means;
  Eigen::VectorXd noise;  ///< A variance per output.
  double intercept_share = 0;
};

/// A fit in terms of the map's real columns.
struct LinearFit {
  Eigen::MatrixXd coefficients;
  Eigen::VectorXd intercept;
  std::shared_ptr<const Posterior> posterior{};  ///< May be null.
};

/// Calls emit(row, output, value) for the products of some rows' features with each column of `coefficients`.
template <class Stream, Real T, class Emit>
void multiply_features(const Stream& features, Index first, Index count, const Panels<T>& coefficients,
                       const Emit& emit) {
  constexpr Index line = simd::line<T>;
  const Index outputs = coefficients.depth();
  Scratch<T> partial(outputs * count * line);
  std::fill_n(partial.data(), outputs * count * line, T{0});
  PanelPair<T> panels;
  features.visit(first, count, nullptr, std::ref(panels), [&](Index p) {
    for (Index j = 0; j < outputs; ++j) {
      simd::run(simd::Dot<T>{count, panels(p), coefficients.at(p * coefficients.width, j),
                             partial.data() + j * count * line});
    }
  });
  for (Index j = 0; j < outputs; ++j) {
    for (Index i = 0; i < count; ++i) {
      emit(first + i, j, Eigen::Map<const Eigen::Matrix<T, line, 1>>(partial.data() + (j * count + i) * line).sum());
    }
  }
}

}  // namespace detail

/// A fitted linear model on a map's features. An immutable value, safe to share between threads.
template <FeatureMap Map>
class RidgeModel {
 public:
  using Scalar = typename Map::Scalar;

  [[nodiscard]] const Map& map() const { return map_; }
  [[nodiscard]] Index inputs() const { return map_.inputs(); }
  [[nodiscard]] Index outputs() const { return state_.intercept.size(); }

  /// One row per feature and one column per output; complex for complex features.
  [[nodiscard]] Matrix<detail::Coefficient<Map>> coefficients() const {
    return detail::in_feature_order<Map>(state_.coefficients);
  }
  [[nodiscard]] const Eigen::VectorXd& intercept() const { return state_.intercept; }

  /// One row per row of x and one column per output. With complex features it is the real part.
  template <Rows X>
  [[nodiscard]] Matrix<Scalar> predict(const X& x) const {
    detail::check_entries("predict", "the predictions", x.rows(), outputs());
    Matrix<Scalar> guess(x.rows(), outputs());
    predict(x, guess);
    return guess;
  }

  /// The same, into the caller's storage. With a Fourier map, one row allocates nothing and starts no thread.
  template <Rows X, Storage<Scalar> Out>
  void predict(const X& x, Out&& out) const {
    write(detail::view_of(detail::stored(x)), detail::output_of(out));
  }

  /// The standard deviation of a new observation about each prediction. The fit must have kept its `uncertainty`.
  template <Rows X>
  [[nodiscard]] Matrix<Scalar> predict_std(const X& x) const requires RealFeatureMap<Map> {
    constexpr std::string_view where = "predict_std";
    if (!state_.posterior)
      detail::refuse(where, "this model has no uncertainty; fit it directly, with .uncertainty = true");
    detail::check_entries(where, "the result", x.rows(), outputs());
    const detail::Posterior& posterior = *state_.posterior;
    const auto& rows = detail::stored(x);
    const detail::FeatureStream features(where, map_, detail::view_of(rows));
    Matrix<Scalar> deviations(x.rows(), outputs());
    detail::parallel_blocks(x.rows(), 96, [&](Index first, Index count) {
      const detail::DeferredMatrix<Map> centred =
          features.transposed(first, count).template cast<double>().colwise() - posterior.feature_means;
      const detail::DeferredVector<Map> inflation =
          posterior.factor.whiten(centred.transpose()).rowwise().squaredNorm().array() + 1 + posterior.intercept_share;
      deviations.middleRows(first, count) =
          inflation.lazyProduct(posterior.noise.transpose()).cwiseSqrt().template cast<Scalar>();
    });
    return deviations;
  }

 private:
  friend detail::Access;

  RidgeModel(Map map, detail::LinearFit fit)
      : map_(std::move(map)), state_(std::move(fit)), packed_(detail::view_of(state_.coefficients)) {}

  template <class View>
  void write(const View& x, detail::Output<Scalar> out) const {
    const detail::FeatureStream features("predict", map_, x);
    detail::check_output("predict", out, x.rows(), outputs());
    detail::parallel_blocks(x.rows(), features.batch, [&](Index first, Index count) {
      detail::multiply_features(features, first, count, packed_, [&](Index i, Index j, Scalar value) {
        out(i, j) = static_cast<Scalar>(value + state_.intercept(j));
      });
    });
  }

  Map map_;
  detail::LinearFit state_;
  detail::Panels<Scalar> packed_;
};

}  // namespace qmcf
