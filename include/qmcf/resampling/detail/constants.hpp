#pragma once

#include <algorithm>
#include <cmath>
#include <qmcf/core/types.hpp>

/// The training sample and its folds.
namespace qmcf::detail::sampling {

/// A row with less than this share of the mean weight would only take the place of one that counts.
inline constexpr double negligible_weight = 1e-3;

/// Folds are added until so many rows are held out. The deviation of the errors is then known to 6%.
inline constexpr Index enough_validation_rows = 150;

/// No fold is larger, and from so many rows on a fold is an eighth of the sample in place of a fifth.
inline constexpr Index max_fold_rows = 3000;

inline constexpr Index least_folds = 5;

/// A training row's statistics come from the other nine tenths, so they are nearly as sure as a new row's.
inline constexpr Index inner_folds = 10;

/// Beside more rows than this, a penalty would be lost in the rounding error of their sums.
inline constexpr double max_total_count = 1e12;

// Dependent rows.
inline constexpr Index min_groups = 3;           // A fit that is being judged must itself be able to leave one out.
inline constexpr Index max_dependent_folds = 8;  // More would put most held-out rows next in time to training rows.

/// Blocks of neighbours in time count as independent of each other. Both their number and their length grow with the
/// rows.
inline Index time_blocks(Index rows) {
  return std::max<Index>(10, std::lround(2 * std::cbrt(static_cast<double>(rows))));
}

/// A class with fewer rows is spread evenly over the folds, as its count in each would vary by over a sixth.
inline constexpr Index rare_class_rows = 200;

// Weights are trimmed to so many times the usual one, unless a good number of rows or groups share them.
inline constexpr double max_group_weight = 3;
inline double max_row_weight(Index rows) { return std::max(10.0, 0.3 * std::sqrt(static_cast<double>(rows))); }
constexpr Index most_trimmed(Index count) { return std::min(count / 5, std::max<Index>(10, count / 100)); }

// Near copies.
inline constexpr Index neighbour_window = 32;      // Along one random direction, which each row is compared with.
inline constexpr double max_copy_distance = 0.25;  // In deviations: rows further apart are simply different.
inline constexpr double chance_pair_share = 0.25;  // How many more pairs four times the radius may hold.

// Exact repeats.
inline constexpr Index few_values = 20;            // An input with no more is discrete.
inline constexpr double many_repeats = 10;         // So many of each discrete row make a design, and not copies.
inline constexpr double min_mixed_share = 0.1;     // Of rows with repeated inputs. Fewer are errors among copies.
inline constexpr double max_agreement_ratio = 20;  // How much likelier equal inputs may make equal targets.

}  // namespace qmcf::detail::sampling
