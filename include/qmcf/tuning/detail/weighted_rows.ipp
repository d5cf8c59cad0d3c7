#pragma once

#include <algorithm>
#include <qmcf/tuning/detail/weighted_rows.hpp>

namespace qmcf::detail {

/// The first `head` rows of a matrix, and then those from `from` up to `to`.
template <class Dense>
Dense join_rows(const Dense& all, Index head, Index from, Index to) {
  Dense part(head + to - from, all.cols());
  for (Index j = 0; j < all.cols(); ++j) {
    const double* const column = all.data() + j * all.rows();
    std::copy(column + from, column + to, std::copy_n(column, head, part.data() + j * part.rows()));
  }
  return part;
}

QMCF_INLINE WeightedRows WeightedRows::middle(Index first, Index count) const {
  const Index end = first + count;
  return {join_rows(x, 0, first, end), join_rows(y, 0, first, end), join_rows(weights, 0, first, end)};
}

QMCF_INLINE WeightedRows WeightedRows::without(Index first, Index count) const {
  const Index end = first + count;
  return {join_rows(x, first, end, rows()), join_rows(y, first, end, rows()), join_rows(weights, first, end, rows())};
}

QMCF_INLINE WeightedRows WeightedRows::rotated(Index first) const {
  WeightedRows result = *this;
  rotate_rows(result.x, first);
  rotate_rows(result.y, first);
  rotate_rows(result.weights, first);
  return result;
}

}  // namespace qmcf::detail
