#pragma once

#include <qmcf/ensemble/detail/conformal/interval_learner.hpp>
#include <qmcf/ensemble/detail/ensemble.hpp>
#include <qmcf/ensemble/detail/stacking/stack_learner.hpp>
#include <qmcf/ensemble/fit_ensemble.hpp>
#include <qmcf/tuning/detail/calibration.hpp>
#include <qmcf/tuning/detail/output_range.hpp>
#include <qmcf/tuning/detail/permutation_importance.hpp>
#include <qmcf/tuning/detail/training_sample.hpp>

namespace qmcf::detail {

QMCF_INLINE void check_ensemble_options(std::string_view where, const EnsembleOptions& options, Index rows,
                                        Index inputs) {
  check_range(where, "members", options.members, 1, most_members);
  check_range(where, "features", options.features, 2, limits::ensemble_features);
  check_even(where, options.features);
  check_range(where, "x.rows()", rows, limits::least_ensemble_rows);
  check_range(where, "x.cols()", inputs, 1, limits::learned_inputs);
  check_entries(where, "a copy of x", rows, 2 * inputs);
}

/// Learns an ensemble for some rows without gaps. It refers to its arguments.
template <Real T = double>
class EnsembleLearner {
  static constexpr Index most_sampled = 1 << 16;

 public:
  EnsembleLearner(std::string_view where, const Matrix<T>& x, const Targets& targets, const EnsembleOptions& options,
                  bool classify)
      : x_(x),
        targets_(targets),
        options_(options),
        classes_(classify ? targets.y().cols() : 0),
        progress_(where, options.progress, classify ? 1 : targets.y().cols()),
        sample_(view_of(x), targets, most_sampled, options.seed),
        folds_(sample_.rows(), options.members) {}

  EnsembleModel learn(MedianImputer<T> imputer) {
    auto ensemble = to_shared(Ensemble<T>{std::move(imputer), ranking_of<T>(sample_.x), classes_});
    const WeightedRows validation = sample_.middle(sample_.rows() - folds_.rows(), folds_.rows());
    Matrix<T> prediction = learn_blends(*ensemble);
    if (classes_ == 0) learn_margins(*ensemble, validation, prediction);
    ensemble->duplicates = DuplicateLookup<T>::of(x_, targets_, validation, prediction);

    constexpr Index probes = 8192;  // Rows times inputs.
    const Index rows = std::min(sample_.rows(), std::clamp<Index>(probes / x_.cols(), 32, 512));
    const Vector<T> relevance = permutation_importance(Blended{*ensemble}, Matrix<T>(sample_.x.topRows(rows)));
    ensemble->extrapolation_rates = extrapolation_rates<T>(sample_.x, relevance);
    progress_.finish();
    EnsembleSummary summary{ensemble->outputs(), std::ssize(ensemble->stacks[0].members),
                            ensemble->imputer.by_input(relevance)};
    return {std::move(ensemble), std::move(summary)};
  }

 private:
  /// An ensemble without its recall, which would make every input seem to matter.
  struct Blended {
    const Ensemble<T>& ensemble;
    [[nodiscard]] Matrix<T> predict(const Matrix<T>& x) const { return ensemble.blended(x); }
  };

  /// Returns the predictions for the held-out rows, from before they were seen.
  Matrix<T> learn_blends(Ensemble<T>& ensemble) {
    const std::vector<Index> others = rows_beyond_sample();
    WeightedRows all{x_(others, Eigen::indexing::all), {}, Vector<T>(std::ssize(others))};
    for (Index i = 0; const Index row : others) all.weights(i++) = sample_.weight_scale * targets_.weight(row);
    WeightedRows sample = sample_;
    const auto learn = [&](Index first, Index count, const auto& prepare) {
      sample.y = prepare(sample_.y.middleCols(first, count));
      all.y = prepare(targets_.y().middleCols(first, count)(others, Eigen::indexing::all));
      StackLearner<T> learner(sample, ensemble.ranking, classes_, options_, progress_);
      ensemble.stacks.push_back(learner.finish(others.empty() ? sample : all));
      return learner.validation_scores();
    };
    if (classes_ > 0) {
      // Half a row of each class is shared among all the rows, so that no score is infinite.
      const T total = sample.weights.sum();
      return softmax<T>(learn(0, classes_,
                              [&](const Matrix<T>& y) -> Matrix<T> {
                                return (total * y.array() + 0.5) / (total + 0.5 * static_cast<T>(classes_));
                              }),
                        classes_);
    }
    Matrix<T> prediction(folds_.rows(), sample_.y.cols());
    for (Index j = 0; j < prediction.cols(); ++j) {
      constexpr T wildest = 1e6;  // Rows beyond the sample must not overflow a float.
      Matrix<T> column = sample_.y.col(j);
      const T deviation = standardise<T>(column, sample.weights)(0);
      const T mean = sample_.y(0, j) - deviation * column(0);
      const auto standard = [&](const Matrix<T>& y) -> Matrix<T> {
        return ((y.array() - mean) / (deviation > 0 ? deviation : 1)).max(-wildest).min(wildest);
      };
      prediction.col(j) = mean + deviation * learn(j, 1, standard).array();
      ensemble.scales.push_back({mean, deviation});
    }
    return prediction;
  }

  /// All the rows that count, if the sample cannot hold them. Otherwise none.
  [[nodiscard]] std::vector<Index> rows_beyond_sample() const {
    constexpr T negligible = 1e-9;
    std::vector<Index> rows;
    for (Index i = 0; sample_.rows() == most_sampled && i < x_.rows(); ++i) {
      if (sample_.weight_scale * targets_.weight(i) > negligible) rows.push_back(i);
    }
    return rows;
  }

  /// Also clamps the guesses as the ensemble will.
  void learn_margins(Ensemble<T>& ensemble, const WeightedRows& validation, Matrix<T>& prediction) {
    OutputRange range = output_range(targets_, validation, prediction);
    if (search::is_wide(sample_.rows(), x_.cols()) && validation.rows() > 0)
      clamp_to_quantiles<T>(range, validation, prediction,
                            weighted_rmse<T>(validation.y - prediction, validation.weights));
    Ranks ranks = ranks_of(ensemble.ranking, validation.x);
    for (Index j = 0; OutputScale<T> & scale : ensemble.scales) {
      scale.least = range.least(j);
      scale.most = range.most(j);
      prediction.col(j) = prediction.col(j).cwiseMax(scale.least).cwiseMin(scale.most);
      ensemble.intervals.push_back(learn_intervals<T>(ranks, prediction.col(j), validation.y.col(j), validation.weights,
                                                      options_.seed, progress_));
      ++j;
    }
  }

  const Matrix<T>& x_;
  const Targets& targets_;
  const EnsembleOptions& options_;
  Index classes_;
  ProgressTracker progress_;
  TrainingSample<T> sample_;
  Folds folds_;
};

template <Real U, Real T>
EnsembleModel learn_ensemble(std::string_view where, const DenseView<U>& x, const Targets& targets,
                             const EnsembleOptions& options, bool classify) {
  check_no_infinity(where, x, 1e300);
  targets.check_summable<T>(where);
  check_total_weight(where, targets.total_weight(), weight_limit<T>);
  const Vector<T> weights = targets.weights();
  check_range(where, "the number of rows with a positive weight", (weights.array() > 0).count(),
              limits::least_ensemble_rows);
  MedianImputer<T> imputer = MedianImputer<T>::of(x, weights);
  const Matrix<T> filled = imputer.filled(x, 0, x.rows());
  return EnsembleLearner<T>(where, filled, targets, options, classify).learn(std::move(imputer));
}

#ifdef QMCF_SEPARATE_COMPILATION
template EnsembleModel learn_ensemble(std::string_view, const DenseView<float>&, const Targets&, const EnsembleOptions&,
                                      bool);
template EnsembleModel learn_ensemble(std::string_view, const DenseView<double>&, const Targets&,
                                      const EnsembleOptions&, bool);
#endif

}  // namespace qmcf::detail
