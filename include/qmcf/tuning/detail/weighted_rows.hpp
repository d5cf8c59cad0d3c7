#pragma once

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
};

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/tuning/detail/weighted_rows.ipp>
#endif
