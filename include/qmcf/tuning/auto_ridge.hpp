#pragma once

#include <qmcf/ridge/accumulator.hpp>
#include <qmcf/tuning/learn_metric.hpp>

namespace qmcf {

/// What `auto_ridge` chose.
struct AutoChoice {
  Metric metric = Metric::single;
  double lambda = 0;

  /// Each input's share, adding up to 1, of how much the predictions change when that input is shuffled.
  Eigen::VectorXd relevance;

  Eigen::VectorXd held_out_errors;  ///< As in `LearnedMetric`.
};

namespace detail {

/// What each output's predictions are clamped to.
struct OutputRange {
  Eigen::VectorXd least;
  Eigen::VectorXd most;
};

/// A template only so that programs that do not use it do not compile it.
template <FeatureMap Map>
class AutoModel {
 public:
  using Scalar = double;

  [[nodiscard]] Index inputs() const { return ridge_.inputs(); }
  [[nodiscard]] Index outputs() const { return ridge_.outputs(); }
  [[nodiscard]] const AutoChoice& choice() const { return choice_; }
  [[nodiscard]] const InputScaling& scaling() const { return scaling_; }

  /// The model of the scaled inputs.
  [[nodiscard]] const RidgeModel<Map>& ridge() const { return ridge_; }

  /// Takes raw inputs. One row per row of x and one column per output.
  template <DenseRows X>
  [[nodiscard]] Eigen::MatrixXd predict(const X& x) const {
    check_entries("predict", "the predictions", x.rows(), outputs());
    Eigen::MatrixXd guess(x.rows(), outputs());
    predict(x, guess);
    return guess;
  }

  /// The same, into the caller's storage. One row allocates nothing and starts no thread.
  template <DenseRows X, Storage<double> Out>
  void predict(const X& x, Out&& out) const {
    write(view_of(stored(x)), output_of(out));
  }

  /// The standard deviation of a new observation about each prediction.
  template <DenseRows X>
  [[nodiscard]] Eigen::MatrixXd predict_std(const X& x) const {
    return ridge_.predict_std(scaling_.transform(x));
  }

 private:
  friend Access;

  AutoModel(InputScaling scaling, RidgeModel<Map> ridge, OutputRange range, AutoChoice choice)
      : scaling_(std::move(scaling)), ridge_(std::move(ridge)), state_(std::move(range)), choice_(std::move(choice)) {}

  template <class View>
  void write(const View& x, Output<double> out) const {
    check_equal("predict", "x.cols()", x.cols(), "the model's inputs", inputs());
    check_output("predict", out, x.rows(), outputs());
    check_finite("predict", "x", x);
    parallel_blocks(x.rows(), 64, [&](Index first, Index count) {
      Scratch<double> storage(count * inputs());
      Eigen::Map<Eigen::MatrixXd> scaled(storage.data(), count, inputs());
      apply_warps(scaling_.warps(), x, first, scaled);
      auto guess = out.middleRows(first, count);
      ridge_.predict(scaled, guess);
      for (Index j = 0; j < outputs(); ++j)
        guess.col(j) = guess.col(j).cwiseMax(state_.least(j)).cwiseMin(state_.most(j));
    });
  }

  InputScaling scaling_;
  RidgeModel<Map> ridge_;
  OutputRange state_;
  AutoChoice choice_;
};

/// An output is clamped to its training range if that lowers the error on `sample` by a clear margin, as it does for
/// targets that are capped or take few values. A smooth target is left free to pass the range.
template <Real T>
OutputRange output_range(const Targets& targets, const WeightedRows& sample, const Matrix<T>& guess) {
  const Vector<T> widest = Vector<T>::Constant(guess.cols(), std::numeric_limits<double>::max());
  OutputRange range{-widest, widest};
  for (Index j = 0; j < guess.cols(); ++j) {
    double least = widest(j);
    double most = -widest(j);
    for (Index i = 0; i < targets.y().rows(); ++i) {
      if (targets.weight(i) == 0) continue;
      least = std::min(least, targets.y()(i, j));
      most = std::max(most, targets.y()(i, j));
    }
    const auto gain_from = [&](const Vector<T>& clamped) {
      const double before = sample.weights.dot((guess.col(j) - sample.y.col(j)).cwiseAbs2());
      return (clamped.array() != guess.col(j).array()).count() >= 5 &&
             sample.weights.dot((clamped - sample.y.col(j)).cwiseAbs2()) < 0.999 * before;
    };
    if (gain_from(guess.col(j).cwiseMax(least))) range.least(j) = least;
    if (gain_from(guess.col(j).cwiseMin(most))) range.most(j) = most;
  }
  return range;
}

template <class Model, Real T>
Vector<T> relevance_of_inputs(const Model& model, Matrix<T> x) {
  const Matrix<T> guess = model.predict(x);
  const Vector<T> spreads = (guess.rowwise() - guess.colwise().mean()).colwise().norm().cwiseMax(1e-300);
  Vector<T> changes(x.cols());
  for (Index j = 0; j < x.cols(); ++j) {
    x.col(j).reverseInPlace();  // The rows are in random order.
    changes(j) = ((model.predict(x) - guess) * spreads.cwiseInverse().asDiagonal()).squaredNorm();
    x.col(j).reverseInPlace();
  }
  return changes / (changes.sum() > 0 ? changes.sum() : 1);
}

template <Real U>
auto fit_automatically(const DenseView<U>& x, const Targets& targets, const AutoOptions& options) {
  constexpr std::string_view where = "auto_ridge";
  using Map = FourierMap<Deferred<double, U>>;
  LearnedKernel learned = learn_kernel(where, x, targets, options);
  const LearnedMetric& metric = learned.metric;

  RidgeAccumulator<Map> sums{metric.map};
  const Index block = std::max<Index>(1024, (Index{1} << 18) / x.cols());
  for (Index first = 0; first < x.rows(); first += block) {
    const Index count = std::min(block, x.rows() - first);
    const Eigen::VectorXd weights =
        Eigen::VectorXd::NullaryExpr(count, [&](Index i) { return learned.weight_scale * targets.weight(first + i); });
    sums.add(metric.scaling.transform(x.middleRows(first, count)), targets.y().middleRows(first, count), weights);
    report(where, options.progress, {"rows", first + count, x.rows()});
  }
  const auto& total = sums_of(sums);
  LinearFit fit = solve_directly(where, normal_equations(total.products.total(), total.shift, kind_of<Map>, true),
                                 {.lambda = metric.lambda, .uncertainty = true});
  auto posterior = std::make_shared<Posterior>(*fit.posterior);
  posterior->noise = posterior->noise.cwiseProduct(learned.optimism);
  fit.posterior = std::move(posterior);
  const RidgeModel<Map> fitted(metric.map, std::move(fit));

  const DeferredMatrix<U> scaled = metric.scaling.transform(learned.sample.x);
  return Access::make<AutoModel<Map>>(
      metric.scaling, fitted, output_range(targets, learned.sample, fitted.predict(scaled)),
      AutoChoice{metric.metric, metric.lambda,
                 relevance_of_inputs(fitted, scaled.topRows(std::min<Index>(scaled.rows(), 512)).eval()),
                 metric.held_out_errors});
}

}  // namespace detail

/// A model of raw inputs, with its scaling inside. An immutable value, safe to share between threads.
using AutoRidgeModel = detail::AutoModel<FourierMap<>>;

/// Kernel regression with nothing to choose: `learn_metric`, and then a fit to all the rows. The same data, options and
/// number of threads give the same model. Only the ratios of the weights matter.
template <DenseRows X, DenseRows Y, detail::SampleWeights W>
[[nodiscard]] AutoRidgeModel auto_ridge(const X& x, const Y& y, const W& weights, const AutoOptions& options = {}) {
  detail::check_auto_options("auto_ridge", options, x.rows(), x.cols());
  return detail::fit_automatically(detail::view_of(detail::stored(x)),
                                   detail::Targets("auto_ridge", x.rows(), y, weights), options);
}

template <DenseRows X, DenseRows Y>
[[nodiscard]] AutoRidgeModel auto_ridge(const X& x, const Y& y, const AutoOptions& options = {}) {
  return auto_ridge(x, y, detail::Unweighted{}, options);
}

}  // namespace qmcf
