#pragma once

#include <algorithm>
#include <qmcf/ensemble/detail/boosting/options.hpp>

namespace qmcf::detail::boosting {

/// With fewer rows, a tree's leaves would hold one row each.
inline constexpr Index min_rows = 30;

constexpr BoostingOptions trees(Index scores) {
  return {.min_depth = 4,  // Shallow trees suit weak signals and deep ones interactions, and a mixture needs no tuning.
          .max_depth = 8,
          .max_trees = std::clamp<Index>(17500 / scores, 100, 700),  // Each leaf holds a value for each score.
          .learning_rate = 0.14F,                  // A smaller one gains little once the members are averaged.
          .l2_penalty = scores == 1 ? 1 : 0.25F};  // Many classes share a row's Hessian among them.
}

/// Early stopping: if the best validation loss was after k trees, boosting ends at 1.25 k + patience.
inline constexpr Index patience = 60;

// Stochastic gradient boosting: each tree takes a share of the rows, and each split a share of the inputs.
inline constexpr double row_share = 0.7;
inline constexpr double max_sampled_rows = 5000;
inline constexpr double input_share = 0.6;

/// From this sample size on, rows are drawn in whole runs, which are quicker to read.
inline constexpr Index many_rows = 4096;

/// The most inputs, of d, that a split tries.
constexpr double max_sampled_inputs(double d) { return 12 + d / 16; }

// An input is tried in proportion to (its share of the gains so far)^gain_power + least_chance / sqrt(d).
inline constexpr double gain_power = 0.4;
inline constexpr double least_chance = 0.3;

/// A histogram has 32 bins and one more for its random shift, which over many trees reaches every threshold.
inline constexpr unsigned bin_bits = 10;

}  // namespace qmcf::detail::boosting
