#pragma once

#include <qmcf/ensemble/detail/conformal/gap_loadings.hpp>
#include <qmcf/ensemble/detail/conformal/interval_learner.hpp>
#include <qmcf/ensemble/detail/ensemble.hpp>
#include <qmcf/ensemble/detail/stacking/stack_learner.hpp>
#include <qmcf/ensemble/model.hpp>
#include <qmcf/resampling/detail/training_sample.hpp>
#include <qmcf/tuning/detail/calibration.hpp>
#include <qmcf/tuning/detail/permutation_importance.hpp>
#include <qmcf/tuning/detail/screened_targets.hpp>

namespace qmcf::detail {

/// Learns an ensemble for some coded rows. It refers to its arguments.
template <Real T = double>
class EnsembleLearner {
 public:
  EnsembleLearner(std::string_view where, const InputCoder<T>& coder, const Matrix<T>& x, const Targets& targets,
                  const EnsembleOptions& options, Task task, const Recipe& recipe)
      : coder_(coder),
        x_(x),
        structure_(RowStructure::of(where, options, x.rows())),
        screened_(where, view_of(x), targets, structure_,
                  options.cap_targets && std::holds_alternative<Regression>(task)),
        targets_(screened_.targets()),
        options_(options),
        task_(task),
        recipe_(recipe),
        progress_(where, options.progress, PerTask<Index>{targets.y().cols(), 1}[task]),
        sample_(where, view_of(x), targets_,
                {ensemble_fit::max_sampled_rows, options.seed, structure_, options.members,
                 std::holds_alternative<Classification>(task)}),
        folds_(sample_, options.members),
        validation_(sample_.tail(folds_.rows())),
        refit_rows_(rows_beyond_sample()) {
    if (structure_.independent() || refit_rows_.empty()) return;
    refit_memberships_ = structure_.assign_folds(where, refit_rows_, {}, 1, options.seed);
  }

  EnsembleModel learn() {
    auto ensemble = to_shared(Ensemble<T>{coder_, ranking_of<T>(sample_.x)});
    std::visit([&](const auto& task) -> void { ensemble->head = learn_head(task); }, task_);
    ensemble->duplicates =
        DuplicateLookup<T>::of(x_, targets_, structure_, validation_, out_of_fold_, recipe_.max_lookup_numbers);

    // With its look-up, every input would seem to matter.
    const Index rows = std::min(sample_.rows(), std::clamp(ensemble_fit::relevance_entries / x_.cols(),
                                                           ensemble_fit::min_relevance_rows, auto_fit::relevance_rows));
    const Matrix<T> some = sample_.subsample(rows).x;
    const Vector<T> relevance = permutation_importance<T>(
        [&](const Matrix<T>& x) { return ensemble->predict_without_lookup(x); }, some, sample_.x);
    ensemble->extrapolation_rates = extrapolation_rates<T>(sample_.x, relevance);
    for (const Levels& levels : coder_.categories) ensemble->extrapolation_rates(levels.input()) = 0;
    EnsembleSummary summary{ensemble->outputs(), members_, coder_.imputer.by_input(relevance), screened_.capped()};
    if (std::holds_alternative<Regression>(task_))
      learn_gap_loadings<T>(*ensemble, some, validation_, sample_.x, summary.relevance);
    ensemble->reserve_spare();
    progress_.finish();
    return {std::move(ensemble), std::move(summary)};
  }

 private:
  /// All the rows that count, if the sample cannot hold them. Otherwise none.
  [[nodiscard]] std::vector<Index> rows_beyond_sample() const {
    std::vector<Index> rows;
    for (Index i = 0; !sample_.complete && i < x_.rows(); ++i) {
      if (sample_.weight_scale * targets_.weight(i) > ensemble_fit::negligible_weight) rows.push_back(i);
    }
    return rows;
  }

  /// The stack for some columns of y, which `prepare` turns into its targets, and its out-of-fold scores.
  std::pair<StackedModel<T>, Matrix<T>> learn_stack(Index first, Index count,
                                                    FunctionRef<Matrix<T>(const Matrix<T>&)> prepare) {
    const WeightedRows sample{sample_.x, prepare(sample_.y.middleCols(first, count)), sample_.weights,
                              sample_.memberships};
    EncoderLearner<T> encoder(coder_, sample, task_, std::max(sample.rows(), std::ssize(refit_rows_)),
                              RandomStream(options_.seed).substream(-2), progress_, recipe_);
    StackLearner<T> learner(task_, sample, folds_, std::move(encoder), options_, progress_, recipe_);
    WeightedRows all{select_rows(x_, refit_rows_),
                     prepare(select_rows(targets_.y().middleCols(first, count), refit_rows_)),
                     Vector<T>(std::ssize(refit_rows_)), refit_memberships_};
    for (Index i = 0; const Index row : refit_rows_) all.weights(i++) = sample_.scaled_weight(targets_.weight(row));
    if (!refit_rows_.empty()) all.weights *= std::min(1.0, ensemble_fit::max_refit_weight / all.weights.maxCoeff());
    StackedModel<T> model = learner.refit(refit_rows_.empty() ? sample : all);
    members_ = std::ssize(model.members);
    validation_ranks_.push_back(learner.validation_ranks());
    return {std::move(model), learner.validation_scores()};
  }

  ClassificationHead<T> learn_head(Classification task) {
    const T total = sample_.weights.sum();
    const T smoothing = ensemble_fit::label_smoothing_rows * static_cast<T>(task.classes);
    const Vector<T> counts =
        sample_.y.transpose().lazyProduct(sample_.weights).cwiseMax(ensemble_fit::least_class_rows);
    const Eigen::RowVectorX<T> shared = smoothing / counts.sum() * counts;
    auto [model, scores] = learn_stack(0, task.classes, [&](const Matrix<T>& y) -> Matrix<T> {
      return ((total * y).rowwise() + shared) / (total + smoothing);
    });
    out_of_fold_ = softmax<T>(scores, task.classes);
    return {std::move(model), task.classes};
  }

  RegressionHead<T> learn_head(Regression /*task*/) {
    constexpr T wildest = 1e6;  // Rows beyond the sample must not overflow a float.
    RegressionHead<T> head;
    out_of_fold_.resize(folds_.rows(), sample_.y.cols());
    for (Index j = 0; j < sample_.y.cols(); ++j) {
      Matrix<T> column = sample_.y.col(j);
      const T deviation = standardise<T>(column, sample_.weights)(0);
      const T mean = sample_.y(0, j) - deviation * column(0);
      auto [model, scores] = learn_stack(j, 1, [&](const Matrix<T>& y) -> Matrix<T> {
        return ((y.array() - mean) / (deviation > 0 ? deviation : 1)).max(-wildest).min(wildest);
      });
      out_of_fold_.col(j) = mean + deviation * scores.array();
      head.outputs.push_back({std::move(model), {mean, deviation}});
    }
    add_bounds_and_intervals(head);
    return head;
  }

  /// It also clamps the out-of-fold predictions, as the ensemble will its own.
  void add_bounds_and_intervals(RegressionHead<T>& head) {
    for (Index j = 0; RegressionOutput<T> & output : head.outputs) {
      const T rmse = weighted_rmse<T>(validation_.y.col(j) - out_of_fold_.col(j), validation_.weights)(0);
      output.bounds = clear_bounds<T>(targets_, j, validation_, out_of_fold_.col(j), rmse);
      output.scale.least = output.bounds.least;
      output.scale.most = output.bounds.most;
      out_of_fold_.col(j) = out_of_fold_.col(j).cwiseMax(output.bounds.least).cwiseMin(output.bounds.most);
      Ranks& ranks = validation_ranks_[static_cast<std::size_t>(j)];
      output.intervals = learn_intervals<T>(ranks, out_of_fold_.col(j), validation_, j, options_.seed, progress_);
      ++j;
    }
  }

  const InputCoder<T>& coder_;
  const Matrix<T>& x_;
  RowStructure structure_;
  ScreenedTargets screened_;
  const Targets& targets_;
  const EnsembleOptions& options_;
  Task task_;
  const Recipe& recipe_;
  ProgressTracker progress_;
  TrainingSample<T> sample_;
  Folds folds_;
  WeightedRows validation_;  // Those of all the folds.
  std::vector<Index> refit_rows_;
  std::vector<Membership> refit_memberships_;
  Matrix<T> out_of_fold_;                // The predictions for the validation rows, from before they were seen.
  std::vector<Ranks> validation_ranks_;  // Of their design in each stack.
  Index members_ = 0;
};

}  // namespace qmcf::detail
