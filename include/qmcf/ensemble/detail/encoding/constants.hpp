#pragma once

#include <algorithm>
#include <cmath>
#include <qmcf/ensemble/detail/boosting/options.hpp>

namespace qmcf::detail::encoding {

/// The most derived columns. The first limit bounds their memory, and the second keeps a design within
/// the dimensions of the Sobol' points.
constexpr Index max_derived_columns(Index rows, Index numeric_columns) {
  return std::min({(Index{1} << 24) / rows, 3072 - numeric_columns, Index{1024}});
}

/// The most levels of a column that is one-hot encoded. With more it gets target statistics.
inline constexpr Index max_one_hot_levels = 16;

/// Of more levels, those with this share of the rows have an indicator too.
inline constexpr double common_share = 0.02;

/// The most target means of a level. More classes are sketched into this number by random signs.
inline constexpr Index max_means = 8;

// The range of m in a cell's shrunken mean, sum(y) / (n + m). A one-way analysis of variance chooses within it.
inline constexpr double min_prior_rows = 0.5;
inline constexpr double max_prior_rows = 30;

/// The z-score that a candidate needs. It is below the universal threshold sqrt(2 log n), as an idle column is cheap.
inline double z_needed(double candidates) { return std::sqrt(std::log(candidates) + 1); }

// Pairs of categorical columns.
inline constexpr Index min_pair_cells = 200;     // The trees can tell fewer apart themselves.
inline constexpr Index screened_rows = 1 << 22;  // Over all the pairs that are tried, which takes a second.

/// Rows times the columns of all the pairs, which so take at most about 15 MB of a file.
inline constexpr Index max_pair_entries = 1 << 22;

// Ratios and differences of numeric columns.
inline constexpr Index min_contrast_rows = 300;  // With fewer, no contrast would reach `z_needed`.
inline constexpr Index max_contrast_rows = 12000;
inline constexpr Index min_contrast_values = 8;    // Of each of its columns.
inline constexpr Index max_contrast_inputs = 200;  // Among more, nearly all the pairs would have to be passed over.
inline constexpr std::size_t shortlisted_contrasts = 64;
inline constexpr Index contrast_bins = 16;
inline constexpr double bin_prior_rows = 20;

/// The most columns whose pairs are screened, which keeps that to a few tenths of a second.
inline std::size_t contrasted_inputs(Index rows, Index scores) {
  return static_cast<std::size_t>(std::sqrt(1.2e8 / static_cast<double>(std::max<Index>(rows, 1000) * (5 + scores))));
}

/// Large steps are quick, and leave the same kind of error.
constexpr BoostingOptions pilot_trees(Index scores) {
  return {.min_depth = 3, .max_depth = 6, .max_trees = scores > 4 ? 50 : 100, .learning_rate = 0.25F, .l2_penalty = 2};
}

}  // namespace qmcf::detail::encoding
