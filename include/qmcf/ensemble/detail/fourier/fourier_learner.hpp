#pragma once

#include <qmcf/ensemble/detail/progress_tracker.hpp>
#include <qmcf/ensemble/detail/stacked_model.hpp>
#include <qmcf/logistic/detail/softmax.hpp>
#include <qmcf/logistic/detail/solver.hpp>
#include <qmcf/tuning/detail/auto_learner.hpp>

namespace qmcf::detail {

/// The smooth part of a member: ridge or logistic regression on a learned kernel.
template <Real T = double>
class FourierLearner {
  static constexpr std::string_view where = "fit_ensemble";

 public:
  /// A row for each row.
  struct Scores {
    Matrix<T> fitted;
    Matrix<T> left_out;  ///< What each row would get from a fit without it. Its residual is as large as a new row's.
  };

  /// The kernel was learned by least squares. For classes, its prior on the probabilities becomes one on the scores
  /// through the typical `curvature`, p (1 - p).
  FourierLearner(LearnedKernel<T> kernel, Index classes, T hessian)
      : scaling_(with_margins(kernel)),
        basis_(std::move(kernel.basis)),
        penalty_(kernel.penalty * hessian),
        classes_(classes) {}

  /// Fits the first `learning` rows, and scores them all.
  Scores fit(const WeightedRows& rows, Index training_rows, ProgressTracker& progress) {
    constexpr Index ample_rows = 64;  // For each feature. Leaving one out then changes too little to matter.
    const WeightedRows all{scaling_.transform(rows.x), rows.y, rows.weights};
    const std::optional<WeightedRows> some =
        training_rows < rows.rows() ? std::optional(all.middle(0, training_rows)) : std::nullopt;
    const WeightedRows& seen = some ? *some : all;
    fit_ = classes_ > 0 ? logistic(seen, progress) : ridge(seen, progress);
    Matrix<T> fitted(rows.rows(), fit_.intercept.size());
    predict_rows<T>(BasisStream<T>(basis_, all.x), Panels<T>(view_of(fit_.coefficients)), fit_.intercept,
                    output_of(fitted));
    Scores scores{fitted, fitted};
    if (training_rows < ample_rows * basis_.columns()) leave_out(seen, scores.left_out, progress);
    return scores;
  }

  [[nodiscard]] Member<T> member(Warp score_ranking) const {
    const Index d = scaling_.inputs();
    LinearFit fit{Matrix<T>::Zero(basis_.waves.features() + d, fit_.intercept.size()), fit_.intercept};
    fit.coefficients.topRows(basis_.columns()) = fit_.coefficients;
    return {scaling_,
            {stack(basis_.waves, LinearMap<T>(d, basis_.slopes.size() > 0 ? basis_.slopes(0) : 1)), std::move(fit)},
            std::move(score_ranking)};
  }

 private:
  static std::vector<Warp> with_margins(const LearnedKernel<T>& kernel) {
    std::vector<Warp> warps;
    for (const Warp& warp : kernel.warps) warps.push_back(detail::with_margins(warp, kernel.straight));
    return warps;
  }

  /// With the posterior for a noise of 1.
  [[nodiscard]] LinearFit ridge(const WeightedRows& rows, ProgressTracker& progress) const {
    RidgeSums<T> sums;
    sums.add(where, BasisStream<T>(basis_, rows.x), Targets(where, rows.rows(), rows.y, rows.weights),
             beating(progress));
    const NormalEquations system =
        normal_equations(std::move(sums.products).total(), sums.shift, kind_of<FourierMap<T>>, true);
    const T lambda = std::max(search::least_lambda, std::max(penalty_, 100 * system.rounding) / system.weight);
    LinearFit fit = solve_directly<T>(where, system, {.lambda = lambda, .uncertainty = true});
    auto unit = to_shared(*fit.posterior);
    unit->noise.setOnes();
    fit.posterior = std::move(unit);
    return fit;
  }

  [[nodiscard]] LinearFit logistic(const WeightedRows& rows, ProgressTracker& progress) const {
    // The grids and the blend correct what a rough fit leaves.
    const LogisticOptions options{.lambda = std::max(1e-9, penalty_ / rows.weights.sum()),
                                  .max_iterations = 40,
                                  .tolerance = 3e-3,
                                  .progress = beating(progress)};
    return solve_logistic<float>(BasisStream<float, T>(basis_, rows.x),
                                 Targets(where, rows.rows(), rows.y, rows.weights), options, fit_)
        .fit;
  }

  /// One Newton step away from each row, by its leverage. That is exact for least squares.
  void leave_out(WeightedRows rows, Matrix<T>& scores, ProgressTracker& progress) const {
    constexpr T most_leverage = 0.9;
    const Index n = rows.rows();
    const Index count = scores.cols();
    const Matrix<T> prediction = classes_ > 0 ? Matrix<T>(softmax<T>(scores.topRows(n), classes_).rightCols(count))
                                              : Matrix<T>(scores.topRows(n));
    const Matrix<T> gradient_sums = rows.weights.asDiagonal() * (rows.y.rightCols(count) - prediction);
    if (classes_ > 0)
      rows = {rows.x, Matrix<T>::Zero(n, 1),
              rows.weights.array() * (prediction.array() * (1 - prediction.array())).rowwise().mean().max(1e-9)};
    const Matrix<T> deviations =
        predict_deviations<T>(BasisStream<T>(basis_, rows.x), classes_ > 0 ? ridge(rows, progress) : fit_);
    for (Index i = 0; i < n; ++i) {
      const T variance = deviations(i) * deviations(i) - 1;
      const T leverage = std::min(rows.weights(i) * variance, most_leverage);
      scores.row(i) -= std::min(leverage / rows.weights(i) / (1 - leverage), longest_step()) * gradient_sums.row(i);
    }
  }

  /// For a row that is sure of its class, one step can go much too far.
  [[nodiscard]] T longest_step() const { return classes_ > 0 ? 100 : std::numeric_limits<T>::max(); }

  static ProgressCallback beating(ProgressTracker& progress) {
    return [&progress](const Progress& /*progress*/) {
      progress.tick();
      return true;
    };
  }

  InputScaling scaling_;
  Basis<T> basis_;
  T penalty_;
  Index classes_;
  LinearFit fit_;
};

}  // namespace qmcf::detail
