#pragma once

#include <qmcf/detail/random.hpp>
#include <qmcf/resampling/detail/constants.hpp>
#include <qmcf/resampling/detail/weighted_rows.hpp>

namespace qmcf::detail {

/// Some rows, and those that their statistics may come from.
struct InnerFold {
  std::vector<Index> own;
  std::vector<Index> sources;
};

/// Cross-fitting: a training row's statistics come from training rows that are not related to it, and any later row's
/// from all the training rows.
inline std::vector<InnerFold> inner_folds(const WeightedRows& rows, Index training_rows, RandomStream random) {
  std::vector<InnerFold> folds{{range_of(training_rows, rows.rows()), range_of(0, training_rows)}};
  if (!rows.memberships.empty()) {
    const auto training = std::span(rows.memberships).first(static_cast<std::size_t>(training_rows));
    for (FoldCell& cell : fold_cells(training))
      folds.push_back({std::move(cell.rows), rows_apart_from(cell.membership, training)});
    return folds;
  }
  for (Index k = 0; k < sampling::inner_folds; ++k) {
    InnerFold& fold = folds.emplace_back();
    for (Index i = 0; i < training_rows; ++i)
      (random.below(sampling::inner_folds, i) == k ? fold.own : fold.sources).push_back(i);
  }
  return folds;
}

}  // namespace qmcf::detail
