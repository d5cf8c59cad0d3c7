#pragma once

#include <qmcf/tuning/auto_ridge.hpp>
#include <qmcf/tuning/detail/calibration.hpp>
#include <qmcf/tuning/detail/learned_model.hpp>

namespace qmcf::detail {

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

/// Narrows a range to all but the rarest targets, where that costs the sample little beside each output's `errors`.
template <Real T>
void insure(OutputRange& range, const WeightedRows& sample, const Matrix<T>& guess, const Vector<T>& errors) {
  constexpr T premium = 0.1;  // As a share of the squared error.
  const Index rare = sample.rows() / 500;
  for (Index j = 0; j < guess.cols(); ++j) {
    Vector<T> sorted = sample.y.col(j);
    std::sort(sorted.data(), sorted.data() + sorted.size());
    const T least = sorted(rare);
    const T most = sorted(sorted.size() - 1 - rare);
    const T cost = sample.weights.dot((guess.col(j).cwiseMax(least).cwiseMin(most) - guess.col(j)).cwiseAbs2());
    if (least == most || cost > premium * errors(j) * errors(j) * sample.weights.sum()) continue;
    range.least(j) = std::max(range.least(j), least);
    range.most(j) = std::min(range.most(j), most);
  }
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

template <Real U, Real T>
AutoRidgeModel fit_automatically(const DenseView<U>& x, const Targets& targets, const AutoOptions& options,
                                 bool share_noise) {
  constexpr Index rows_for_range = 4096;
  constexpr Index rows_for_relevance = 512;
  LearnedModel<T> learned("auto_ridge", x, targets, options, share_noise);
  LinearFit fit = learned.fit();
  const LearnedMetric metric = learned.metric();
  const WeightedRows& sample = learned.sample();
  const auto scaled = [&](Index count) {
    WeightedRows rows = sample.middle(0, std::min(count, sample.rows()));
    rows.x = metric.scaling.transform(rows.x);
    return rows;
  };
  RidgeModel<FourierMap<T>> ridge(metric.map, std::move(fit));

  const WeightedRows some = scaled(rows_for_range);
  const Matrix<T> guess = ridge.predict(some.x);
  OutputRange range = output_range(targets, some, guess);
  if (learned.erratic() && metric.held_out_errors.size() > 0)
    insure<T>(range, some, guess, metric.held_out_errors.minCoeff() * learned.deviations());
  const Vector<T> relevance = relevance_of_inputs(ridge, Matrix<T>(scaled(rows_for_relevance).x));
  return {metric.scaling, std::move(ridge), std::move(range),
          Drift{drift_rates<T>(sample.x, relevance), learned.deviations()},
          AutoChoice{metric.metric, metric.lambda, relevance, metric.held_out_errors, metric.lambdas}};
}

#ifdef QMCF_SEPARATE_COMPILATION
template AutoRidgeModel fit_automatically(const DenseView<float>&, const Targets&, const AutoOptions&, bool);
template AutoRidgeModel fit_automatically(const DenseView<double>&, const Targets&, const AutoOptions&, bool);
#endif

}  // namespace qmcf::detail
