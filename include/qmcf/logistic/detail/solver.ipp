#pragma once

#include <qmcf/detail/dense/multiply.hpp>
#include <qmcf/detail/optimise/minimise.hpp>
#include <qmcf/logistic/detail/solver.hpp>
#include <qmcf/logistic/detail/whitening.hpp>
#include <qmcf/losses/detail/cross_entropy.hpp>

namespace qmcf::detail {

/// L-BFGS in coordinates that whiten an estimate of the Hessian, which is renewed once the rows' curvatures have moved
/// on. So it needs about as few steps as Newton's method, at a small share of the cost of each.
///
/// It minimises the weighted mean of a loss plus lambda |beta|^2 / 2. The loss takes the last columns of the targets.
/// Parameters have a column for each score, and the intercept as their last row.
template <Real Feature, Real T = double>
class LossDescent {
  static constexpr std::string_view where = "fit_logistic";
  static constexpr T default_tolerance = std::same_as<Feature, float> ? 1e-4 : 1e-7;

 public:
  LossDescent(const Loss<T>& loss, Index scores, const FeatureOperator<Feature>& features, const Targets& targets,
              const LogisticOptions& options)
      : loss_(loss),
        features_(features),
        targets_(targets),
        options_(options),
        tolerance_(options.tolerance > 0 ? options.tolerance : default_tolerance),
        columns_(features.columns()),
        scores_(scores),
        losses_(targets.y().rows()),
        curvatures_(targets.y().rows()) {
    check_positive(where, "lambda", options.lambda);
    check_non_negative(where, "tolerance", options.tolerance);
    check_range(where, "max_iterations", options.max_iterations, 0);
    check_entries(where, "the coefficients", columns_ + 1, scores_);
    targets.check_summable<T>(where);
    check_total_weight(where, targets.total_weight(), weight_limit<T>);
  }

  /// Empty coefficients stand for zeros.
  LogisticFit run(const LinearFit& start) {
    Matrix<T> from = Matrix<T>::Zero(columns_ + 1, scores_);
    if (start.coefficients.size() > 0) from.topRows(columns_) = start.coefficients;
    if (options_.intercept) from.row(columns_) = start.intercept;
    evaluate(from);
    std::optional<Status> status;
    while (!status) status = descend();
    return {{parameters_.topRows(columns_), parameters_.row(columns_)}, objective_, iterations_, *status};
  }

 private:
  void evaluate(const Matrix<T>& parameters) {
    const Matrix<T> coefficients = parameters.topRows(columns_);
    const auto respond = [&](Index first, Matrix<T>& scores) {
      constexpr T min_curvature = 1e-12;
      const Matrix<T> f = (scores.rowwise() + parameters.row(columns_)).transpose();
      const Matrix<T> y = targets_.y().middleRows(first, scores.rows()).rightCols(scores_).transpose();
      const Vector<T> values = loss_.values(y, f);
      Matrix<T> negative_gradient;
      Matrix<T> hessian;
      loss_.derivatives(y, f, negative_gradient, hessian);
      for (Index i = 0; i < scores.rows(); ++i) {
        const T share = targets_.weight(first + i) / targets_.total_weight();
        losses_(first + i) = share * values(i);
        curvatures_(first + i) = share * hessian.col(i).cwiseMax(min_curvature).mean();
        scores.row(i) = -share * negative_gradient.col(i);
      }
    };
    gradient_ = sweep(features_, coefficients, respond);
    gradient_.topRows(columns_) += options_.lambda * coefficients;
    if (!options_.intercept) gradient_.row(columns_).setZero();
    objective_ = losses_.sum() + options_.lambda * coefficients.squaredNorm() / 2;
    parameters_ = parameters;
  }

  /// Nothing, if it should go on in new coordinates.
  std::optional<Status> descend() {
    constexpr T stale = 0.3;  // The share of the curvature that may move before the coordinates are renewed.
    const Vector<T> curvatures = curvatures_;
    const Whitening whitening =
        whitening_of(where, features_, curvatures, options_.lambda, scores_, options_.intercept);
    const bool plain = whitening.root.size() == 0;
    const T unit = plain ? 1 : 1 / std::sqrt(curvatures.sum());  // Of the intercept.
    const Matrix<T> origin = parameters_;
    const auto parameters_at = [&](const Vector<T>& x) -> Matrix<T> {
      Matrix<T> step = x.reshaped(columns_ + 1, scores_);
      for (Index k = 0; k < scores_; ++k) {
        for (Index j = 0; !plain && j < columns_; ++j) {  // The root is an upper triangle, so this works in place.
          const T factor = std::exchange(step(j, k), 0);
          step.col(k).head(j + 1) += factor * whitening.root.col(j).head(j + 1);
        }
        step(columns_, k) = unit * step(columns_, k) - whitening.means.dot(step.col(k).head(columns_));
      }
      return origin + step;
    };
    const auto whitened_gradient = [&]() -> Vector<T> {
      Matrix<T> slopes = gradient_;
      for (Index k = 0; k < scores_; ++k) {
        slopes.col(k).head(columns_) -= slopes(columns_, k) * whitening.means;
        for (Index j = columns_ - 1; !plain && j >= 0; --j)
          slopes(j, k) = whitening.root.col(j).head(j + 1).dot(slopes.col(k).head(j + 1));
        slopes(columns_, k) *= unit;
      }
      return slopes.reshaped();
    };
    // Without a root, the penalty is all that is known of the least curvature.
    const T enough = plain ? tolerance_ * std::min<T>(1, std::pow(options_.lambda, T{0.25})) : tolerance_;
    const T slope = whitened_gradient().norm();
    if (slope <= enough) return Status::converged;
    if (iterations_ == options_.max_iterations) return Status::iteration_limit;

    const auto move_to = [&](const Vector<T>& x) {
      if (const Matrix<T> parameters = parameters_at(x); parameters != parameters_) evaluate(parameters);
    };
    const auto objective = [&](const Vector<T>& x, Vector<T>& gradient) {
      move_to(x);
      gradient = whitened_gradient();
      return objective_;
    };
    std::optional<Status> status;
    const Index before = iterations_;
    const auto proceed = [&](const Iterate& now) {
      if (now.gradient.norm() <= enough) status = Status::converged;
      if (!may_continue(options_.progress, {"logistic", ++iterations_, options_.max_iterations, now.value}))
        status = Status::cancelled;
      const bool renew = !plain && now.iterations > std::max<Index>(2, before / 2) &&
                         (curvatures_ / curvatures_.sum() - curvatures / curvatures.sum()).cwiseAbs().sum() +
                                 std::abs(std::log(curvatures_.sum() / curvatures.sum())) / 4 >
                             stale;
      return !status && !renew;
    };
    DirectionsOf<Lbfgs> directions;
    Iterate end = minimise<T>(objective, Vector<T>::Zero(origin.size()),
                              {options_.max_iterations - iterations_, 0, slope, proceed}, directions);
    if (end.status == Status::stalled && !plain) follow_gradient(objective, end, enough);
    move_to(end.x);
    if (status || end.status == Status::cancelled) return status;
    return end.status;
  }

  /// Rounding hides a gain in the value long before it hides one in the gradient. So where the line search stalls,
  /// Barzilai and Borwein's steps go on by the gradient alone, and the flattest point is kept.
  void follow_gradient(Objective objective, Iterate& best, T enough) {
    constexpr Index most_steps = 20;
    Vector<T> x = best.x;
    Vector<T> gradient = best.gradient;
    T length = 1;
    for (Index step = 0; step < most_steps && iterations_ < options_.max_iterations; ++step) {
      const Vector<T> before = gradient;
      const T value = objective(x -= length * before, gradient);
      ++iterations_;
      if (gradient.norm() < best.gradient.norm())
        best = {.x = x, .gradient = gradient, .value = value, .status = Status::stalled};
      if (gradient.norm() <= enough) best.status = Status::converged;
      const T bend = before.dot(before - gradient);
      if (best.status == Status::converged || !(bend > 0)) return;
      length *= before.squaredNorm() / bend;
    }
  }

  const Loss<T>& loss_;
  const FeatureOperator<Feature>& features_;
  const Targets& targets_;
  const LogisticOptions& options_;
  T tolerance_;
  Index columns_;
  Index scores_;
  Index iterations_ = 0;

  // Of the last evaluation.
  Matrix<T> parameters_;
  Matrix<T> gradient_;
  T objective_ = 0;
  Vector<T> losses_;
  Vector<T> curvatures_;
};

template <Real T>
LogisticFit solve_logistic(const FeatureOperator<T>& features, const Targets& targets, const LogisticOptions& options,
                           const LinearFit& start) {
  using Sum = std::common_type_t<T, double>;
  constexpr Sum rarest = 1e-30;  // For a class whose rows all weigh nothing.
  LossDescent<T> descent(cross_entropy<Sum>, score_count(targets.y().cols()), features, targets, options);
  if (start.intercept.size() > 0) return descent.run(start);
  return descent.run({{}, scores_of_rates<Sum>(targets.mean().cwiseMax(rarest))});
}

#ifdef QMCF_SEPARATE_COMPILATION
template LogisticFit solve_logistic(const FeatureOperator<float>&, const Targets&, const LogisticOptions&,
                                    const LinearFit&);
template LogisticFit solve_logistic(const FeatureOperator<double>&, const Targets&, const LogisticOptions&,
                                    const LinearFit&);
#endif

}  // namespace qmcf::detail
