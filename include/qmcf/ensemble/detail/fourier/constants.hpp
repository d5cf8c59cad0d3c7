#pragma once

#include <qmcf/core/types.hpp>

namespace qmcf::detail::fourier {

// The other parts take the fine detail, so the kernel search spends less than `auto_ridge`'s.
inline constexpr Index frequencies_per_fold = 96;  // Before the free stage, where each fold learns its own kernel.
inline constexpr Index free_stage_rows = 9000;
inline constexpr Index max_linear_inputs = 32;    // With more, a linear term would cost more than the Fourier features.
inline constexpr Index min_periodic_levels = 32;  // A tree can give each of fewer values a leaf.

// The trees and the stacking correct what a rough logistic fit leaves.
inline constexpr Index logistic_iterations = 40;
inline constexpr double logistic_tolerance = 3e-3;
inline constexpr double min_logistic_lambda = 1e-9;  // Keeps classes that separate from slowing the solver.

/// From this ratio of rows to features on, the mean leverage is too small to need the leave-one-out correction.
inline constexpr Index ample_rows_per_feature = 64;

/// The cap on h in the leave-one-out residual r / (1 - h), which would otherwise magnify rounding error.
inline constexpr double max_leverage = 0.9;

/// The cap on the factor of a row's gradient in that correction. For a sure row, one Newton step goes much too far.
inline constexpr double max_logistic_step = 100;

}  // namespace qmcf::detail::fourier
