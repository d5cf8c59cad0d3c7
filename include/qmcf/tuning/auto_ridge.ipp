#pragma once

#include <qmcf/tuning/auto_ridge.hpp>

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
AutoRidgeModel fit_automatically(const DenseView<U>& x, const Targets& targets, const AutoOptions& options) {
  constexpr std::string_view where = "auto_ridge";
  using Map = FourierMap<T>;
  LearnedKernel learned = learn_kernel(where, x, targets, options);
  const LearnedMetric& metric = learned.metric;

  RidgeAccumulator<Map> sums{metric.map};
  const Index block = std::max<Index>(1024, (Index{1} << 18) / x.cols());
  for (Index first = 0; first < x.rows(); first += block) {
    const Index count = std::min(block, x.rows() - first);
    const Vector<T> weights =
        Vector<T>::NullaryExpr(count, [&](Index i) { return learned.weight_scale * targets.weight(first + i); });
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

  const Matrix<T> scaled = metric.scaling.transform(learned.sample.x);
  return AutoRidgeModel(
      metric.scaling, fitted, output_range(targets, learned.sample, fitted.predict(scaled)),
      AutoChoice{metric.metric, metric.lambda,
                 relevance_of_inputs(fitted, scaled.topRows(std::min<Index>(scaled.rows(), 512)).eval()),
                 metric.held_out_errors});
}

#ifdef QMCF_SEPARATE_COMPILATION
template AutoRidgeModel fit_automatically(const DenseView<float>&, const Targets&, const AutoOptions&);
template AutoRidgeModel fit_automatically(const DenseView<double>&, const Targets&, const AutoOptions&);
#endif

}  // namespace qmcf::detail
