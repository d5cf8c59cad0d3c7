#pragma once

#include <algorithm>
#include <cmath>
#include <qmcf/core/types.hpp>

/// The training sample and its folds.
namespace qmcf::detail::sampling {

/// A row with less than this share of the mean weight would only take the place of one that counts.
inline constexpr double negligible_weight = 1e-3;

/// Folds are added until they hold this number of rows. The RMSE then has a relative error of 1 / sqrt(2n) = 6%.
inline constexpr Index enough_validation_rows = 150;

/// The most rows in a validation fold. It is also the sample size from which a fold is an eighth in place of a fifth.
inline constexpr Index max_fold_rows = 3000;

inline constexpr Index least_folds = 5;

/// A training row's statistics come from the other nine tenths, so they are nearly as sure as a new row's.
inline constexpr Index inner_folds = 10;

/// The limit on the sum of frequency weights. Past it, the penalty is below the rounding error of the Gram matrix.
inline constexpr double max_total_count = 1e12;

// Dependent rows.
inline constexpr Index min_groups = 3;           // Nested validation holds one out, and then one of the rest.
inline constexpr Index max_dependent_folds = 8;  // More would put most held-out rows next in time to training rows.

/// The number of batches in the method of batch means, 2 n^(1/3). Batches of neighbours in time count as independent.
inline Index time_blocks(Index rows) {
  return std::max<Index>(10, std::lround(2 * std::cbrt(static_cast<double>(rows))));
}

/// Folds are stratified by each class with fewer rows, whose count in a random fold would vary by over a sixth.
inline constexpr Index rare_class_rows = 200;

// Weight trimming. The cap is a multiple of the winsorised mean weight, and at most `most_trimmed` weights exceed it.
inline constexpr double max_group_weight = 3;
inline double max_row_weight(Index rows) { return std::max(10.0, 0.3 * std::sqrt(static_cast<double>(rows))); }
constexpr Index most_trimmed(Index count) { return std::min(count / 5, std::max<Index>(10, count / 100)); }

// Near duplicates, by the sorted neighbourhood method on a random projection.
inline constexpr Index neighbour_window = 32;      // The rows in that order that each row is compared with.
inline constexpr double max_copy_distance = 0.25;  // Root mean square over the standardised columns.
inline constexpr double chance_pair_share = 0.25;  // A gap: four times the radius adds at most this share of pairs.

// Exact duplicates: replicates of a discrete design, or copies.
inline constexpr Index few_values = 20;            // The most distinct values of a discrete input.
inline constexpr double many_repeats = 10;         // The mean number of replicates that marks a design.
inline constexpr double min_mixed_share = 0.1;     // Of rows with repeated inputs, those whose targets differ.
inline constexpr double max_agreement_ratio = 20;  // P(equal y | equal x) / P(equal y | other x), for replicates.

}  // namespace qmcf::detail::sampling
