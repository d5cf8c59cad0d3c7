#pragma once

#include <memory>
#include <optional>
#include <qmcf/ensemble/detail/encoding/encoder_learner.hpp>
#include <qmcf/ensemble/detail/fourier/fourier_learner.hpp>
#include <qmcf/ensemble/detail/task_rows.hpp>
#include <qmcf/ensemble/options.hpp>
#include <qmcf/resampling/detail/folds.hpp>

// The interface between the stack and its base learners. Sums are in precision T, and tables in `Single`.
namespace qmcf::detail {

/// What a part's scores are added to.
enum class Baseline { mean, fourier };

template <class Value>
struct PerBaseline {
  Value mean{};
  Value fourier{};

  Value& operator[](Baseline baseline) { return baseline == Baseline::mean ? mean : fourier; }
  const Value& operator[](Baseline baseline) const { return baseline == Baseline::mean ? mean : fourier; }
};

/// What draws random numbers in a fold. A new use goes last, so that the others keep their numbers.
enum class RandomUse { boosting, random_binning, rounding_of_trees, rounding_of_bins, cross_fitting };

/// What all the folds of a stack are fitted to. It refers to the rows and the options.
template <Real T, Real Single>
struct StackProblem {
  Task task;
  const WeightedRows& coded;  ///< The sample, from which each fold makes a design of its own.
  const Folds& folds;
  EncoderLearner<T> encoder;
  const EnsembleOptions& options;
  ProgressTracker& progress;
  Vector<T> constant_scores;  ///< Those of the mean target.

  /// The design of the whole sample, for what the folds share. No row's statistics rest on its own target.
  WeightedRows sample = encoder.cross_fitted(coded, coded.rows(), RandomStream(options.seed).substream(-1));
  std::vector<Warp> ranking = ranking_of<T>(sample.x);

  [[nodiscard]] RankedRows<Single> ranked(const WeightedRows& rows, Index training_rows) const {
    return ranked_rows<Single>(task, ranking, rows, training_rows);
  }

  [[nodiscard]] Matrix<Single> mean_scores(Index rows) const {
    return constant_scores.template cast<Single>().replicate(1, rows);
  }
};

/// One fold's rows and baselines, which all its parts share. The first folds go on to become the members.
template <Real T, Real Single>
struct Fold {
  FourierLearner<T> fourier;
  std::optional<FourierLearner<T>> final_fourier;  ///< On a kernel that the validation rows have helped to learn.
  RandomStream random;

  Warp score_ranking{};  ///< Of the first Fourier score.
  RankedRows<Single> rows{};
  PerBaseline<Matrix<Single>> scores{};  ///< At training rows, the Fourier model's are held-out scores.
  Eigen::VectorXd split_gains{};         ///< What each input explained in the trees, once there are any.

  /// Fits the Fourier model to the first `training_rows` of some coded rows, and takes them all as its own.
  void set_rows(const StackProblem<T, Single>& problem, const WeightedRows& coded, Index training_rows) {
    const WeightedRows given = problem.encoder.cross_fitted(coded, training_rows, stream(RandomUse::cross_fitting));
    const auto [fitted, left_out] = fourier.fit(given, training_rows, problem.progress);
    rows = problem.ranked(given, training_rows);
    scores = {problem.mean_scores(given.rows()), left_out.transpose().template cast<Single>()};
    if (score_ranking.knots.size() == 0) score_ranking = rank_warp<T>(fitted.col(0));
    write_ranks(score_ranking, fitted.data(), rows.ranks, given.x.cols());
  }

  [[nodiscard]] RandomStream stream(RandomUse use, Baseline baseline = Baseline::mean) const {
    return random.substream(2 * static_cast<int>(use) + static_cast<int>(baseline));
  }
};

/// A base learner of the stack, as every fold has learned it on top of one baseline.
template <Real T, Real Single>
class Part {
 public:
  explicit Part(Baseline baseline) : baseline_(baseline) {}
  virtual ~Part() = default;

  [[nodiscard]] Baseline baseline() const { return baseline_; }

  /// What it adds to the baseline of fold k, as scores x validation rows.
  [[nodiscard]] virtual Matrix<Single> validation_scores(Index k, const Fold<T, Single>& fold) const = 0;

  /// How many tables fold k has, each of which brings a rounding error.
  QMCF_KEPT [[nodiscard]] virtual Index table_count(Index /*k*/) const { return 0; }

  /// Fits what fold k learned to the rows that the fold now has, and gives its tables times `scale`.
  QMCF_KEPT [[nodiscard]] virtual std::vector<CellTable<Single>> refit(Index /*k*/, const Fold<T, Single>& /*fold*/,
                                                                       T /*scale*/) const {
    return {};
  }

  /// Fits what the members share, and adds it, times `weight`, to their model.
  QMCF_KEPT virtual void refit_shared(T /*weight*/, StackedModel<T>& /*model*/) const {}

 private:
  Baseline baseline_;
};

/// A stack while its parts are learned.
template <Real T, Real Single>
class PartialStack {
 public:
  explicit PartialStack(const StackProblem<T, Single>& given)
      : problem(given), validation(given.ranked(given.sample.tail(given.folds.rows()), 0)) {}

  const StackProblem<T, Single>& problem;
  RankedRows<Single> validation;  ///< Those of all the folds, in order.
  std::vector<std::optional<Fold<T, Single>>> folds;
  std::vector<std::unique_ptr<Part<T, Single>>> parts;
  std::vector<Matrix<Single>> out_of_fold;  ///< What each part and its baseline add to the mean at the validation rows.

  Fold<T, Single>& fold(Index k) { return *folds[static_cast<std::size_t>(k)]; }

  /// The least validation loss of any one part.
  [[nodiscard]] Single least_loss() const { return least_loss_; }

  void add(std::unique_ptr<Part<T, Single>> part) {
    const Matrix<Single> means = problem.mean_scores(problem.folds.rows());
    Matrix<Single>& sums = out_of_fold.emplace_back(means);
    parallel_for(problem.folds.count(), [&](Index k) {
      const Fold<T, Single>& own = fold(k);
      sums.middleCols(problem.folds.offset(k), problem.folds.size(k)) =
          (own.scores[part->baseline()] - own.scores.mean).rightCols(own.rows.validation_rows()) +
          part->validation_scores(k, own);
    });
    least_loss_ = std::min(least_loss_, validation.validation_loss(means + sums));
    parts.push_back(std::move(part));
  }

 private:
  Single least_loss_ = std::numeric_limits<Single>::max();
};

}  // namespace qmcf::detail
