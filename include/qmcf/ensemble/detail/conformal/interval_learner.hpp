#pragma once

#include <qmcf/ensemble/detail/conformal/constants.hpp>
#include <qmcf/ensemble/detail/conformal/intervals.hpp>
#include <qmcf/tuning/detail/folds.hpp>

namespace qmcf::detail {

/// Fills in the factors and levels, from some errors over their local sizes. A new row counts as one more of
/// mean weight, which may have the largest.
template <Real T>
void set_levels(ConformalIntervals<T>& intervals, const Vector<T>& factors, const Vector<T>& weights) {
  std::vector<std::pair<T, T>> sorted;
  for (Index i = 0; i < factors.size(); ++i) sorted.emplace_back(factors(i), weights(i));
  std::sort(sorted.begin(), sorted.end());
  intervals.factors = intervals.levels = factors;
  const T total = weights.sum() + weights.squaredNorm() / weights.sum();
  T below = 0;
  for (Index i = 0; const auto& [factor, weight] : sorted) {
    intervals.factors(i) = factor;
    intervals.levels(i++) = (below += weight) / total;
  }
}

/// From the predictions for some rows that a member had not seen. The sizes of the errors are themselves learned in
/// folds, so that no row's factor rests on its own error.
template <Real T, Real Single = float>
ConformalIntervals<T> learn_intervals(Ranks& ranks, const Vector<T>& prediction, const Vector<T>& y,
                                      const WeightedRows& validation, std::uint64_t seed, ProgressTracker& progress) {
  const Vector<T> weights = validation.weights;
  ConformalIntervals<T> intervals{rank_warp<T>(prediction)};
  const Index n = y.size();
  if (n == 0) return intervals;
  const Vector<T> errors = (y - prediction).cwiseAbs();
  const T mean = errors.dot(weights) / weights.sum();
  if (n < conformal::min_rows || mean <= 0) {
    set_levels(intervals, errors, weights);
    return intervals;
  }

  write_ranks(intervals.prediction_ranking, prediction.data(), ranks, ranks.cols() - 1);
  const RankedRows<Single> all{&gamma_loss<Single>, ranks,
                               (errors.array() / mean + conformal::min_size).transpose().template cast<Single>(),
                               weights.template cast<Single>(), n};
  const Folds folds(validation, conformal::folds);
  const auto fold_rows = [&](Index k) { return all.rotated(folds.end(k), folds.size(k)); };
  std::vector<BoostedTrees<Single>> fits(static_cast<std::size_t>(folds.count()));
  parallel_for(folds.count(), [&](Index k) {
    fits[static_cast<std::size_t>(k)] =
        BoostedTrees<Single>::learn(fold_rows(k), ranks.cols(), Matrix<Single>::Zero(1, n), conformal::trees,
                                    RandomStream(~seed).substream(k), progress);
  });
  BoostedTrees<Single>::trim(fits);

  Vector<T> factors = errors.tail(folds.rows());
  for (Index k = 0; BoostedTrees<Single> & fit : fits) {
    const Matrix<Single> logs = fit.validation_scores(fold_rows(k));
    for (Index i = 0; i < logs.size(); ++i) factors(folds.offset(k) + i) /= intervals.size_of(logs(i));
    append_rounded(std::move(fit.trees), 1 / intervals.table_weight / static_cast<T>(folds.count()),
                   RandomStream(seed).substream(k++), intervals.tables);
  }
  set_levels<T>(intervals, factors, weights.tail(folds.rows()));
  return intervals;
}

}  // namespace qmcf::detail
