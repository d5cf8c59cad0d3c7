#pragma once

#include <algorithm>
#include <qmcf/core/types.hpp>

namespace qmcf::detail {

struct WeightedRows {
  Eigen::MatrixXd x;
  Eigen::MatrixXd y;
  Eigen::VectorXd weights;

  [[nodiscard]] Index rows() const { return x.rows(); }

  [[nodiscard]] WeightedRows middle(Index first, Index count) const;

  /// All but those.
  [[nodiscard]] WeightedRows without(Index first, Index count) const;

  /// The rows from `first` on, and then those before it.
  [[nodiscard]] WeightedRows rotated(Index first) const;
};

/// Does that to a matrix, in place.
template <class Dense>
void rotate_rows(Dense& rows, Index first) {
  for (Index j = 0; j < rows.cols(); ++j) {
    auto* const column = rows.data() + j * rows.rows();
    std::rotate(column, column + first, column + rows.rows());
  }
}

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/tuning/detail/weighted_rows.ipp>
#endif
