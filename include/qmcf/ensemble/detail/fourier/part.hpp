#pragma once

#include <qmcf/ensemble/detail/part.hpp>

namespace qmcf::detail {

/// The Fourier model on its own. It is the baseline that the folds already hold, so it adds nothing to that.
template <Real T, Real Single>
class FourierPart final : public Part<T, Single> {
 public:
  FourierPart() : Part<T, Single>(Baseline::fourier) {}

  QMCF_KEPT [[nodiscard]] Matrix<Single> validation_scores(Index /*k*/, const Fold<T, Single>& fold) const override {
    return Matrix<Single>::Zero(fold.rows.outputs(), fold.rows.validation_rows());
  }
};

/// Learns a kernel in each fold by least squares, for classes too. It comes first, as it also sets the folds up.
template <Real T, Real Single>
void add_fourier_part(PartialStack<T, Single>& stack, const Recipe& recipe) {
  const StackProblem<T, Single>& problem = stack.problem;
  const EnsembleOptions& options = problem.options;
  SearchSettings settings{
      .frequencies = options.features / 2,
      .highest = Metric::free,
      .seed = options.seed,
      .tick = problem.progress,
      .budget = {.frequencies_per_fold = fourier::frequencies_per_fold, .free_rows = fourier::free_stage_rows},
      .variants = options.members,
      .for_stack = true,
      .max_linear_inputs = fourier::max_linear_inputs,
      .min_periodic_levels = fourier::min_periodic_levels,
      .periodic_share_after_kernel = search::periodic_share_after_linear};  // Trees find the weak ones.
  std::erase(settings.stages, &search::warps_stage);                        // The full stage learns the warps too.
  recipe.adjust_search(settings);
  const WeightedRows& sample = problem.sample;
  const Folds& folds = problem.folds;
  problem.progress.begin(stages::fourier, (3 + 2 * folds.count()) * search::stage_iterations);

  const bool classify = std::holds_alternative<Classification>(problem.task);
  WeightedRows standard{sample.x, sample.y.rightCols(score_count(problem.task)), sample.weights, sample.memberships};
  const Vector<T> deviations = classify ? standardise<T>(standard.y, standard.weights) : Vector<T>();
  SelectedKernel<T> selected = search_kernel<T>(standard, settings, false);
  const T typical_hessian = classify ? selected.residuals.cwiseAbs2().mean() * deviations.cwiseAbs2().mean() : 1;

  stack.folds.resize(selected.folds.size());
  parallel_for(folds.count(), [&](Index k) {
    const auto own = static_cast<std::size_t>(k);
    Fold<T, Single>& fold =
        stack.folds[own].emplace(Fold<T, Single>{{std::move(selected.folds[own]), problem.task, typical_hessian},
                                                 {},
                                                 RandomStream(problem.options.seed).substream(k)});
    if (own < selected.refitted.size())
      fold.final_fourier.emplace(std::move(selected.refitted[own]), problem.task, typical_hessian);
    const WeightedRows rows = folds.split(problem.coded, k);
    fold.set_rows(problem, rows, rows.rows() - folds.size(k));
  });
  stack.add(std::make_unique<FourierPart<T, Single>>());
}

}  // namespace qmcf::detail
