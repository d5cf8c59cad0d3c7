#pragma once

#include <qmcf/tuning/detail/weighted_rows.hpp>

namespace qmcf::detail {

QMCF_INLINE WeightedRows WeightedRows::middle(Index first, Index count) const {
  return {x.middleRows(first, count), y.middleRows(first, count), weights.segment(first, count)};
}

}  // namespace qmcf::detail
