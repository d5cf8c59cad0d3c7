#pragma once

#include <qmcf/ensemble/detail/parts.hpp>
#include <qmcf/ensemble/detail/stacking/offsets.hpp>
#include <qmcf/ensemble/detail/stacking/weights.hpp>

namespace qmcf::detail {

/// Learns a stack for one standardised output, or for all the classes. Every part is cross-validated on the same folds,
/// and its out-of-fold scores set its weight. A small sample has more folds than members are kept.
template <Real T = double, Real Single = float>
class StackLearner {
 public:
  StackLearner(Task task, const WeightedRows& sample, const Folds& folds, EncoderLearner<T> encoder,
               const EnsembleOptions& options, ProgressTracker& progress, const Recipe& recipe)
      : problem_{task, sample, folds, std::move(encoder), options, progress, constant_scores<T>(task, sample)},
        stack_(problem_) {
    const auto* const classification = std::get_if<Classification>(&task);
    if (folds.count() == 0 || (classification != nullptr && classification->classes == 1)) {
      validation_scores_ = problem_.constant_scores.transpose().replicate(folds.rows(), 1);
      return;
    }
    add_parts(stack_, recipe);
    choose_weights();
  }

  /// The stack's out-of-fold scores, as validation rows x scores.
  [[nodiscard]] const Matrix<T>& validation_scores() const { return validation_scores_; }

  /// The ranks of the validation rows' design.
  [[nodiscard]] const Ranks& validation_ranks() const { return stack_.validation.ranks; }

  /// Fits the members to some coded rows, which are the sample or all that it was drawn from.
  [[nodiscard]] StackedModel<T> refit(const WeightedRows& rows) {
    const Index count = std::min(problem_.options.members, std::ssize(stack_.folds));
    if (count == 0)
      return {.offsets = problem_.constant_scores, .encoder = problem_.encoder.fitted(rows, problem_.ranking)};
    Index tables = 1;
    T fourier_weight = 0;
    for (Index p = 0; const auto& part : stack_.parts) {
      for (Index k = 0; k < count; ++k) tables += part->table_count(k);
      fourier_weight += part->baseline() == Baseline::fourier ? weights_(p) : 0;
      ++p;
    }
    // Each table's rounding adds a variance of unit^2 / 6.
    const T unit = std::max(stacking::rounding_share * error_ * std::sqrt(6 / static_cast<T>(tables)),
                            stacking::max_table_value / largest_whole / static_cast<T>(count));
    problem_.progress.begin(stages::refit, tables);
    std::vector<std::optional<Member<T>>> members(static_cast<std::size_t>(count));
    const Index run = ceil_div(count, std::max<Index>(stacking::rows_at_once / rows.rows(), 1));
    parallel_blocks(count, run, [&](Index first, Index some) {
      for (Index k = first; k < first + some; ++k)
        members[static_cast<std::size_t>(k)] = refit_member(k, rows, unit * static_cast<T>(count));
    });
    StackedModel<T> model{(1 - fourier_weight) * problem_.constant_scores + offsets_,
                          fourier_weight / static_cast<T>(count), unit};
    for (std::optional<Member<T>>& member : members) model.members.push_back(std::move(*member));
    for (Index p = 0; const auto& part : stack_.parts) {
      if (const T weight = weights_(p++); weight > 0) part->refit_shared(weight, model);
    }
    model.encoder = problem_.encoder.fitted(rows, problem_.ranking);
    if (std::holds_alternative<Classification>(problem_.task) && count > 1) {
      const WeightedRows some = problem_.sample.subsample(stacking::averaging_rows);
      model.offsets += averaging_offsets<T>(model, some.x, problem_.ranked(some, 0));
    }
    return model;
  }

 private:
  /// Gives the first `count` parts their weights, times `trust`, and the others none. Returns the validation rows'
  /// scores.
  Matrix<Single> weigh_first(Index count, T trust = 1) {
    const std::vector<Matrix<Single>> parts(stack_.out_of_fold.begin(), stack_.out_of_fold.begin() + count);
    Matrix<Single> scores;
    weights_.setZero(std::ssize(stack_.parts));
    offsets_.setZero(score_count(problem_.task));
    const bool classify = std::holds_alternative<Classification>(problem_.task);
    // Coordinate descent in the weights and the offsets, which interact only a little.
    for (Index round = 0; round < (classify ? stacking::offset_rounds : 1); ++round) {
      scores = problem_.mean_scores(problem_.folds.rows());
      weights_.head(count) = trust * stacking_weights<T, Single>(
                                         stack_.validation, scores.colwise() + offsets_.template cast<Single>(), parts);
      scores = stacked_scores<T>(std::move(scores), parts, weights_);
      if (classify) offsets_ = calibrating_offsets<T>(stack_.validation, scores);
    }
    return scores.colwise() + offsets_.template cast<Single>();
  }

  /// A shrinkage factor against selection bias: the first part's kernel was chosen on these rows. A
  /// regression keeps it whole, as heavy tails would hide a real gain too.
  [[nodiscard]] T trust_in_first(const Matrix<T>& of_first, const Matrix<T>& of_mean, const WeightedRows& rows) const {
    if (std::holds_alternative<Regression>(problem_.task) || stack_.parts.size() == 1) return 1;
    const T clarity = std::max<T>(paired_z_score(of_first, of_mean, rows), 0) / stacking::z_over_mean;
    const T gain =
        1 - weighted_rmse(of_first, rows.weights).squaredNorm() / weighted_rmse(of_mean, rows.weights).squaredNorm();
    return std::min<T>(std::max(clarity * clarity, gain / stacking::large_gain), 1);
  }

  void choose_weights() {
    const RankedRows<Single>& validation = stack_.validation;
    const auto residuals = [&](const Matrix<Single>& scores) -> Matrix<T> {
      return validation.validation_residuals(scores).transpose().template cast<T>();
    };
    const WeightedRows rows = problem_.sample.tail(validation.rows());
    const Matrix<T> of_first = residuals(weigh_first(1));
    Matrix<Single> scores = weigh_first(std::ssize(stack_.parts));
    const Matrix<T> of_all = residuals(scores);
    const bool related = design_effect(of_all, rows.weights, rows.memberships) >= search::min_design_effect;
    const Matrix<T> of_mean = residuals(problem_.mean_scores(validation.rows()));
    if (paired_z_score(of_all, of_mean, rows) < stacking::z_over_mean) {
      scores = weigh_first(1, trust_in_first(of_first, of_mean, rows));
    } else if (related && paired_z_score(of_all, of_first, rows) < search::z_over_simpler) {
      // Related rows share errors, which the other parts learn by heart.
      scores = weigh_first(1);
    }
    validation_scores_ = scores.transpose().template cast<T>();
    const T rmse = std::sqrt(validation.validation_loss(scores) / validation.weights.sum());
    error_ = PerTask<T>{.regression = rmse, .classification = stacking::error_of_log_odds}[problem_.task];
  }

  /// Its tables hold their weighted values in whole `unit`s. It uses the fold up.
  [[nodiscard]] Member<T> refit_member(Index k, const WeightedRows& rows, T unit) {
    Fold<T, Single> fold = std::move(stack_.fold(k));
    if (fold.final_fourier) fold.fourier = std::move(*fold.final_fourier);
    fold.set_rows(problem_, rows, rows.rows());
    Member<T> member = fold.fourier.member(fold.score_ranking);
    const Index parts = std::ssize(stack_.parts);
    std::vector<std::vector<CellTable<Single>>> of_parts(stack_.parts.size());
    parallel_blocks(parts, rows.rows() <= stacking::max_rows_for_parallel_parts ? 1 : parts,
                    [&](Index first, Index some) {
                      for (Index p = first; p < first + some; ++p) {
                        if (weights_(p) > 0)
                          of_parts.data()[p] = stack_.parts.data()[p]->refit(k, fold, weights_(p) / unit);
                      }
                    });
    std::vector<CellTable<Single>> tables;
    for (std::vector<CellTable<Single>>& own : of_parts) std::ranges::move(own, std::back_inserter(tables));
    member.tables = {tables, score_count(problem_.task)};
    return member;
  }

  StackProblem<T, Single> problem_;
  PartialStack<T, Single> stack_;
  Vector<T> weights_;  // Of the parts.
  Vector<T> offsets_;  // Of the scores, which only classes need.
  Matrix<T> validation_scores_;
  T error_ = 0;  // The typical one of a score.
};

}  // namespace qmcf::detail
