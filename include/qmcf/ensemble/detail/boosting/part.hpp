#pragma once

#include <qmcf/ensemble/detail/boosting/boosted_trees.hpp>
#include <qmcf/ensemble/detail/boosting/constants.hpp>
#include <qmcf/ensemble/detail/parallel_map.hpp>
#include <qmcf/ensemble/detail/part.hpp>

namespace qmcf::detail {

/// Boosted trees, for steps and rare combinations.
template <Real T, Real Single>
class BoostedPart final : public Part<T, Single> {
 public:
  BoostedPart(const StackProblem<T, Single>& problem, std::vector<BoostedTrees<Single>> folds)
      : Part<T, Single>(Baseline::mean), problem_(problem), folds_(std::move(folds)) {}

  QMCF_KEPT [[nodiscard]] Matrix<Single> validation_scores(Index k, const Fold<T, Single>& fold) const override {
    return of_fold(k).validation_scores(fold.rows);
  }

  QMCF_KEPT [[nodiscard]] Index table_count(Index k) const override { return std::ssize(of_fold(k).trees); }

  QMCF_KEPT [[nodiscard]] std::vector<CellTable<Single>> refit(Index k, const Fold<T, Single>& fold,
                                                               T scale) const override {
    return rounded_tables(
        of_fold(k).refit(fold.rows, fold.scores.mean, boosting::trees(score_count(problem_.task)), problem_.progress),
        scale, fold.stream(RandomUse::rounding_of_trees));
  }

 private:
  [[nodiscard]] const BoostedTrees<Single>& of_fold(Index k) const { return folds_[static_cast<std::size_t>(k)]; }

  const StackProblem<T, Single>& problem_;
  std::vector<BoostedTrees<Single>> folds_;
};

template <Real T, Real Single>
void add_boosted_part(PartialStack<T, Single>& stack) {
  const StackProblem<T, Single>& problem = stack.problem;
  if (problem.sample.rows() < boosting::min_rows) return;
  const BoostingOptions options = boosting::trees(score_count(problem.task));
  problem.progress.begin(stages::boosting, problem.folds.count() * options.max_trees);
  std::vector<BoostedTrees<Single>> fits = parallel_map(stack.folds, [&](std::optional<Fold<T, Single>>& fold) {
    auto fit = BoostedTrees<Single>::learn(fold->rows, problem.sample.x.cols(), fold->scores.mean, options,
                                           fold->stream(RandomUse::boosting), problem.progress);
    fold->split_gains = fit.gains;
    return fit;
  });
  BoostedTrees<Single>::trim(fits);
  stack.add(std::make_unique<BoostedPart<T, Single>>(problem, std::move(fits)));
}

}  // namespace qmcf::detail
