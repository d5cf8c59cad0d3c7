#pragma once

#include <qmcf/ensemble/detail/fourier/fourier_learner.hpp>
#include <qmcf/logistic/detail/solver.hpp>

namespace qmcf::detail {

template <Real T>
typename FourierLearner<T>::Scores FourierLearner<T>::fit(const WeightedRows& rows, Index training_rows,
                                                          ProgressTracker& progress) {
  const WeightedRows all{scaling_.transform(rows.x), rows.y, rows.weights, rows.memberships};
  const std::optional<WeightedRows> some =
      training_rows < rows.rows() ? std::optional(all.head(training_rows)) : std::nullopt;
  const WeightedRows& training = some ? *some : all;
  Scores scores;
  std::visit(
      [&](const auto& task) -> void {
        fit_ = solve(task, training, progress);
        scores.left_out = scores.fitted = predictions_of(basis_, fit_, all.x);
        if (has_ample_rows(training)) return;
        if (rows.memberships.empty()) {
          leave_one_out(task, training, scores.left_out, progress);
        } else {
          cross_fit(task, training, scores.left_out, progress);
        }
      },
      task_);
  return scores;
}

template <Real T>
Member<T> FourierLearner<T>::member(Warp score_ranking) const {
  const Index d = scaling_.inputs();
  LinearFit fit{Matrix<T>::Zero(basis_.waves.features() + d, fit_.intercept.size()), fit_.intercept};
  fit.coefficients.topRows(basis_.columns()) = fit_.coefficients;
  return {scaling_,
          {stack(basis_.waves, LinearMap<T>(d, basis_.slopes.size() > 0 ? basis_.slopes(0) : 1)), std::move(fit)},
          std::move(score_ranking)};
}

template <Real T>
bool FourierLearner<T>::has_ample_rows(const WeightedRows& rows) const {
  const Index ample = fourier::ample_rows_per_feature * basis_.columns();
  return rows.clusters() >= ample || (rows.memberships.empty() && rows.weights.sum() >= static_cast<T>(ample));
}

template <Real T>
LinearFit FourierLearner<T>::solve(Regression /*task*/, const WeightedRows& rows, ProgressTracker& progress) const {
  RidgeSums<T> sums;
  sums.add(where, BasisOperator<T>(basis_, rows.x), Targets(where, rows.rows(), rows.y, rows.weights),
           progress.as_callback());
  T penalty = penalty_;
  return with_unit_noise(solve_sums<T>(where, std::move(sums), penalty));
}

template <Real T>
LinearFit FourierLearner<T>::solve(Classification /*task*/, const WeightedRows& rows, ProgressTracker& progress) const {
  const LogisticOptions options{.lambda = std::max(fourier::min_logistic_lambda, penalty_ / rows.weights.sum()),
                                .max_iterations = fourier::logistic_iterations,
                                .tolerance = fourier::logistic_tolerance,
                                .progress = progress.as_callback()};
  return solve_logistic<float>(BasisOperator<float, T>(basis_, rows.x),
                               Targets(where, rows.rows(), rows.y, rows.weights), options, fit_)
      .fit;
}

template <Real T>
void FourierLearner<T>::cross_fit(const auto& task, const WeightedRows& rows, Matrix<T>& scores,
                                  ProgressTracker& progress) const {
  for (const auto& [membership, own] : fold_cells(rows.memberships)) {
    const std::vector<Index> others = rows_apart_from(membership, rows.memberships);
    if (others.empty()) continue;
    const Matrix<T> held_out =
        predictions_of(basis_, solve(task, rows.select(others), progress), select_rows(rows.x, own));
    for (Index i = 0; const Index row : own) scores.row(row) = held_out.row(i++);
  }
}

template <Real T>
void FourierLearner<T>::leave_one_out(Regression /*task*/, const WeightedRows& rows, Matrix<T>& scores,
                                      ProgressTracker& /*progress*/) const {
  const Matrix<T> negative_gradient = rows.weights.asDiagonal() * (rows.y - scores.topRows(rows.rows()));
  step_away(rows, fit_, negative_gradient, std::numeric_limits<T>::max(), scores);
}

template <Real T>
void FourierLearner<T>::leave_one_out(Classification task, const WeightedRows& rows, Matrix<T>& scores,
                                      ProgressTracker& progress) const {
  const Index count = scores.cols();
  const Matrix<T> p = softmax<T>(scores.topRows(rows.rows()), task.classes).rightCols(count);
  const Matrix<T> negative_gradient = rows.weights.asDiagonal() * (rows.y.rightCols(count) - p);
  const WeightedRows working{rows.x, Matrix<T>::Zero(rows.rows(), 1),
                             rows.weights.array() * (p.array() * (1 - p.array())).rowwise().mean().max(1e-9)};
  step_away(working, solve(Regression{}, working, progress), negative_gradient, fourier::max_logistic_step, scores);
}

template <Real T>
void FourierLearner<T>::step_away(const WeightedRows& rows, const LinearFit& ridge, const Matrix<T>& negative_gradient,
                                  T max_step, Matrix<T>& scores) const {
  const Matrix<T> deviations = predict_deviations<T>(BasisOperator<T>(basis_, rows.x), ridge);
  for (Index i = 0; i < rows.rows(); ++i) {
    const T variance = deviations(i) * deviations(i) - 1;
    const T leverage = std::min(rows.weights(i) * variance, fourier::max_leverage);
    scores.row(i) -= std::min(leverage / rows.weights(i) / (1 - leverage), max_step) * negative_gradient.row(i);
  }
}

#ifdef QMCF_SEPARATE_COMPILATION
template class FourierLearner<double>;
#endif

}  // namespace qmcf::detail
