#pragma once

#include <qmcf/tuning/detail/constants.hpp>

namespace qmcf::detail::fourier {

// The other parts take the fine detail, so the kernel search spends less than `auto_ridge`'s.
inline constexpr Index frequencies_per_fold = 96;  // Before the free stage, where each fold learns its own kernel.
inline constexpr Index free_stage_rows = 9000;
inline constexpr Index max_linear_inputs = 32;    // With more, a linear term would cost more than the Fourier features.
inline constexpr Index min_periodic_levels = 32;  // A tree can give each of fewer values a leaf.
inline constexpr double periodic_share = search::periodic_share_after_linear;  // Trees find the weak ones.

// The trees and the stacking correct what a rough logistic fit leaves.
inline constexpr Index logistic_iterations = 40;
inline constexpr double logistic_tolerance = 3e-3;
inline constexpr double min_logistic_lambda = 1e-9;  // Keeps classes that separate from slowing the solver.

/// With so many rows for each feature, leaving one out changes too little to matter.
inline constexpr Index ample_rows_per_feature = 64;

/// A row that the fit follows more closely would get a leave-one-out score that is mostly rounding error.
inline constexpr double max_leverage = 0.9;

/// On a row's gradient. For a row that is sure of its class, one Newton step can go much too far.
inline constexpr double max_logistic_step = 100;

}  // namespace qmcf::detail::fourier
