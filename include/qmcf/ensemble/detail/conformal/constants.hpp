#pragma once

#include <qmcf/ensemble/detail/boosting/boosted_trees.hpp>

namespace qmcf::detail::conformal {

/// With fewer validation rows, all the errors are taken to have one size.
inline constexpr Index min_rows = 50;

/// The least local size, as a share of the mean error. An interval of no width would miss by a rounding error.
inline constexpr double min_size = 0.02;

inline constexpr Index folds = 5;

/// Absolute errors are noisy targets, so the trees are shallow and their leaves are worth ten rows of prior.
inline constexpr BoostingOptions trees{
    .min_depth = 1, .max_depth = 4, .max_trees = 300, .learning_rate = 0.1F, .l2_penalty = 10};

}  // namespace qmcf::detail::conformal
