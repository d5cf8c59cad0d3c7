#pragma once

#include <cmath>
#include <qmcf/ridge/rule.hpp>

namespace qmcf {

QMCF_INLINE RidgeRule ridge_rule(Index rows, const RidgeRuleOptions& options) {
  const std::string_view where = "ridge_rule";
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
