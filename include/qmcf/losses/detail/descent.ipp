#pragma once

#include <qmcf/detail/dense/multiply.hpp>
#include <qmcf/detail/optimise/minimise.hpp>
#include <qmcf/losses/detail/descent.hpp>
#include <qmcf/losses/detail/whitening.hpp>

namespace qmcf::detail {

/// L-BFGS in coordinates that whiten an estimate of the Hessian, which is renewed once the rows' curvatures have moved
/// on, or the steps so far have cost as much as a better one. So it needs about as few steps as Newton's method, at a
/// small share of the cost of each.
///
/// Parameters have a column for each score, and the intercept as their last row.
template <Real Feature, Real T = double>
class LossDescent {
 public:
  LossDescent(const Loss<T>& loss, Index scores, const FeatureOperator<Feature>& features, const Targets& targets,
              const DescentSettings& settings)
      : loss_(loss),
        features_(features),
        targets_(targets),
        settings_(settings),
        columns_(features.columns()),
        scores_(scores),
        losses_(targets.y().rows()),
        curvatures_(targets.y().rows()) {
    check_entries(settings.where, "the coefficients", columns_ + 1, scores_);
  }

  LossFit run(const LinearFit& start) {
    Matrix<T> from = Matrix<T>::Zero(columns_ + 1, scores_);
    if (start.coefficients.size() > 0) from.topRows(columns_) = start.coefficients;
    if (settings_.intercept) from.row(columns_) = start.intercept;
    evaluate(from);
    renew_coordinates();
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
    gradient_.topRows(columns_) += settings_.penalty * coefficients;
    if (!settings_.intercept) gradient_.row(columns_).setZero();
    objective_ = losses_.sum() + settings_.penalty * coefficients.squaredNorm() / 2;
    parameters_ = parameters;
  }

  void renew_coordinates() {
    whitened_curvatures_ = curvatures_;
    whitened_at_ = iterations_;
    whitening_ = whitening_of(settings_.where, features_, curvatures_, settings_.penalty, scores_, settings_.intercept,
                              1 + iterations_);
  }

  [[nodiscard]] bool has_root() const { return whitening_.root.size() > 0; }

  /// That of the intercept's coordinate.
  [[nodiscard]] T unit() const { return has_root() ? 1 / std::sqrt(whitened_curvatures_.sum()) : 1; }

  [[nodiscard]] bool needs_new_coordinates() const {
    constexpr T stale = 0.3;  // The share of the curvature that may move.
    const Index age = iterations_ - whitened_at_;
    if (!has_root() || age <= std::max<Index>(2, whitened_at_ / 2)) return false;
    const T now = curvatures_.sum();
    const T then = whitened_curvatures_.sum();
    return (whitening_.sampled && age > std::max<Index>(8, whitened_at_)) ||
           (curvatures_ / now - whitened_curvatures_ / then).cwiseAbs().sum() + std::abs(std::log(now / then)) / 4 >
               stale;
  }

  /// From a step in the coordinates to one in the parameters.
  [[nodiscard]] Matrix<T> unwhitened(const Vector<T>& x) const {
    Matrix<T> step = x.reshaped(columns_ + 1, scores_);
    for (Index k = 0; k < scores_; ++k) {
      for (Index j = 0; has_root() && j < columns_; ++j) {  // The root is an upper triangle, so this works in place.
        const T factor = std::exchange(step(j, k), 0);
        step.col(k).head(j + 1) += factor * whitening_.root.col(j).head(j + 1);
      }
      step(columns_, k) = unit() * step(columns_, k) - whitening_.means.dot(step.col(k).head(columns_));
    }
    return step;
  }

  [[nodiscard]] Vector<T> whitened_gradient() const {
    Matrix<T> slopes = gradient_;
    for (Index k = 0; k < scores_; ++k) {
      slopes.col(k).head(columns_) -= slopes(columns_, k) * whitening_.means;
      for (Index j = columns_ - 1; has_root() && j >= 0; --j)
        slopes(j, k) = whitening_.root.col(j).head(j + 1).dot(slopes.col(k).head(j + 1));
      slopes(columns_, k) *= unit();
    }
    return slopes.reshaped();
  }

  /// One run of L-BFGS, whose values are the changes since its start. Nothing, if another should follow.
  std::optional<Status> descend() {
    constexpr Index patience = 20;
    // Without a root, the penalty is all that is known of the least curvature.
    const T enough = settings_.tolerance * (has_root() ? 1 : std::min<T>(1, std::pow(settings_.penalty, T{0.25})));
    Iterate last{.x = Vector<T>::Zero(parameters_.size()), .gradient = whitened_gradient()};
    const T slope = last.gradient.norm();
    if (slope <= enough) return Status::converged;
    if (iterations_ == settings_.max_iterations) return Status::iteration_limit;

    const Matrix<T> origin = parameters_;
    const auto move_to = [&](const Vector<T>& x) {
      if (const Matrix<T> parameters = origin + unwhitened(x); parameters != parameters_) evaluate(parameters);
    };
    // Rounding hides a gain in the value long before it hides one in the gradient, most of all beside a wild target.
    // Such a gain comes from the trapezoidal rule, as in Hager and Zhang's approximate Wolfe conditions.
    const T resolution = 64 * std::numeric_limits<Feature>::epsilon() * losses_.cwiseAbs().sum();
    const auto is_hidden = [&](T gain) { return has_stalled_ || std::abs(gain) < resolution; };
    T last_objective = objective_;
    const auto change = [&](const Vector<T>& x, Vector<T>& gradient) {
      move_to(x);
      gradient = whitened_gradient();
      const T estimate = (gradient + last.gradient).dot(x - last.x) / 2;
      const T measured = objective_ - last_objective;
      return last.value + (is_hidden(estimate) && is_hidden(measured / 2) ? estimate : measured);
    };
    std::optional<Status> status;
    Iterate flattest = last;
    const auto proceed = [&](const Iterate& now) {
      move_to(now.x);
      last_objective = objective_;
      const bool hidden = is_hidden(now.value - std::exchange(last, now).value);
      if (!hidden || now.gradient.norm() < flattest.gradient.norm()) flattest = now;
      if (now.iterations > flattest.iterations + patience) status = Status::stalled;
      if (now.gradient.norm() <= enough) status = Status::converged;
      if (!may_continue(settings_.progress, {settings_.stage, ++iterations_, settings_.max_iterations, objective_}))
        status = Status::cancelled;
      return !status && !needs_new_coordinates() && now.gradient.squaredNorm() > 1e-13 * std::abs(now.value);
    };
    // All scores share one root, which is a poor one if the classes separate. A long memory then halves the steps.
    DirectionsOf<Lbfgs> directions(Lbfgs{std::clamp<Index>(32768 / parameters_.size(), 12, 80)});
    const Iterate end =
        minimise<T>(change, Vector<T>(last.x), {settings_.max_iterations - iterations_, 0, slope, proceed}, directions);
    if (end.status != Status::cancelled) status = end.status;
    move_to(status == Status::stalled ? flattest.x : end.x);
    if (status == Status::stalled && (!std::exchange(has_stalled_, true) || flattest.gradient.norm() < slope / 10))
      status.reset();
    if (!status && needs_new_coordinates()) renew_coordinates();
    return status;
  }

  const Loss<T>& loss_;
  const FeatureOperator<Feature>& features_;
  const Targets& targets_;
  const DescentSettings& settings_;
  Index columns_;
  Index scores_;
  Index iterations_ = 0;
  bool has_stalled_ = false;  // If so, the values are rougher than their size suggests.

  Whitening whitening_;
  Vector<T> whitened_curvatures_;
  Index whitened_at_ = 0;

  // Of the last evaluation.
  Matrix<T> parameters_;
  Matrix<T> gradient_;
  T objective_ = 0;
  Vector<T> losses_;
  Vector<T> curvatures_;
};

template <Real T>
LossFit minimise_loss(const Loss<double>& loss, const FeatureOperator<T>& features, const Targets& targets,
                      const DescentSettings& settings, const LinearFit& start) {
  return LossDescent<T>(loss, start.intercept.size(), features, targets, settings).run(start);
}

#ifdef QMCF_SEPARATE_COMPILATION
template LossFit minimise_loss(const Loss<double>&, const FeatureOperator<float>&, const Targets&,
                               const DescentSettings&, const LinearFit&);
template LossFit minimise_loss(const Loss<double>&, const FeatureOperator<double>&, const Targets&,
                               const DescentSettings&, const LinearFit&);
#endif

}  // namespace qmcf::detail
