#pragma once

#include <qmcf/detail/dense/cholesky.hpp>
#include <qmcf/detail/optimise/projected_bfgs.hpp>

namespace qmcf::detail {

/// Newton's step, in which a variable stays if it is at a bound and the gradient or the step points out of the box.
template <Real T>
Vector<T> feasible_direction(const BfgsState& state, const Vector<T>& gradient, const ProjectedBfgsOptions& box) {
  Matrix<T> system = state.hessian;
  Vector<T> descent = -gradient;
  const auto hold_those_leaving = [&](const Vector<T>& direction) {
    bool any = false;
    for (Index i = 0; i < direction.size(); ++i) {
      const bool at_lower = state.x(i) <= box.lower(i) && direction(i) < 0;
      if (!at_lower && !(state.x(i) >= box.upper(i) && direction(i) > 0)) continue;
      system.row(i).setZero();
      system.col(i).setZero();
      system(i, i) = 1;
      descent(i) = 0;
      any = true;
    }
    return any;
  };
  Vector<T> direction = descent;
  hold_those_leaving(direction);
  do {
    direction = factor_with_least_shift<T>("the search", Triangle<T>(system), 0, 1e-10).solve(descent);
  } while (hold_those_leaving(direction));
  return direction;
}

/// The change in the gradient is moved towards the predicted one, as far as keeps the matrix positive definite.
template <Real T>
void update_damped(Matrix<T>& hessian, const Vector<T>& step, Vector<T> change) {
  const Vector<T> predicted = hessian.lazyProduct(step);
  const T bend = step.dot(predicted);
  if (bend <= 0) return;
  if (const T found = step.dot(change); found < bend / 5)
    change = predicted + 0.8 * bend / (bend - found) * (change - predicted);
  hessian +=
      change.lazyProduct(change.transpose()) / step.dot(change) - predicted.lazyProduct(predicted.transpose()) / bend;
}

template <Real T>
bool minimise_in_box(CostlyObjective objective, BfgsState& state, const ProjectedBfgsOptions& options) {
  constexpr T longest_step = 2;
  const auto project = [&](const Vector<T>& x) -> Vector<T> {
    return x.cwiseMax(options.lower).cwiseMin(options.upper);
  };
  state.x = project(state.x);
  Vector<T> gradient;
  const std::optional<double> start = objective(state.x, gradient);
  if (!start) return false;
  state.value = *start;
  T gain = options.tolerance;
  for (Index iteration = 0; iteration < options.max_iterations && state.x.size() > 0; ++iteration) {
    const Vector<T> direction = feasible_direction(state, gradient, options);
    const T slope = gradient.dot(direction);
    if (slope >= 0 || (gain < options.tolerance && -slope / 2 < options.tolerance)) break;
    T length = std::min(T{1}, longest_step / direction.cwiseAbs().maxCoeff());
    while (true) {  // Backtracking, until what is left to gain could be rounding error.
      const Vector<T> x = project(state.x + length * direction);
      Vector<T> next_gradient;
      const std::optional<double> value = objective(x, next_gradient);
      if (value && *value < state.value + 1e-4 * std::min(T{0}, gradient.dot(x - state.x))) {
        update_damped<T>(state.hessian, x - state.x, next_gradient - gradient);
        gain = state.value - *value;
        state.value = *value;
        state.x = x;
        gradient = std::move(next_gradient);
        break;
      }
      const T excess = value ? *value - state.value - length * slope : 0;  // Over the tangent.
      length *= excess > 0 ? std::clamp(-length * slope / (2 * excess), T{0.1}, T{0.5}) : T{0.1};
      if (-length * slope < options.tolerance / 4) return true;
    }
  }
  return true;
}

#ifdef QMCF_SEPARATE_COMPILATION
template bool minimise_in_box<double>(CostlyObjective, BfgsState&, const ProjectedBfgsOptions&);
#endif

}  // namespace qmcf::detail
