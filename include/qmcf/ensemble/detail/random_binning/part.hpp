#pragma once

#include <qmcf/ensemble/detail/part.hpp>
#include <qmcf/ensemble/detail/random_binning/process.hpp>

namespace qmcf::detail {

/// A Gaussian process on random grids, for fine local structure.
template <Real T, Real Single>
class RandomBinningPart final : public Part<T, Single> {
 public:
  /// Learns it in every fold, from the grids of an `earlier` part if there is one.
  RandomBinningPart(PartialStack<T, Single>& stack, Baseline baseline, const RandomBinningPart* earlier)
      : Part<T, Single>(baseline), problem_(stack.problem), grids_(stack.folds.size()), scores_(stack.folds.size()) {
    Single variance = random_binning::initial_variance[problem_.task];
    if (baseline == Baseline::fourier) variance /= random_binning::variance_ratio_of_baselines;
    parallel_for(std::ssize(stack.folds), [&](Index k) {
      const Fold<T, Single>& fold = stack.fold(k);
      GridSampler<T> sampler = sampler_for(fold);
      RandomBinningProcess<Single> process(fold.rows, fold.scores[baseline], problem_.progress);
      grids_[static_cast<std::size_t>(k)] =
          process.learn(sampler, earlier != nullptr ? earlier->grids_of_inputs(k) : WeightedGrids<Single>(), variance);
      scores_[static_cast<std::size_t>(k)] = process.validation_scores();
    });
  }

  QMCF_KEPT [[nodiscard]] Matrix<Single> validation_scores(Index k, const Fold<T, Single>& /*fold*/) const override {
    return scores_[static_cast<std::size_t>(k)];
  }

  QMCF_KEPT [[nodiscard]] Index table_count(Index /*k*/) const override { return random_binning::grids; }

  QMCF_KEPT [[nodiscard]] std::vector<CellTable<Single>> refit(Index k, const Fold<T, Single>& fold,
                                                               T scale) const override {
    RandomBinningProcess<Single> process(fold.rows, fold.scores[this->baseline()], problem_.progress);
    return rounded_tables(process.fit(grids_[static_cast<std::size_t>(k)]), scale,
                          fold.stream(RandomUse::rounding_of_bins, this->baseline()));
  }

 private:
  /// Those of fold k, without their cuts of the Fourier score.
  [[nodiscard]] WeightedGrids<Single> grids_of_inputs(Index k) const {
    WeightedGrids<Single> grids = grids_[static_cast<std::size_t>(k)];
    for (auto& [grid, weight] : grids)
      std::erase_if(grid.axes, [this](const Axis& axis) { return axis.input == problem_.sample.x.cols(); });
    return grids;
  }

  /// The trees have told which inputs matter.
  [[nodiscard]] GridSampler<T> sampler_for(const Fold<T, Single>& fold) const {
    const Vector<T> shares = shares_of(fold.split_gains);
    const Index columns = shares.size();
    Vector<T> chances =
        (shares.array() + random_binning::least_gain_share / static_cast<T>(columns)).pow(random_binning::gain_power);
    // The last column is the Fourier score. For classes it is much surer at training rows than at new ones.
    chances(columns - 1) = this->baseline() == Baseline::fourier ? PerTask<T>{1, 0}[problem_.task] : 0;
    std::vector<Index> levels;
    for (Index j = 0; j < columns; ++j) {
      const Index knots = (j + 1 < columns ? problem_.ranking[levels.size()] : fold.score_ranking).knots.size();
      levels.push_back(knots < few_levels ? knots : top_rank);
      if (knots == 1) chances(j) = 0;
    }
    return {std::move(chances), std::move(levels), fold.stream(RandomUse::random_binning, this->baseline())};
  }

  const StackProblem<T, Single>& problem_;
  std::vector<WeightedGrids<Single>> grids_;  // Of each fold, like the validation scores.
  std::vector<Matrix<Single>> scores_;
};

/// One part on each baseline in turn, for as long as each is clearly the best part so far.
template <Real T, Real Single>
void add_random_binning_parts(PartialStack<T, Single>& stack, const Recipe& recipe) {
  const StackProblem<T, Single>& problem = stack.problem;
  // Each of several scores would need a process of its own, and they add nothing to the trees.
  if (stack.fold(0).split_gains.size() == 0 || score_count(problem.task) > 1) return;
  const RandomBinningPart<T, Single>* earlier = nullptr;
  for (const Baseline baseline : {Baseline::fourier, Baseline::mean}) {
    if (!PerBaseline<bool>{recipe.grids_on_mean, recipe.grids_on_residuals}[baseline]) continue;
    const Single before = stack.least_loss();
    problem.progress.begin(stages::random_binning,
                           problem.folds.count() * random_binning::ticks_per_round * random_binning::rounds);
    auto part = std::make_unique<RandomBinningPart<T, Single>>(stack, baseline, earlier);
    earlier = part.get();
    stack.add(std::move(part));
    if (stack.least_loss() >= random_binning::clear_gain * before) return;
  }
}

}  // namespace qmcf::detail
