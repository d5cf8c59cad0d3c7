#pragma once

#include <qmcf/ensemble/detail/boosting/boosted_trees.hpp>
#include <qmcf/ensemble/detail/boosting/constants.hpp>
#include <qmcf/ensemble/detail/part.hpp>

namespace qmcf::detail {

inline BoostingOptions boosting_options(const Task& task) {
  return {.min_depth = boosting::min_depth,
          .max_depth = boosting::max_depth,
          .max_trees = boosting::max_trees(score_count(task)),
          .learning_rate = boosting::learning_rate,
          .l2_penalty = boosting::l2_penalty(score_count(task))};
}

/// Boosted trees, for steps and rare combinations.
template <Real T, Real Single>
class BoostedPart final : public Part<T, Single> {
 public:
  BoostedPart(const StackProblem<T, Single>& problem, Baseline baseline, std::vector<BoostedTrees<Single>> folds)
      : Part<T, Single>(baseline), problem_(problem), folds_(std::move(folds)) {}

  QMCF_KEPT [[nodiscard]] Matrix<Single> validation_scores(Index k, const Fold<T, Single>& fold) const override {
    return of_fold(k).validation_scores(fold.rows);
  }

  QMCF_KEPT [[nodiscard]] Index table_count(Index k) const override { return std::ssize(of_fold(k).trees); }

  QMCF_KEPT [[nodiscard]] std::vector<CellTable<Single>> refit(Index k, const Fold<T, Single>& fold,
                                                               T scale) const override {
    const Baseline baseline = this->baseline();
    return rounded_tables(
        of_fold(k).refit(fold.rows, fold.scores[baseline], boosting_options(problem_.task), problem_.progress), scale,
        fold.stream(RandomUse::rounding_of_trees, baseline));
  }

 private:
  [[nodiscard]] const BoostedTrees<Single>& of_fold(Index k) const { return folds_[static_cast<std::size_t>(k)]; }

  const StackProblem<T, Single>& problem_;
  std::vector<BoostedTrees<Single>> folds_;
};

template <Real T, Real Single>
void add_boosted_parts(PartialStack<T, Single>& stack, const std::vector<Baseline>& baselines) {
  const StackProblem<T, Single>& problem = stack.problem;
  if (problem.sample.rows() < boosting::min_rows) return;
  const BoostingOptions options = boosting_options(problem.task);
  const Index tasks = std::ssize(baselines) * problem.folds.count();
  problem.progress.begin(stages::boosting, tasks * options.max_trees);

  PerBaseline<std::vector<BoostedTrees<Single>>> fits;
  for (const Baseline baseline : baselines) fits[baseline].resize(stack.folds.size());
  parallel_for(tasks, [&](Index task) {
    const std::size_t k = static_cast<std::size_t>(task) / baselines.size();
    const Baseline baseline = baselines[static_cast<std::size_t>(task) % baselines.size()];
    Fold<T, Single>& fold = *stack.folds[k];
    fits[baseline][k] =
        BoostedTrees<Single>::learn(fold.rows, fold.split_columns(problem.task, baseline), fold.scores[baseline],
                                    options, fold.stream(RandomUse::boosting, baseline), problem.progress);
    if (baseline == baselines.front()) fold.split_gains = fits[baseline][k].gains;
  });
  for (const Baseline baseline : baselines) {
    BoostedTrees<Single>::trim(fits[baseline]);
    stack.add(std::make_unique<BoostedPart<T, Single>>(problem, baseline, std::move(fits[baseline])));
  }
}

}  // namespace qmcf::detail
