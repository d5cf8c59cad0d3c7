#pragma once

#include <qmcf/ensemble/detail/boosting/options.hpp>
#include <qmcf/ensemble/detail/grids/cell_table.hpp>
#include <qmcf/ensemble/detail/grids/ranked_rows.hpp>
#include <qmcf/ensemble/detail/progress_tracker.hpp>
#include <span>

namespace qmcf::detail {

/// Gradient-boosted oblivious trees.
template <Real T = float>
struct BoostedTrees {
  std::vector<CellTable<T>> trees;
  std::vector<T> losses;  ///< Of the validation rows, at the baseline and after each tree.
  Eigen::VectorXd gains;  ///< Of each input.

  /// Adds trees on the first `inputs` columns until the validation rows have long stopped gaining.
  static BoostedTrees learn(const RankedRows<T>& data, Index inputs, const Matrix<T>& baseline,
                            const BoostingOptions& options, RandomStream stream, ProgressTracker& progress);

  /// Early stopping at the length that suits all the folds together. Each alone would follow its rows' luck.
  static void trim(std::span<BoostedTrees> folds);

  /// What the trees add to the baseline, as scores x validation rows.
  [[nodiscard]] Matrix<T> validation_scores(const RankedRows<T>& data) const;

  /// The same trees, with their leaves fitted again to other rows.
  [[nodiscard]] std::vector<CellTable<T>> refit(const RankedRows<T>& data, const Matrix<T>& baseline,
                                                const BoostingOptions& options, ProgressTracker& progress) const;
};

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/ensemble/detail/boosting/boosted_trees.ipp>
#endif
