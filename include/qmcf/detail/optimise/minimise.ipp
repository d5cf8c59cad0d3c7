#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <qmcf/detail/optimise/minimise.hpp>

namespace qmcf::detail {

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
template <Real T>
std::optional<Iterate> search_line(Objective objective, const Iterate& start, const Vector<T>& direction,
                                   double curvature, double step) {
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
      if (std::abs(probe.slope) <= -curvature * slope) break;
      if (probe.slope * (step - low.step) > 0) high = low;
      low = probe;
    }
    step = high ? interpolate(low, *high) : 3 * step;
  }
  return best;
}

template <Real T>
Iterate minimise(Objective objective, const std::type_identity_t<Vector<T>>& start, const MinimiseOptions& options,
                 Directions& method) {
  Iterate now{.x = start};
  const auto stop = [&now](Status status) {
    now.status = status;
    return now;
  };
  now.value = objective(now.x, now.gradient);
  if (now.value == infeasible) return stop(Status::stalled);
  method.restart();
  double gain = 0;
  for (int small_gains = 0; now.iterations < options.max_iterations;) {
    if (now.gradient.norm() == 0) return stop(Status::converged);
    Vector<T> direction = method.direction(now.gradient);
    if (direction.dot(now.gradient) >= 0) {
      method.restart();
      direction = method.direction(now.gradient);
    }
    const double step = now.iterations == 0 ? options.first_step / direction.norm()
                        : method.scaled     ? 1
                                            : -2 * gain / direction.dot(now.gradient);
    std::optional<Iterate> next = search_line(objective, now, direction, method.curvature, step);
    if (!next) return stop(small_gains > 0 ? Status::converged : Status::stalled);

    method.update(next->x - now.x, next->gradient - now.gradient);
    gain = now.value - next->value;
    next->iterations = now.iterations + 1;
    now = std::move(*next);
    if (options.proceed && !(*options.proceed)(now)) return stop(Status::cancelled);
    small_gains = gain < options.tolerance ? small_gains + 1 : 0;
    if (small_gains == 3) return stop(Status::converged);
  }
  return now;
}

#ifdef QMCF_SEPARATE_COMPILATION
template Iterate minimise<double>(Objective, const Eigen::VectorXd&, const MinimiseOptions&, Directions&);
#endif

}  // namespace qmcf::detail
