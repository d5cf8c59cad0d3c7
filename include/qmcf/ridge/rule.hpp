#pragma once

#include <cmath>
#include <qmcf/core/checks.hpp>

namespace qmcf {

struct RidgeRuleOptions {
  double smoothness = 1;   ///< r, from 1/2 (the target is in the kernel's space) to 1.
  double constant = 0.25;  ///< C.
  double log_power = 1;    ///< a.
};

struct RidgeRule {
  double lambda = 0;
  Index features = 0;  ///< Rounded up to an even number, which suits every form.
};

/// Huang, Sun and Huang's lambda = C n^(-1 / (2r + 1)) and M = log^a(1 / lambda) / lambda, with which QMC features keep
/// the exact solver's rate of convergence. It gives rates, not the best constants: `auto_ridge` tunes those.
[[nodiscard]] inline RidgeRule ridge_rule(Index rows, const RidgeRuleOptions& options = {}) {
  constexpr std::string_view where = "ridge_rule";
  detail::check_range(where, "rows", rows, 1);
  detail::check_positive(where, "constant", options.constant);
  detail::check_non_negative(where, "log_power", options.log_power);
  if (!detail::is_finite(options.smoothness) || options.smoothness < 0.5 || options.smoothness > 1) {
    detail::refuse(where, "smoothness is ", options.smoothness, "; it must lie in [0.5, 1]");
  }
  const double lambda = options.constant * std::pow(static_cast<double>(rows), -1 / (2 * options.smoothness + 1));
  const double features = std::pow(std::max(0.0, -std::log(lambda)), options.log_power) / lambda;
  if (features > limits::features)
    detail::refuse(where, "the rule gives ", features, " features; the limit is ", limits::features);
  return {lambda, 2 * std::max(Index{1}, static_cast<Index>(std::ceil(features / 2)))};
}

}  // namespace qmcf
