#pragma once

#include <qmcf/ensemble/detail/member_learner.hpp>
#include <qmcf/ensemble/detail/stacking/weights.hpp>
#include <qmcf/ensemble/options.hpp>

namespace qmcf::detail {

/// Learns a blend for one standardised output, or for all the classes. Each fold of the sample is held out from one
/// member, and together the folds set the weights of the parts. A small sample has more folds than members are kept.
template <Real T = double, Real Single = float>
class StackLearner {
  using Learner = MemberLearner<T, Single>;

  static constexpr Index least_rows_for_grids = 30;

 public:
  StackLearner(const WeightedRows& sample, const std::vector<Warp>& ranking, Index classes,
               const EnsembleOptions& options, ProgressTracker& progress)
      : sample_(sample),
        options_(options),
        setting_{ranking, classes, mean_scores(sample, classes), progress},
        folds_(sample.rows(), options.members) {
    if (folds_.count() == 0 || classes == 1) {
      held_scores_ = setting_.means.transpose().replicate(folds_.rows(), 1);
      return;
    }
    learn_waves();
    validation_ = setting_.task_of(sample.middle(sample.rows() - folds_.rows(), folds_.rows()), 0);
    add_part(&Learner::held_base, Base::waves, plain_waves_);
    if (sample.rows() >= least_rows_for_grids) {
      learn_greedy();
      if (classes <= 2) learn_random();  // With more classes, they add nothing to the greedy ones.
    }
    weigh();
  }

  /// The blend's scores for the held-out rows, with a row for each.
  [[nodiscard]] const Matrix<T>& validation_scores() const { return held_scores_; }

  /// Fits the members to some rows, which are the sample or all that it was drawn from.
  [[nodiscard]] StackedModel<T> finish(const WeightedRows& rows) {
    constexpr T rounding_share = 0.02;       // Of the error: what rounding the tables may add to it, in quadrature.
    constexpr Index rows_at_once = 1 << 21;  // Bounds the memory, as each member at work holds 500 bytes a row.
    const Index count = std::min(options_.members, std::ssize(members_));
    if (count == 0) return {setting_.means};
    Index grids = 1;
    for (Index k = 0; k < count; ++k) grids += member(k).grids();
    const T unit = std::max(rounding_share * error_ * std::sqrt(6 / static_cast<T>(grids)),
                            10 / largest_whole / static_cast<T>(count));
    setting_.progress.begin("rows", 11, grids);
    std::vector<std::optional<Member<T, Single>>> finished(static_cast<std::size_t>(count));
    parallel_blocks(count, ceil_div(count, std::max<Index>(rows_at_once / rows.rows(), 1)),
                    [&](Index first, Index run) {
                      for (Index k = first; k < first + run; ++k)
                        finished[static_cast<std::size_t>(k)] =
                            std::move(member(k)).finish(rows, weights_, unit * static_cast<T>(count));
                    });
    StackedModel<T> stack{(1 - weights_.waves) * setting_.means, weights_.waves / static_cast<T>(count), unit};
    for (std::optional<Member<T, Single>>& own : finished) stack.members.push_back(std::move(*own));
    return stack;
  }

 private:
  static Vector<T> mean_scores(const WeightedRows& sample, Index classes) {
    if (classes == 0) return Vector<T>::Zero(1);
    const Vector<T> logs = sample.y.transpose().lazyProduct(sample.weights).array().log();
    return logs.tail(score_count(classes)).array() - (classes == 2 ? logs(0) : logs.mean());
  }

  Learner& member(Index k) { return *members_[static_cast<std::size_t>(k)]; }

  void learn_waves() {
    ProgressTracker& progress = setting_.progress;
    progress.begin("waves", 40, (3 + 2 * folds_.count()) * search::stage_iterations);
    WeightedRows standard{sample_.x, sample_.y.rightCols(setting_.means.size()), sample_.weights};
    const Vector<T> deviations = setting_.classes > 0 ? standardise<T>(standard.y, standard.weights) : Vector<T>();
    const auto tick = [&](std::string_view /*stage*/, double /*value*/) { progress.tick(); };
    SelectedKernel<T> learned = search_kernel<T>(standard,
                                                 {.frequencies = options_.features / 2,
                                                  .highest = Metric::free,
                                                  .seed = options_.seed,
                                                  .tick = tick,
                                                  .budget = {.frequencies_per_fold = 96, .free_rows = 14000},
                                                  .result = SearchResult::fold_kernels,
                                                  .variants = options_.members,
                                                  .parallel_folds = true,
                                                  .max_linear_inputs = 32,
                                                  .min_periodic_levels = 32,
                                                  .periodic_share_after_kernel = search::periodic_share_after_linear},
                                                 false);
    const T hessian = setting_.classes > 0 ? learned.residuals.cwiseAbs2().mean() * deviations.cwiseAbs2().mean() : 1;
    members_.resize(learned.folds.size());
    parallel_for(folds_.count(), [&](Index k) {
      const auto fold = static_cast<std::size_t>(k);
      members_[fold].emplace(setting_, FourierLearner<T>(std::move(learned.folds[fold]), setting_.classes, hessian),
                             sample_.rotated(folds_.end(k)), sample_.rows() - folds_.size(k),
                             RandomStream(options_.seed).substream(k));
      if (fold < learned.refitted.size())
        member(k).finish_with({std::move(learned.refitted[fold]), setting_.classes, hessian});
    });
  }

  void learn_greedy() {
    setting_.progress.begin("greedy grids", 25, 2 * folds_.count() * Learner::most_greedy_grids(setting_.means.size()));
    parallel_for(2 * folds_.count(),
                 [&](Index data) { member(data / 2).learn_greedy(data % 2 == 0 ? Base::mean : Base::waves); });
    for (const Base base : bases) {
      std::vector<BoostedTrees<Single>*> folds;
      for (std::optional<Learner>& own : members_) folds.push_back(&own->greedy(base));
      BoostedTrees<Single>::trim(folds);
      add_part(&Learner::held_greedy, base, weights_.greedy[base]);
    }
  }

  /// Without the waves under them they take several times as long, which pays only where they are the best kind.
  void learn_random() {
    constexpr T clear_lead = 0.98;
    for (const Base base : {Base::waves, Base::mean}) {
      const Single before = least_loss_;
      setting_.progress.begin("random grids", 12, folds_.count() * 50 * RandomBinningProcess<Single>::rounds);
      parallel_for(folds_.count(), [&](Index k) { member(k).learn_random(base); });
      add_part(&Learner::held_random, base, weights_.random[base]);
      if (least_loss_ >= clear_lead * before) return;
    }
  }

  /// Gathers what a part adds to the mean at the held-out rows.
  void add_part(Matrix<Single> (Learner::*validation)(Base) const, Base base, T& weight) {
    const Matrix<Single> means = setting_.mean_scores(folds_.rows());
    Matrix<Single>& sums = parts_.emplace_back(means);
    parallel_for(folds_.count(),
                 [&](Index k) { sums.middleCols(folds_.offset(k), folds_.size(k)) = (member(k).*validation)(base); });
    least_loss_ = std::min(least_loss_, validation_.validation_loss(means + sums));
    part_weights_.push_back(&weight);
  }

  /// Gives the first parts their weights, and the others none. Returns the scores of the held-out rows.
  Matrix<Single> blend_first(std::size_t count) {
    parts_.resize(count);
    for (T* weight : part_weights_) *weight = 0;
    Matrix<Single> scores = setting_.mean_scores(folds_.rows());
    for (std::size_t p = 0; const T weight : stacking_weights<T>(validation_, Matrix<Single>(scores), parts_)) {
      *part_weights_[p] = weight;
      scores += static_cast<Single>(weight) * parts_[p++];
    }
    return scores;
  }

  void weigh() {
    constexpr T error_of_log_odds = 0.5;
    constexpr Single lead_over_mean = 2;  // Grids chosen on the held-out rows find some lead even in pure noise.
    const auto misses = [&](const Matrix<Single>& of) -> Matrix<Single> {
      return validation_.validation_residuals(of).transpose();
    };
    Matrix<Single> scores = blend_first(parts_.size());
    if (paired_z_score(misses(scores), misses(setting_.mean_scores(folds_.rows())), validation_.weights) <
        lead_over_mean)
      scores = blend_first(1);
    weights_.waves = plain_waves_ + weights_.greedy.waves + weights_.random.waves;
    held_scores_ = scores.transpose().template cast<T>();
    error_ = setting_.classes > 0 ? error_of_log_odds
                                  : std::sqrt(validation_.validation_loss(scores) / validation_.weights.sum());
  }

  const WeightedRows& sample_;
  const EnsembleOptions& options_;
  typename Learner::Setting setting_;
  Folds folds_;
  std::vector<std::optional<Learner>> members_;
  RankedRows<Single> validation_;
  std::vector<Matrix<Single>> parts_;
  std::vector<T*> part_weights_;
  Single least_loss_ = std::numeric_limits<Single>::max();  // Of any one part.
  T plain_waves_ = 0;
  PartWeights<T> weights_;
  Matrix<T> held_scores_;
  T error_ = 0;  // The typical one of a score.
};

}  // namespace qmcf::detail
