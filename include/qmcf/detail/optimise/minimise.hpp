#pragma once

#include <cmath>
#include <optional>
#include <qmcf/core/descent.hpp>
#include <qmcf/core/progress.hpp>

namespace qmcf::detail {

/// Returns the value at x and writes the gradient. It returns `infeasible` where it has none.
using Objective = std::function<double(const Eigen::VectorXd& x, Eigen::VectorXd& gradient)>;

inline constexpr double infeasible = std::numeric_limits<double>::max();

struct Iterate {
  Eigen::VectorXd x;
  Eigen::VectorXd gradient{};
  double value = 0;
  Index iterations = 0;
  Status status = Status::iteration_limit;
};

struct MinimiseOptions {
  Index max_iterations;
  double tolerance;       ///< Three steps in a row that each gain less than this mean convergence.
  double first_step = 1;  ///< The length of the first step tried.
  std::function<bool(const Iterate&)> proceed{};
};

/// A point on the line being searched.
struct Probe {
  double step;
  double value;
  double slope;
};

/// The minimum of the cubic through two probes, kept well inside them.
inline double interpolate(const Probe& low, const Probe& high) {
  const double span = high.step - low.step;
  if (high.value == infeasible) return low.step + span / 5;
  const double bend = low.slope + high.slope - 3 * (high.value - low.value) / span;
  const double root = std::copysign(std::sqrt(std::max(0.0, bend * bend - low.slope * high.slope)), span);
  const double share = 1 - (high.slope + root - bend) / (high.slope - low.slope + 2 * root);
  return low.step + span * (is_finite(share) ? std::clamp(share, 0.1, 0.9) : 0.5);
}

/// Looks for a step that meets the strong Wolfe conditions. Failing that it returns the lowest point seen, if any.
template <class Method>
std::optional<Iterate> search_line(const Objective& objective, const Iterate& start, const Eigen::VectorXd& direction,
                                   double step) {
  const double slope = start.gradient.dot(direction);
  Probe low{0, start.value, slope};
  std::optional<Probe> high;
  std::optional<Iterate> best;
  for (int trial = 0; trial < (best ? 8 : 16); ++trial) {
    Iterate next{.x = start.x + step * direction};
    next.value = objective(next.x, next.gradient);
    if (!is_finite(next.value) || (next.value != infeasible && !is_finite(next.gradient.squaredNorm())))
      next.value = infeasible;
    const Probe probe{step, next.value, next.value == infeasible ? 0 : next.gradient.dot(direction)};
    if (probe.value > start.value + 1e-4 * step * slope || probe.value >= low.value) {
      high = probe;
    } else {
      best = std::move(next);
      if (std::abs(probe.slope) <= -Method::curvature * slope) break;
      if (probe.slope * (step - low.step) > 0) high = low;
      low = probe;
    }
    step = high ? interpolate(low, *high) : 3 * step;
  }
  return best;
}

/// Every accepted step lowers the objective, so the result is never worse than the start.
template <DescentMethod Method = Lbfgs>
Iterate minimise(const Objective& objective, Eigen::VectorXd start, const MinimiseOptions& options,
                 const Method& fresh = {}) {
  Iterate now{.x = std::move(start)};
  const auto stop = [&now](Status status) {
    now.status = status;
    return now;
  };
  now.value = objective(now.x, now.gradient);
  if (now.value == infeasible) return stop(Status::stalled);
  Method method = fresh;
  double gain = 0;
  for (int small_gains = 0; now.iterations < options.max_iterations;) {
    if (now.gradient.norm() == 0) return stop(Status::converged);
    Eigen::VectorXd direction = method.direction(now.gradient);
    if (direction.dot(now.gradient) >= 0) direction = (method = fresh).direction(now.gradient);
    const double step = now.iterations == 0 ? options.first_step / direction.norm()
                        : Method::scaled    ? 1
                                            : -2 * gain / direction.dot(now.gradient);
    std::optional<Iterate> next = search_line<Method>(objective, now, direction, step);
    if (!next) return stop(small_gains > 0 ? Status::converged : Status::stalled);

    method.update(next->x - now.x, next->gradient - now.gradient);
    gain = now.value - next->value;
    next->iterations = now.iterations + 1;
    now = std::move(*next);
    if (options.proceed && !options.proceed(now)) return stop(Status::cancelled);
    small_gains = gain < options.tolerance ? small_gains + 1 : 0;
    if (small_gains == 3) return stop(Status::converged);
  }
  return now;
}

}  // namespace qmcf::detail
