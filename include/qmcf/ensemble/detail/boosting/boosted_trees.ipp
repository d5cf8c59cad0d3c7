#pragma once

#include <qmcf/ensemble/detail/boosting/boosted_trees.hpp>
#include <qmcf/ensemble/detail/boosting/newton_boosting.hpp>
#include <qmcf/ensemble/detail/boosting/split_finder.hpp>

namespace qmcf::detail {

template <Real T>
BoostedTrees<T> BoostedTrees<T>::learn(const RankedRows<T>& data, Index inputs, const Matrix<T>& baseline,
                                       const BoostingOptions& options, RandomStream stream, ProgressTracker& progress) {
  RandomSequence random(stream);
  HistogramSplitFinder<T> finder(data, inputs, random);
  NewtonBoosting<T> boosted(data, baseline, options);
  BoostedTrees fit{{}, {data.validation_loss(baseline)}, {}};
  for (Index count = 1, best = 0; count <= options.max_trees && count < best + best / 4 + boosting::patience; ++count) {
    progress.tick();
    const Index depth = options.min_depth + random.below(options.max_depth - options.min_depth + 1);
    fit.trees.push_back(
        boosted.step(finder.find(boosted.negative_gradient(), boosted.hessian(), depth, options.l2_penalty)));
    fit.losses.push_back(data.validation_loss(boosted.scores()));
    if (fit.losses.back() < fit.losses[static_cast<std::size_t>(best)]) best = count;
  }
  fit.gains = finder.gains();
  return fit;
}

template <Real T>
void BoostedTrees<T>::trim(std::span<BoostedTrees> folds) {
  std::size_t longest = 0;
  for (const BoostedTrees& fold : folds) longest = std::max(longest, fold.losses.size());
  std::vector<T> totals(longest);
  for (const BoostedTrees& fold : folds) {
    for (std::size_t k = 0; k < longest; ++k) totals[k] += fold.losses[std::min(k, fold.trees.size())];
  }
  const auto best = static_cast<std::size_t>(std::min_element(totals.begin(), totals.end()) - totals.begin());
  for (BoostedTrees& fold : folds) fold.trees.resize(std::min(best, fold.trees.size()));
}

template <Real T>
Matrix<T> BoostedTrees<T>::validation_scores(const RankedRows<T>& data) const {
  return sum_of(trees, data.ranks.bottomRows(data.validation_rows()), data.outputs());
}

template <Real T>
std::vector<CellTable<T>> BoostedTrees<T>::refit(const RankedRows<T>& data, const Matrix<T>& baseline,
                                                 const BoostingOptions& options, ProgressTracker& progress) const {
  NewtonBoosting<T> boosted(data, baseline, options);
  std::vector<CellTable<T>> refitted;
  for (const CellTable<T>& tree : trees) {
    progress.tick();
    refitted.push_back(boosted.step(tree.grid));
  }
  return refitted;
}

#ifdef QMCF_SEPARATE_COMPILATION
template struct BoostedTrees<float>;
#endif

}  // namespace qmcf::detail
