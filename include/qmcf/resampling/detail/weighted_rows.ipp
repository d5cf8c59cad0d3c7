#pragma once

#include <algorithm>
#include <qmcf/resampling/detail/weighted_rows.hpp>

namespace qmcf::detail {

QMCF_INLINE WeightedRows WeightedRows::select(const std::vector<Index>& chosen) const {
  return {select_rows(x, chosen), select_rows(y, chosen), select_rows(weights, chosen),
          memberships.empty() ? memberships : selected(memberships, chosen)};
}

QMCF_INLINE std::vector<Index> WeightedRows::thinned(std::vector<Index> candidates, Index count) const {
  const std::size_t total = candidates.size();
  const std::size_t kept = std::min(total, static_cast<std::size_t>(count));
  // Independent rows are in random order. Others are so only within each fold.
  for (std::size_t i = 0; !memberships.empty() && i < kept; ++i) candidates[i] = candidates[i * total / kept];
  candidates.resize(kept);
  return candidates;
}

}  // namespace qmcf::detail
