#pragma once

#include <array>
#include <qmcf/ensemble/detail/boosting/options.hpp>

namespace qmcf::detail::conformal {

/// With fewer validation rows, all the errors are taken to have one size.
inline constexpr Index min_rows = 50;

/// The least local size, as a share of the mean error. An interval of no width would miss by a rounding error.
inline constexpr double min_size = 0.02;

/// Absolute errors are noisy targets, so the trees are shallow and their leaves are worth ten rows of prior.
inline constexpr BoostingOptions trees{
    .min_depth = 1, .max_depth = 4, .max_trees = 300, .learning_rate = 0.1F, .l2_penalty = 10};

/// Shrinkage towards symmetry: of n residuals, each gives the share s / (2s + n) of its weight to its negative.
inline constexpr double symmetry_rows = 20;

/// From a level of 0.77 on, an interval holds the prediction. The final fit has less bias than the folds' fits show.
inline constexpr double tail_log_odds = 2;

/// How near a quantile must come to a point mass, in standard errors of the mean residual. The final fit's level
/// differs from a fold's by about 0.6 of one.
inline constexpr double mass_reach = 2.5;

// Strata.
inline constexpr double min_stratum_rows = 100;  // Five of them lie beyond each end of a 90% interval.
inline constexpr double max_strata = 32;
inline constexpr double tried_cuts = 32;  // On each axis.
inline constexpr std::array<double, 4> band_edges{0.05, 0.25, 0.75, 0.95};
inline constexpr double min_g_statistic = 18;  // Chance gives it to the best of the cuts in a few tables of a hundred.

/// With g gaps in the validation rows, the trees for the sizes miss the share 1 / (1 + g / this) of a gap's variance.
inline constexpr double learned_gaps = 30;

}  // namespace qmcf::detail::conformal
