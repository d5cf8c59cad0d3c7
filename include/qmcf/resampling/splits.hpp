#pragma once

#include <cstdint>
#include <qmcf/core/compilation.hpp>
#include <qmcf/core/types.hpp>
#include <vector>

namespace qmcf {

/// The numbers of the rows to fit and of those to test: rising, or in the order of their times.
struct Split {
  std::vector<Index> train;  ///< As in `x(train, Eigen::indexing::all)`.
  std::vector<Index> test;   ///< Likewise.
};

/// What ties rows together. Each list has an entry for every row, or is empty.
struct SplitOptions {
  std::vector<std::int64_t> groups{};   ///< Rows with one id stay on one side.
  std::vector<std::int64_t> classes{};  ///< Each is spread evenly over the sides. Times override this.
  std::vector<double> times{};          ///< Test rows are later than all training rows.
  std::uint64_t seed = 0;               ///< Of the order in which rows or groups are drawn.
};

/// A hold-out of about a `share` of the rows: random ones, whole groups, or the latest. With both groups and times the
/// test rows are later and of other groups, which can leave many rows unused, and either side empty.
///
/// Throws std::invalid_argument unless there is a row, the share is from 0 up to but not 1, each list has an entry for
/// every row or none, and the times are finite.
template <std::same_as<Index> Row = Index>
[[nodiscard]] Split holdout_split(Index rows, double share, const SplitOptions& options = {});

/// K-fold cross-validation, in which each row is tested once. With times it has a rolling origin: each of the last K of
/// K + 1 stretches is tested on those before it.
///
/// Throws what `holdout_split` does, and std::invalid_argument if K is below 2 or a fold would have nothing to test.
template <std::same_as<Index> Row = Index>
[[nodiscard]] std::vector<Split> fold_splits(Index rows, Index folds, const SplitOptions& options = {});

}  // namespace qmcf

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/resampling/splits.ipp>
#endif
