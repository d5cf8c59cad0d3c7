#pragma once

#include <algorithm>
#include <qmcf/core/types.hpp>

namespace qmcf::detail::stacking {

/// A normal prior draws the weights towards equal shares, with a deviation of about 0.3.
inline constexpr double prior_precision = 10;

/// The precision of the normal prior on a class's offset. The class's rows have a precision of about their number, so
/// it shrinks the offset by a tenth, and by less below 50 rows, where the error in the class's rate is large.
constexpr double offset_precision(double rows) {
  const double commonness = std::min(rows / 50, 1.0);
  return 0.25 + 0.1 * rows * commonness * commonness;
}

inline constexpr Index offset_rounds = 2;
inline constexpr Index averaging_rows = 8192;  // Predicting more would add to the time of a fit.

// Newton's method, with steps short enough for a logistic loss. A few iterations are enough for a quadratic one.
inline constexpr Index iterations = 30;
inline constexpr double max_step = 0.5;
inline constexpr double least_step = 1e-4;  // Far below what the rows can tell of a weight.

/// The `paired_z_score` that the stack needs over the mean, or only its first part stays. Trees that are stopped on the
/// validation rows find some gain there even in pure noise.
inline constexpr double z_over_mean = 2;

/// Of the squared error. A rare class can show so large a gain in too few rows for a high z-score.
inline constexpr double large_gain = 0.1;

/// What rounding the tables may add to the error in quadrature, as a share of it.
inline constexpr double rounding_share = 0.02;
inline constexpr double error_of_log_odds = 0.5;  // Stands for that error with classes.
inline constexpr double max_table_value = 10;     // In deviations of y. The unit must let a float hold it.

/// The most rows, over all the members that are refitted at once. Each holds 500 bytes a row.
inline constexpr Index rows_at_once = 1 << 21;

/// Up to this number of rows a member's parts are refitted at once too, which keeps four members within that bound.
inline constexpr Index max_rows_for_parallel_parts = rows_at_once / 16;

}  // namespace qmcf::detail::stacking
