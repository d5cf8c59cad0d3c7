#pragma once

#include <qmcf/ensemble/detail/parallel_map.hpp>
#include <qmcf/ensemble/detail/part.hpp>
#include <qmcf/ensemble/detail/rough_kernel/search.hpp>
#include <qmcf/ensemble/detail/stacking/weights.hpp>

namespace qmcf::detail {

/// The link under which some outputs, added to `start`, have the least loss on the `validation` rows.
template <Real T, Real Single>
Link<Single> learn_link(const RankedRows<Single>& validation, const Matrix<Single>& start,
                        const Matrix<Single>& outputs) {
  if (validation.loss->is_quadratic()) return {};
  using Scored = std::pair<Single, Link<Single>>;
  const std::vector<Scored> links = parallel_map(rough_kernel::link_widths, [&](Single width) -> Scored {
    Link<Single> link{1 + 3 * width, width, validation.loss->mean(start.leftCols(1))};
    link.factor *= static_cast<Single>(stacking_weights<T, Single>(validation, start, {link(outputs)})(0));
    return {validation.validation_loss(start + link(outputs)), link};
  });
  return std::ranges::min(links, {}, &Scored::first).second;
}

/// Kernel ridge regression with a rough kernel, for what is local but not aligned with the axes. It has no randomness
/// for the members to average, so a stack has one such model.
template <Real T, Real Single>
class RoughKernelPart final : public Part<T, Single> {
 public:
  RoughKernelPart(const StackProblem<T, Single>& problem, std::vector<KernelFold<Single>> folds,
                  KernelSettings<Single> settings)
      : Part<T, Single>(Baseline::mean), problem_(problem), folds_(std::move(folds)), settings_(settings) {}

  /// Whether the rows are few, or a quick fit in the first fold takes enough of the stack's loss away.
  [[nodiscard]] bool is_worth_its_cost(const PartialStack<T, Single>& stack) const {
    if (problem_.sample.rows() <= rough_kernel::pilot_rows) return true;
    const Index count = problem_.folds.size(0);
    const Matrix<Single> outputs = held_out(folds_[0], rough_kernel::pilot_rows, true);
    const RankedRows<Single> validation{
        stack.validation.loss, {}, stack.validation.y.leftCols(count), stack.validation.weights.head(count)};
    const Matrix<Single> start = problem_.mean_scores(count);
    std::vector<Matrix<Single>> parts;
    for (const Matrix<Single>& scores : stack.out_of_fold) parts.emplace_back(scores.leftCols(count));
    const auto stacked_loss = [&] {
      return validation.validation_loss(
          stacked_scores<T>(start, parts, stacking_weights<T, Single>(validation, start, parts)));
    };
    const Single before = stacked_loss();
    parts.push_back(learn_link<T>(validation, start, outputs)(outputs));
    const double gain = 1 - stacked_loss() / before;
    return gain >= (is_exact() ? rough_kernel::exact_gain_needed : rough_kernel::landmark_gain_needed);
  }

  void cross_validate(const RankedRows<Single>& validation) {
    scores_.resize(validation.outputs(), validation.rows());
    parallel_for(std::ssize(folds_), [&](Index k) {
      scores_.middleCols(problem_.folds.offset(k), problem_.folds.size(k)) =
          held_out(folds_[static_cast<std::size_t>(k)], rough_kernel::max_fitted_rows, is_exact());
    });
    link_ = learn_link<T>(validation, problem_.mean_scores(validation.rows()), scores_);
    scores_ = link_(scores_);
    for (const KernelFold<Single>& fold : std::exchange(folds_, {})) {
      if (gains_.size() == 0) gains_.setZero(fold.gains.size());
      gains_ += fold.gains;
    }
  }

  QMCF_KEPT [[nodiscard]] Matrix<Single> validation_scores(Index k, const Fold<T, Single>& /*fold*/) const override {
    return scores_.middleCols(problem_.folds.offset(k), problem_.folds.size(k));
  }

  QMCF_KEPT void refit_shared(T weight, StackedModel<T>& model) const override {
    const RankedRows<Single> rows = problem_.ranked(problem_.sample, problem_.sample.rows());
    Link<Single> link = link_;
    link.factor *= static_cast<Single>(weight);
    model.rough_kernels.push_back(
        fit({&rows, rows.y - rows.loss->mean(problem_.mean_scores(rows.rows())), shares_of(gains_)},
            rough_kernel::max_fitted_rows, is_exact(), link));
  }

 private:
  [[nodiscard]] Index max_centres() const { return rough_kernel::max_centres(problem_.sample.x.cols()); }
  [[nodiscard]] bool is_exact() const { return problem_.sample.rows() <= max_centres(); }

  [[nodiscard]] RoughKernelModel<Single> fit(const KernelFold<Single>& fold, Index max_rows, bool exact,
                                             const Link<Single>& link = {}) const {
    problem_.progress.tick();
    const RoughKernel<Single> kernel = settings_.kernel(fold, problem_.ranking);
    const KernelRows<Single> rows(kernel, *fold.rows, fold.targets,
                                  evenly_spread(0, fold.rows->training_rows, max_rows));
    if (exact) return fit_exactly(kernel, rows, settings_.noise, link);
    return fit_on_landmarks(kernel, rows, settings_.noise, std::min(rough_kernel::landmarks, max_centres()),
                            problem_.progress, link);
  }

  /// The outputs at a fold's validation rows.
  [[nodiscard]] Matrix<Single> held_out(const KernelFold<Single>& fold, Index max_rows, bool exact) const {
    return fit(fold, max_rows, exact).scores(fold.rows->ranks, fold.rows->training_rows);
  }

  const StackProblem<T, Single>& problem_;
  std::vector<KernelFold<Single>> folds_;  // Until they are cross-validated.
  KernelSettings<Single> settings_;
  Eigen::VectorXd gains_;  // Of all the folds.
  Link<Single> link_;
  Matrix<Single> scores_;  // Of all the validation rows.
};

template <Real T, Real Single>
void add_rough_kernel_part(PartialStack<T, Single>& stack) {
  const StackProblem<T, Single>& problem = stack.problem;
  if (stack.fold(0).split_gains.sum() <= 0) return;
  problem.progress.begin(stages::rough_kernel, 25 * problem.folds.count());
  std::vector<KernelFold<Single>> folds;
  for (const std::optional<Fold<T, Single>>& fold : stack.folds)
    folds.push_back(
        {&fold->rows, fold->rows.y - fold->rows.loss->mean(fold->scores.mean), shares_of(fold->split_gains)});
  const KernelSettings<Single> settings = RoughKernelSearch<Single>(folds, problem.ranking, problem.progress).best();
  auto part = std::make_unique<RoughKernelPart<T, Single>>(problem, std::move(folds), settings);
  if (!part->is_worth_its_cost(stack)) return;
  part->cross_validate(stack.validation);
  stack.add(std::move(part));
}

}  // namespace qmcf::detail
