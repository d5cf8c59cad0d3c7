#pragma once

#include <cstdint>
#include <qmcf/core/progress.hpp>
#include <vector>

namespace qmcf {

/// The options of `fit_ensemble` and `fit_ensemble_classifier`.
struct EnsembleOptions {
  Index members = 4;            ///< From 1, the quick setting, to 64.
  Index features = 256;         ///< The Fourier features of each member. It must be even.
  std::uint64_t seed = 0;       ///< The same seed gives the same result.
  ProgressCallback progress{};  ///< Cancelling throws `Cancelled`.

  /// One id for each row, or none. Rows with one id, such as a patient's, are held out together, so that what the fit
  /// chooses and says of its errors holds for new groups. There must be at least three.
  std::vector<std::int64_t> groups{};

  bool ordered = false;  ///< Whether the rows are in time order. Whole stretches of them are then held out.
  bool weights_are_counts =
      false;                ///< Whether a row stands for as many rows as its weight. If not, only ratios matter.
  bool cap_targets = true;  ///< Whether a few absurd targets are capped. Classifiers ignore it.

  /// The columns of x that hold categories, numbered from 0. Their values are any codes, of which only equality
  /// matters, and NaN is one more. A column may have any number of levels, and new rows may have others.
  std::vector<Index> categorical{};
};

}  // namespace qmcf
