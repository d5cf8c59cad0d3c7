#pragma once

#include <atomic>
#include <qmcf/resampling/detail/folds.hpp>
#include <qmcf/tuning/detail/constants.hpp>
#include <qmcf/tuning/detail/hyperparameter_search.hpp>
#include <qmcf/tuning/detail/search_settings.hpp>

namespace qmcf::detail {

/// A kernel for raw inputs: their warps, the features of the warped inputs, and the ridge penalty.
template <Real T>
struct LearnedKernel {
  InputScaling scaling;
  Basis<T> basis;
  T penalty;

  /// J of its fit to some raw rows, and what that leaves of others. J is infeasible if there is no fit.
  [[nodiscard]] std::pair<T, Matrix<T>> tried_on(const WeightedRows& rows, const WeightedRows& others) const {
    const Evidence<T> evidence(basis, {scaling.transform(rows.x), rows.y, rows.weights});
    const auto fit = evidence.fit(std::max(penalty, search::least_lambda * rows.weights.sum()));
    if (!fit) return {infeasible, others.y};
    return {fit->value, others.y - predictions_of(basis, evidence.model(*fit), scaling.transform(others.x))};
  }
};

/// A kernel for some outputs, and how it did.
template <Real T>
struct SelectedKernel : LearnedKernel<T> {
  Metric metric;
  Matrix<T> residuals;                    ///< Of the held-out rows.
  Vector<T> held_out_errors{};            ///< For each kind of metric tried.
  std::vector<LearnedKernel<T>> folds{};  ///< For a stack, each fold's own.
  /// Those of the variants after their validation rows have joined, if they did.
  std::vector<LearnedKernel<T>> refitted{};
};

/// Over all the outputs, of the last of some rows.
template <Real T>
T pooled_rmse(const Matrix<T>& residuals, const WeightedRows& rows) {
  return std::sqrt(weighted_rmse<T>(residuals, rows.weights.tail(residuals.rows())).cwiseAbs2().mean());
}

/// Keeps the least error of each kind of metric. A kind that was skipped takes the error of the one before it.
template <Real T>
void note_error(Vector<T>& errors, Metric metric, T rmse) {
  const auto kind = static_cast<Index>(metric);
  const Index known = errors.size();
  if (kind >= known) errors.conservativeResizeLike(Vector<T>::Constant(kind + 1, known > 0 ? errors(known - 1) : rmse));
  errors(kind) = kind < known ? std::min(errors(kind), rmse) : rmse;
}

/// Forward selection from the mean, through a linear model and one bandwidth, to ever richer kernels. The first three
/// have so few parameters that the likelihood of all the rows can judge them. The others must win on held-out rows.
template <Real T = double>
class KernelSelection {
 public:
  /// The rows hold positions among the knots.
  KernelSelection(const KernelFamily<T>& family, const WeightedRows& rows, const SearchSettings& settings)
      : family_(family),
        rows_(rows),
        settings_(settings),
        optimiser_(family),
        folds_(rows, settings.variants),
        validation_(rows.tail(folds_.rows())),
        many_clusters_(rows.clusters() >= search::many_rows) {
    const Index room = settings.frequencies - family.periodic_frequencies();
    const Index reserved = search::linear_frequencies(settings.frequencies, family.inputs(), rows.y.cols());
    frequencies_ = room - reserved;
    linear_ = reserved > 0 && family.inputs() <= settings.max_linear_inputs;
  }

  /// Given the `held_out_errors` of a rival, a costly stage is left out unless the error is by then below what the
  /// rival's was.
  [[nodiscard]] SelectedKernel<T> run(const Vector<T>& rival = {}) {
    const Index n = rows_.rows();
    try_linear();
    if (n >= search::single_stage.least_rows && !settings_.stages.empty())
      try_one_bandwidth(KernelCandidate<T>(best_.kernels.front()));
    if (n >= search::scales_stage.least_rows) note_error(errors_, Metric::single, pooled_rmse(best_.residuals, rows_));
    const auto is_promising = [&](Metric metric) {
      const Index before = std::min(rival.size(), static_cast<Index>(metric));
      return errors_.size() > 0 && (before == 0 || errors_.minCoeff() < rival.head(before).minCoeff()) && !wide();
    };
    for (const search::Stage* stage : settings_.stages) {
      // With many rows, the warps' stage can learn the scales too.
      if (kernel_.kernels.empty() || (stage == &search::scales_stage && n >= search::many_rows)) continue;
      if (stage->metric > settings_.highest || n < stage->least_rows) continue;
      if (stage->metric > Metric::diagonal && !is_promising(stage->metric)) continue;
      if (auto next = stage->metric == Metric::free ? run_free(*stage) : run_early(*stage))
        judge(std::move(*next), *stage);
    }

    const bool refit =
        settings_.refit && best_.stage != nullptr && n < search::many_rows && best_.stage->metric != Metric::free;
    SelectedKernel<T> selected{finished(refit && !settings_.for_stack ? refitted(best_.of_fold(0)) : best_.of_fold(0)),
                               best_.stage != nullptr ? best_.stage->metric : Metric::single, best_.residuals, errors_};
    if (settings_.for_stack) add_fold_kernels(selected, refit);
    return selected;
  }

 private:
  /// One kind of kernel, as each fold learned it.
  struct CrossValidated {
    std::vector<KernelCandidate<T>> kernels{};
    Matrix<T> residuals{};
    const search::Stage* stage = nullptr;  ///< Null without a kernel.

    /// Folds may share one.
    [[nodiscard]] const KernelCandidate<T>& of_fold(Index k) const {
      return kernels[static_cast<std::size_t>(k) % kernels.size()];
    }
  };

  void add_fold_kernels(SelectedKernel<T>& selected, bool refit) const {
    for (Index k = 0; k < folds_.count(); ++k) selected.folds.push_back(finished(best_.of_fold(k)));
    std::vector<KernelCandidate<T>> kernels(
        static_cast<std::size_t>(refit ? std::min(settings_.variants, folds_.count()) : 0));
    parallel_for(std::ssize(kernels),
                 [&](Index k) { kernels[static_cast<std::size_t>(k)] = refitted(best_.of_fold(k)); });
    for (const KernelCandidate<T>& kernel : kernels) selected.refitted.push_back(finished(kernel));
  }

  /// Once a kernel is chosen, the held-out rows can help.
  [[nodiscard]] KernelCandidate<T> refitted(const KernelCandidate<T>& kernel) const {
    KernelCandidate<T> start = kernel;
    start.frequencies = std::min(frequencies_, 2 * search::early_frequencies);
    const KernelCandidate<T> end =
        optimiser_.improve(start, *best_.stage,
                           rows_.rows() <= search::very_few_rows ? search::cheap_iterations : search::refit_iterations,
                           rows_, nullptr, tick_for("polish"));
    return end.value != infeasible ? end : kernel;
  }

  [[nodiscard]] LearnedKernel<T> finished(KernelCandidate<T> kernel) const {
    if (kernel.frequencies > 0) kernel.frequencies = frequencies_;
    return {family_.scaling(kernel.parameters, kernel.frequencies == 0), optimiser_.basis(kernel),
            optimiser_.penalty(kernel, 0)};
  }

  /// Among many independent rows, those that no fold holds out are enough for all but the free stage, so the folds
  /// share the others.
  [[nodiscard]] Folds early_folds() const {
    return many_clusters_ && rows_.memberships.empty() ? folds_.merged() : folds_;
  }

  [[nodiscard]] auto tick_for(std::string_view stage) const {
    return [this, stage](T value) { settings_.tick(stage, value); };
  }

  [[nodiscard]] bool wide() const { return search::is_wide(rows_.rows(), family_.inputs()); }

  [[nodiscard]] Index early_count() const {
    if (rows_.rows() <= search::very_few_rows) return std::min(frequencies_, 2 * search::early_frequencies);
    const Index allowed = early_folds().count() > 1 ? settings_.budget.frequencies_per_fold : search::early_frequencies;
    return std::min({frequencies_, settings_.budget.frequencies, allowed});
  }

  /// `learn(k, learning, held)` gives fold k's kernel, from at most `most_rows` rows.
  [[nodiscard]] std::optional<CrossValidated> cross_validate(
      const Folds& folds, Index most_rows,
      FunctionRef<KernelCandidate<T>(Index, const WeightedRows&, const WeightedRows&)> learn) const {
    if (folds.count() == 0) return std::nullopt;
    CrossValidated result{std::vector<KernelCandidate<T>>(static_cast<std::size_t>(folds.count())),
                          Matrix<T>(folds.rows(), rows_.y.cols())};
    std::atomic<bool> failed = false;
    parallel_blocks(folds.count(), settings_.for_stack ? 1 : folds.count(), [&](Index first, Index count) {
      for (Index k = first; k < first + count && !failed; ++k) {
        const WeightedRows training = folds.training(rows_, k, most_rows);
        const WeightedRows validation = folds.validation(rows_, k);
        const KernelCandidate<T>& kernel = result.kernels[static_cast<std::size_t>(k)] = learn(k, training, validation);
        const std::optional<Matrix<T>> residuals = optimiser_.residuals(kernel, training, validation);
        if (residuals) result.residuals.middleRows(folds.offset(k), folds.size(k)) = *residuals;
        if (!residuals) failed = true;
      }
    });
    return failed ? std::nullopt : std::optional(std::move(result));
  }

  [[nodiscard]] std::optional<CrossValidated> unchanged(const KernelCandidate<T>& kernel, Index most_rows) const {
    return cross_validate(early_folds(), most_rows,
                          [&](Index k, const WeightedRows&, const WeightedRows&) { return variant_of(kernel, k); });
  }

  [[nodiscard]] KernelCandidate<T> variant_of(KernelCandidate<T> kernel, Index fold) const {
    kernel.variant = fold % settings_.variants;
    return kernel;
  }

  [[nodiscard]] T z_score(const CrossValidated& own, const CrossValidated& other) const {
    return paired_z_score(own.residuals, other.residuals, validation_);
  }

  void try_linear() {
    const Index n = rows_.rows();
    const KernelCandidate<T> mean{Vector<T>::Zero(family_.size()), 0, false};
    best_ = unchanged(mean, n).value_or(CrossValidated{{mean}, rows_.y.bottomRows(folds_.rows())});
    const KernelCandidate<T> linear = optimiser_.without_kernel(mean.parameters, rows_);
    const auto is_likelier = [&](const KernelCandidate<T>& candidate, const WeightedRows& rows) {
      LinearFit unused;
      return optimiser_.evaluate(mean, rows, nullptr, unused) - candidate.value >
             search::gain_over_mean(family_.inputs()) * static_cast<T>(rows.y.cols());
    };
    if (!is_likelier(linear, rows_)) return;

    // A few wild targets can pass for a slope, but not once all are replaced by their ranks.
    WeightedRows ranked = rows_;
    for (Index j = 0; j < ranked.y.cols(); ++j) {
      Vector<T> sorted = ranked.y.col(j);
      std::sort(sorted.data(), sorted.data() + n);
      for (T& value : ranked.y.col(j)) value = normal_score(sorted, value);
    }
    if (n < search::scales_stage.least_rows ||
        is_likelier(optimiser_.without_kernel(linear.parameters, ranked), ranked))
      best_ = unchanged(linear, n).value_or(best_);
  }

  void try_one_bandwidth(const KernelCandidate<T>& simple) {
    const Index n = rows_.rows();
    const WeightedRows early = rows_.subsample(settings_.budget.rows);
    const KernelCandidate<T> start = optimiser_.scan({simple.parameters, early_count(), linear_},
                                                     rows_.subsample(settings_.budget.scan_rows), tick_for("scan"));
    const KernelCandidate<T> single = optimiser_.improve(
        start, search::single_stage, n <= search::very_few_rows ? search::cheap_iterations : search::single_iterations,
        early, nullptr, tick_for("single"));
    std::optional<CrossValidated> candidate = unchanged(single, settings_.budget.rows);
    if (!candidate) return;
    kernel_ = std::move(*candidate);
    kernel_.stage = &search::single_stage;
    LinearFit unused;
    const T gain = optimiser_.evaluate(simple, early, nullptr, unused) - single.value;
    if (gain > search::gain_over_linear * static_cast<T>(rows_.y.cols()) &&
        z_score(kernel_, best_) > (wide() ? search::wide_z_over_simpler : search::single_stage.z_needed_with_few_rows))
      best_ = kernel_;
  }

  /// A stage starts from the best kernel so far, even if that has not beaten the linear model.
  [[nodiscard]] std::optional<CrossValidated> run_early(const search::Stage& stage) const {
    return cross_validate(early_folds(), settings_.budget.rows,
                          [&](Index k, const WeightedRows& training, const WeightedRows&) {
                            return optimiser_.improve(kernel_.of_fold(k), stage, settings_.budget.iterations, training,
                                                      nullptr, tick_for(to_string(stage.metric)));
                          });
  }

  /// Sparse spectrum regression: every frequency moves. That overfits, so it stops early by the validation rows.
  [[nodiscard]] std::optional<CrossValidated> run_free(const search::Stage& stage) {
    if (!rows_.memberships.empty() && rows_.weights.sum() < static_cast<T>(stage.least_rows)) return std::nullopt;
    if (!many_clusters_ && z_score(kernel_, best_) < 0) return std::nullopt;
    widen_kernel();
    const Index iterations = search::free_iterations(frequencies_, rows_.rows() - folds_.size(0));
    return cross_validate(folds_, settings_.budget.free_rows,
                          [&](Index k, const WeightedRows& training, const WeightedRows& validation) {
                            return optimiser_.improve(kernel_.of_fold(k), stage, iterations, training, &validation,
                                                      tick_for(to_string(stage.metric)));
                          });
  }

  /// Keeps a stage's result if it passes the paired z-test against the kernel before it.
  void judge(CrossValidated next, const search::Stage& stage) {
    next.stage = &stage;
    note_error(errors_, stage.metric, pooled_rmse(next.residuals, rows_));
    const T needed = many_clusters_ ? stage.z_needed_with_many_rows : stage.z_needed_with_few_rows;
    if (z_score(next, kernel_) <= needed) return;
    kernel_ = std::move(next);
    if (best_.stage != nullptr ||
        z_score(kernel_, best_) > std::max(needed, wide() ? search::wide_z_over_simpler : search::z_over_simpler))
      best_ = kernel_;
  }

  /// Gives the free stage's rival the same rows and features.
  void widen_kernel() {
    for (KernelCandidate<T>& kernel : kernel_.kernels) kernel.frequencies = frequencies_;
    const auto wide = cross_validate(
        folds_, settings_.budget.free_rows,
        [&](Index k, const WeightedRows&, const WeightedRows&) { return variant_of(kernel_.of_fold(k), k); });
    if (wide) kernel_ = {wide->kernels, wide->residuals, kernel_.stage};
    if (best_.stage != nullptr || z_score(kernel_, best_) > search::z_over_simpler) best_ = kernel_;
  }

  const KernelFamily<T>& family_;
  const WeightedRows& rows_;
  const SearchSettings& settings_;
  HyperparameterSearch<float, T> optimiser_;
  Folds folds_;
  WeightedRows validation_;  // Those of all the folds.
  bool many_clusters_;
  Index frequencies_;  // Of the kernel, beside the periodic components and the linear term.
  bool linear_;
  CrossValidated best_;
  CrossValidated kernel_;  // The best that has a kernel.
  Vector<T> errors_;
};

}  // namespace qmcf::detail
