#pragma once

#include <atomic>
#include <qmcf/tuning/detail/held_out.hpp>
#include <qmcf/tuning/detail/metric_stages.hpp>

namespace qmcf::detail {

/// What a search may use.
struct Allowance {
  Index frequencies;
  Metric highest;
  std::uint64_t seed;
  FunctionRef<void(std::string_view stage, double value)> tick;

  /// If positive, so many folds learn side by side, each with frequencies of its own, and any thread may tick.
  Index members = 0;

  SearchEffort effort{};

  [[nodiscard]] Index variants() const { return std::max<Index>(members, 1); }
};

/// How many of some frequencies the linear term beside a kernel takes: one per input if they are few, and otherwise one
/// per output, along its fitted slopes.
constexpr Index linear_slots(Index frequencies, Index inputs, Index outputs) {
  return std::min(inputs <= frequencies / 32 ? inputs : std::min(inputs, outputs), frequencies / 8);
}

template <Real T>
struct LearnedKernel {
  std::vector<Warp> warps;
  Basis<T> basis;
  T penalty;
  bool straight;  ///< Whether it has neither a kernel nor a bent input.
};

/// A kernel for some outputs, and how it did.
template <Real T>
struct Learned : LearnedKernel<T> {
  Metric metric;
  Matrix<T> residuals;                    ///< Of the held-out rows.
  Vector<T> held_out_errors;              ///< For each kind of metric tried.
  std::vector<LearnedKernel<T>> folds{};  ///< With members, each fold's own.
  std::vector<LearnedKernel<T>>
      polished{};  ///< Those of the members, after their held-out rows have helped, if they did.
};

/// Climbs from the mean, through a linear model and one bandwidth, to ever richer kernels. The first three have so few
/// parameters that the likelihood of all the rows can judge them. The others must win on held-out rows.
template <Real T = double>
class Climb {
 public:
  /// The rows hold positions among the knots.
  Climb(const KernelFamily<T>& family, const WeightedRows& rows, const Allowance& allowance)
      : family_(family),
        rows_(rows),
        allowance_(allowance),
        search_(family, rows.rows()),
        folds_(rows.rows(), allowance.variants()),
        held_weights_(rows.weights.tail(folds_.rows())) {
    const Index room = allowance.frequencies - family.tone_frequencies();
    const Index linear_frequencies = linear_slots(allowance.frequencies, family.inputs(), rows.y.cols());
    frequencies_ = room - linear_frequencies;
    linear_ = linear_frequencies > 0 && (allowance.members == 0 || family.inputs() <= member_linear_inputs);
  }

  /// The costly stages are left out unless the held-out error is by then below `bar`.
  [[nodiscard]] Learned<T> run(T bar = infeasible) {
    const Index n = rows_.rows();
    try_linear();
    if (n >= single_stage.least_rows) try_one_bandwidth(Candidate<T>(best_.kernels.front()));
    note_error(Metric::single, best_);
    if (!kernel_.kernels.empty()) {
      if (n < many_rows) attempt(scales_stage);
      attempt(warps_stage);
      if (errors_.size() > 0 && errors_.minCoeff() < bar && !wide()) {
        attempt(full_stage);
        attempt(free_stage);
      }
    }

    const bool polish = best_.stage != nullptr && n < many_rows && best_.stage->metric != Metric::free;
    const Index members = std::min(allowance_.members, folds_.count());
    Learned<T> learned{finished(polish && allowance_.members == 0 ? polished(best_.of_fold(0)) : best_.of_fold(0)),
                       best_.stage != nullptr ? best_.stage->metric : Metric::single, best_.residuals, errors_};
    for (Index k = 0; members > 0 && k < folds_.count(); ++k) learned.folds.push_back(finished(best_.of_fold(k)));
    if (polish && members > 0) {
      std::vector<Candidate<T>> kernels(static_cast<std::size_t>(members));
      parallel_for(members, [&](Index k) { kernels[static_cast<std::size_t>(k)] = polished(best_.of_fold(k)); });
      for (const Candidate<T>& kernel : kernels) learned.polished.push_back(finished(kernel));
    }
    return learned;
  }

 private:
  /// One kind of kernel, as each fold learned it.
  struct Contender {
    std::vector<Candidate<T>> kernels{};
    Matrix<T> residuals{};
    const Stage* stage = nullptr;  ///< Null without a kernel.

    /// Folds may share one.
    [[nodiscard]] const Candidate<T>& of_fold(Index k) const {
      return kernels[static_cast<std::size_t>(k) % kernels.size()];
    }
  };

  /// Once a kernel is chosen, the held-out rows can help.
  [[nodiscard]] Candidate<T> polished(const Candidate<T>& kernel) const {
    Candidate<T> start = kernel;
    start.frequencies = std::min(frequencies_, 2 * early_frequencies);
    const Candidate<T> end =
        search_.improve(start, best_.stage->steps, rows_.rows() <= very_few_rows ? cheap_iterations : polish_iterations,
                        rows_, nullptr, tick_for("polish"));
    return end.value != infeasible ? end : kernel;
  }

  [[nodiscard]] LearnedKernel<T> finished(Candidate<T> kernel) const {
    if (kernel.frequencies > 0) kernel.frequencies = frequencies_;
    return {family_.warps(kernel.parameters), search_.basis(kernel), search_.penalty(kernel, 0),
            kernel.frequencies == 0 && family_.part(kernel.parameters, Group::kinks).isZero(0)};
  }

  /// Among many rows, those that no fold holds out are enough for all but the free stage, so the folds share the
  /// others.
  [[nodiscard]] Folds early_folds() const { return rows_.rows() < many_rows ? folds_ : folds_.merged(); }

  [[nodiscard]] auto tick_for(std::string_view stage) const {
    return [this, stage](T value) { allowance_.tick(stage, value); };
  }

  [[nodiscard]] bool wide() const { return is_wide(rows_.rows(), family_.inputs()); }

  [[nodiscard]] Index free_rows() const { return allowance_.members > 0 ? member_rows : rows_.rows(); }

  [[nodiscard]] Index early_count() const {
    if (rows_.rows() <= very_few_rows) return std::min(frequencies_, 2 * early_frequencies);
    const Index for_linear =
        linear_ ? std::min(family_.inputs() / 2, early_frequencies / 8) : 0;  // So that it adds no time.
    const bool each_its_own = allowance_.members > 0 && early_folds().count() > 1;
    return std::min({frequencies_, allowance_.effort.frequencies,
                     (each_its_own ? 3 * early_frequencies / 4 : early_frequencies) - for_linear});
  }

  /// `learn(k, learning, held)` gives fold k's kernel, from at most `most_rows` rows.
  [[nodiscard]] std::optional<Contender> contend(
      const Folds& folds, Index most_rows,
      FunctionRef<Candidate<T>(Index, const WeightedRows&, const WeightedRows&)> learn) const {
    if (folds.count() == 0) return std::nullopt;
    Contender result{std::vector<Candidate<T>>(static_cast<std::size_t>(folds.count())),
                     Matrix<T>(folds.rows(), rows_.y.cols())};
    std::atomic<bool> failed = false;
    parallel_blocks(folds.count(), allowance_.members > 0 ? 1 : folds.count(), [&](Index first, Index count) {
      for (Index k = first; k < first + count && !failed; ++k) {
        const WeightedRows learning = folds.learning(rows_, k, most_rows);
        const WeightedRows held = folds.held(rows_, k);
        const Candidate<T>& kernel = result.kernels[static_cast<std::size_t>(k)] = learn(k, learning, held);
        const std::optional<Matrix<T>> residuals = search_.residuals(kernel, learning, held);
        if (residuals) result.residuals.middleRows(folds.offset(k), folds.size(k)) = *residuals;
        if (!residuals) failed = true;
      }
    });
    return failed ? std::nullopt : std::optional(std::move(result));
  }

  [[nodiscard]] std::optional<Contender> unchanged(const Candidate<T>& kernel, Index most_rows) const {
    return contend(early_folds(), most_rows,
                   [&](Index k, const WeightedRows&, const WeightedRows&) { return variant_of(kernel, k); });
  }

  [[nodiscard]] Candidate<T> variant_of(Candidate<T> kernel, Index fold) const {
    kernel.variant = fold % allowance_.variants();
    return kernel;
  }

  [[nodiscard]] T lead(const Contender& own, const Contender& other) const {
    return lead_over(own.residuals, other.residuals, held_weights_);
  }

  void note_error(Metric metric, const Contender& contender) {
    if (rows_.rows() < scales_stage.least_rows) return;
    const T rmse = std::sqrt(errors_of(contender.residuals, held_weights_).cwiseAbs2().mean());
    const auto kind = static_cast<Index>(metric);
    if (kind == errors_.size()) errors_.conservativeResizeLike(Vector<T>::Constant(kind + 1, rmse));
    if (kind < errors_.size()) errors_(kind) = std::min(errors_(kind), rmse);
  }

  void try_linear() {
    const Index n = rows_.rows();
    const Candidate<T> mean{Vector<T>::Zero(family_.size()), 0, false};
    best_ = unchanged(mean, n).value_or(Contender{{mean}, rows_.y.bottomRows(folds_.rows())});
    Candidate<T> linear = search_.without_kernel(mean.parameters, rows_);
    if (const Vector<T> flat_tails = family_.tamed(); !flat_tails.isZero(0)) {
      Candidate<T> tamed = search_.without_kernel(flat_tails, rows_);
      if (tamed.value < linear.value - gain_over_linear * static_cast<T>(rows_.y.cols())) linear = std::move(tamed);
    }
    const auto is_likelier = [&](const Candidate<T>& candidate, const WeightedRows& rows) {
      LinearFit unused;
      return search_.evaluate(mean, rows, nullptr, unused) - candidate.value >
             gain_over_mean(family_.inputs()) * static_cast<T>(rows.y.cols());
    };
    if (!is_likelier(linear, rows_)) return;

    // A few wild targets can pass for a slope, but not once all are replaced by their ranks.
    WeightedRows ranked = rows_;
    for (Index j = 0; j < ranked.y.cols(); ++j) {
      Vector<T> sorted = ranked.y.col(j);
      std::sort(sorted.data(), sorted.data() + n);
      for (T& value : ranked.y.col(j)) value = normal_score(sorted, value);
    }
    if (n < scales_stage.least_rows || is_likelier(search_.without_kernel(linear.parameters, ranked), ranked))
      best_ = unchanged(linear, n).value_or(best_);
  }

  void try_one_bandwidth(const Candidate<T>& simple) {
    const Index n = rows_.rows();
    const WeightedRows early = rows_.middle(0, std::min(n, allowance_.effort.rows));
    const Candidate<T> start =
        search_.scan({simple.parameters, early_count(), linear_},
                     rows_.middle(0, std::min(n, allowance_.effort.scan_rows)), tick_for("scan"));
    const Candidate<T> single =
        search_.improve(start, single_stage.steps, n <= very_few_rows ? cheap_iterations : single_iterations, early,
                        nullptr, tick_for("single"));
    std::optional<Contender> contender = unchanged(single, allowance_.effort.rows);
    if (!contender) return;
    kernel_ = std::move(*contender);
    kernel_.stage = &single_stage;
    LinearFit unused;
    const T gain = search_.evaluate(simple, early, nullptr, unused) - single.value;
    if (gain > gain_over_linear * static_cast<T>(rows_.y.cols()) &&
        lead(kernel_, best_) > (wide() ? wide_lead_over_linear : single_stage.lead_of_few))
      best_ = kernel_;
  }

  /// Runs a stage from the best kernel so far, even if that has not beaten the linear model.
  void attempt(const Stage& stage) {
    const Index n = rows_.rows();
    if (stage.metric > allowance_.highest || n < stage.least_rows) return;

    const bool free = stage.metric == Metric::free;
    if (free && n < many_rows && lead(kernel_, best_) < 0) return;
    if (free) widen_kernel();
    const Index iterations = free ? free_iterations(frequencies_, n - folds_.size(0))
                             : n <= very_few_rows && &stage == &scales_stage ? cheap_iterations
                                                                             : allowance_.effort.iterations;
    std::optional<Contender> next =
        contend(free ? folds_ : early_folds(), free ? free_rows() : allowance_.effort.rows,
                [&](Index k, const WeightedRows& learning, const WeightedRows& held) {
                  Candidate<T> start = kernel_.of_fold(k);
                  if (free) {
                    family_.part(start.parameters, Group::bandwidth)(0) += free_bandwidth_boost;
                    family_.part(start.parameters, Group::noise)(0) += free_noise_boost;
                  }
                  return search_.improve(start, stage.steps, iterations, learning, free ? &held : nullptr,
                                         tick_for(to_string(stage.metric)));
                });
    if (!next) return;
    next->stage = &stage;
    note_error(stage.metric, *next);
    const T needed = n < many_rows ? stage.lead_of_few : stage.lead_of_many;
    if (lead(*next, kernel_) <= needed) return;
    kernel_ = std::move(*next);
    if (best_.stage != nullptr ||
        lead(kernel_, best_) > std::max(needed, wide() ? wide_lead_over_linear : lead_over_linear))
      best_ = kernel_;
  }

  /// Gives the free stage's rival the same rows and features.
  void widen_kernel() {
    for (Candidate<T>& kernel : kernel_.kernels) kernel.frequencies = frequencies_;
    const auto wide = contend(folds_, free_rows(), [&](Index k, const WeightedRows&, const WeightedRows&) {
      return variant_of(kernel_.of_fold(k), k);
    });
    if (wide) kernel_ = {wide->kernels, wide->residuals, kernel_.stage};
    if (best_.stage != nullptr || lead(kernel_, best_) > lead_over_linear) best_ = kernel_;
  }

  const KernelFamily<T>& family_;
  const WeightedRows& rows_;
  const Allowance& allowance_;
  MetricSearch<float, T> search_;
  Folds folds_;
  Vector<T> held_weights_;
  Index frequencies_;  // Of the kernel, beside the tones and the linear term.
  bool linear_;
  Contender best_;
  Contender kernel_;  // The best that has a kernel.
  Vector<T> errors_;
};

}  // namespace qmcf::detail
