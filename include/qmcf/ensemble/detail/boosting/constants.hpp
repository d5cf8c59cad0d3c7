#pragma once

#include <algorithm>
#include <qmcf/core/types.hpp>

namespace qmcf::detail::boosting {

/// With fewer rows, a tree's leaves would hold one row each.
inline constexpr Index min_rows = 30;

// Each tree draws its depth from this range. Shallow ones suit weak signals and deep ones interactions, and a mixture
// needs no tuning.
inline constexpr Index min_depth = 4;
inline constexpr Index max_depth = 8;

inline constexpr float learning_rate = 0.14F;  // A smaller one gains little once the members are averaged.

/// Worth one row of a regression, and at least four of two classes. Many classes share a row's Hessian among them.
constexpr float l2_penalty(Index scores) { return scores == 1 ? 1 : 0.25F; }

/// The leaves of a tree for many classes take much time and room.
constexpr Index max_trees(Index scores) { return std::clamp<Index>(17500 / scores, 100, 700); }

/// Boosting stops after so many trees without a gain, and a quarter as many as there were before.
inline constexpr Index patience = 60;

// Subsampling makes the trees unlike each other, so that their sum is smooth, and bounds their cost.
inline constexpr double row_share = 0.7;
inline constexpr double max_sampled_rows = 5000;
inline constexpr double input_share = 0.6;

/// From so many rows on, a sample of whole runs of them is varied enough.
inline constexpr Index many_rows = 4096;

/// Of d inputs, a split tries at most so many.
constexpr double max_sampled_inputs(double d) { return 12 + d / 16; }

// An input's chance to be tried grows slowly with its gains so far, and none is left without.
inline constexpr double gain_power = 0.4;
inline constexpr double least_chance = 0.3;

/// A histogram has 32 bins and one more for its random shift, which over many trees reaches every threshold.
inline constexpr unsigned bin_bits = 10;

}  // namespace qmcf::detail::boosting
