#pragma once

#include <qmcf/core/types.hpp>

namespace qmcf::detail::ensemble_fit {

/// The size of the sample that all but the final refit uses, which bounds their cost.
inline constexpr Index max_sampled_rows = 1 << 16;

/// Beyond the sample, a row with less weight than this, where the mean is about 1, is left out.
inline constexpr double negligible_weight = 1e-9;

/// Counts are scaled down to this, past which the parts' float sums would lose their penalties.
inline constexpr double max_refit_weight = 1e6;

/// Label smoothing, so that no score is infinite: the pseudo-count for each class. Their total is shared out in
/// proportion to the classes' rates, which so stay the same.
inline constexpr double label_smoothing_rows = 0.5;
inline constexpr double least_class_rows = 0.1;  // For a class that the sample lacks.

// Permutation importance predicts once for each input, so it takes relevance_entries / inputs rows, from this least
// number up to `auto_fit::relevance_rows`.
inline constexpr Index relevance_entries = 8192;
inline constexpr Index min_relevance_rows = 32;

// The look-up of duplicates.
inline constexpr double min_duplicate_share = 0.01;     // Of the rows. Fewer would not repay a hash of every row.
inline constexpr double min_duplicate_agreement = 0.2;  // Intraclass correlation of the errors. The refit finds less.

}  // namespace qmcf::detail::ensemble_fit
