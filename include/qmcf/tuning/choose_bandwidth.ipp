#pragma once

#include <map>
#include <numbers>
#include <qmcf/resampling/detail/training_sample.hpp>
#include <qmcf/tuning/choose_bandwidth.hpp>
#include <qmcf/tuning/metric.hpp>

namespace qmcf::detail {

template <Real T>
BandwidthChoice<T> search_factors(FunctionRef<LambdaChoice(double)> trial, const BandwidthOptions& options) {
  const std::string_view where = "choose_bandwidth";
  constexpr Index max_trials = 24;
  for (const double factor : options.factors) check_positive(where, "an entry of factors", factor);
  std::map<T, LambdaChoice> trials;
  T best = 0;
  const auto attempt = [&](T factor) {
    trials[factor] = trial(factor);
    if (best == 0 || trials[factor].score < trials[best].score) best = factor;
    report(where, options.progress,
           {"bandwidth", std::ssize(trials), options.factors.empty() ? max_trials : std::ssize(options.factors),
            trials[best].score});
  };
  // Where a target looks like noise the score is flat, and no descent would find a quick wave. The wave's valley is
  // wider than a factor of 4, though. Ties go to the earlier factor.
  const std::vector<T> coarse{1, 4, 0x1p-2, 16, 0x1p-4, 64, 0x1p-6, 0x1p-8, 0x1p-10};
  for (const T factor : options.factors.empty() ? coarse : options.factors) attempt(factor);
  if (options.factors.empty()) {
    while (std::ssize(trials) < max_trials - 2 && !(trials.contains(best / 2) && trials.contains(2 * best))) {
      attempt(trials.contains(best / 2) ? 2 * best : best / 2);
    }
    for (const T factor : {best / std::numbers::sqrt2, best * std::numbers::sqrt2}) attempt(factor);
  }

  BandwidthChoice<T> choice{.kernel = best, .factor = best, .lambda = trials[best].lambda};
  for (auto& [factor, scores] : trials) {
    choice.factors.push_back(factor);
    choice.trials.push_back(std::move(scores));
  }
  return choice;
}

template <class View, Real T>
T independent_rows(const View& x, const Targets& targets, bool weights_are_counts) {
  const std::string_view where = "choose_bandwidth";
  constexpr Index max_rows = 32768;
  constexpr Index sketch_columns =
      8;  // Random mixtures of sparse inputs, which keep equal rows equal and others apart.
  check_finite(where, "x", x);
  targets.check_summable<T>(where);
  check_total_weight(where, targets.total_weight(), weight_limit<T>);
  if constexpr (SparseRows<View>) {
    Matrix<T> sketch = Matrix<T>::Zero(x.rows(), sketch_columns);
    for (Index i = 0; i < x.rows(); ++i) {
      for (typename View::InnerIterator entry(x, i); entry; ++entry) {
        for (Index k = 0; k < sketch_columns; ++k)
          sketch(i, k) += entry.value() * (RandomStream(0).uniform(entry.col() * sketch_columns + k) - 0.5);
      }
    }
    return independent_rows(view_of(sketch), targets, weights_are_counts);
  } else {
    const SamplingPlan plan{
        .max_rows = max_rows, .structure = {.weights_are_counts = weights_are_counts}, .trim = false};
    return targets.total_weight() * TrainingSample<T>(where, x, targets, plan).weight_scale;
  }
}

QMCF_INLINE std::vector<FoldCell> fold_cells(const RowStructure& structure, const Targets& targets) {
  std::vector<Index> rows = range_of(0, targets.y().rows());
  std::erase_if(rows, [&](Index i) { return targets.weight(i) == 0; });
  std::vector<FoldCell> cells = fold_cells(structure.assign_folds("choose_bandwidth", rows, {}, 1, 0));
  for (FoldCell& cell : cells) cell.rows = selected(rows, cell.rows);
  return cells;
}

#ifdef QMCF_SEPARATE_COMPILATION
template double independent_rows(const DenseView<float>&, const Targets&, bool);
template double independent_rows(const DenseView<double>&, const Targets&, bool);
template double independent_rows(const SparseView<float>&, const Targets&, bool);
template double independent_rows(const SparseView<double>&, const Targets&, bool);
template BandwidthChoice<double> search_factors(FunctionRef<LambdaChoice(double)>, const BandwidthOptions&);
#endif

}  // namespace qmcf::detail
