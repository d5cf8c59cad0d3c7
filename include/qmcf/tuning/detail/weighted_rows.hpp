#pragma once

#include <algorithm>
#include <qmcf/core/threads.hpp>

namespace qmcf::detail {

/// Inputs, targets and weights, each with one row per sample.
struct WeightedRows {
  Eigen::MatrixXd x;
  Eigen::MatrixXd y;
  Eigen::VectorXd weights;

  [[nodiscard]] Index rows() const { return x.rows(); }

  [[nodiscard]] WeightedRows middle(Index first, Index count) const;

  /// All but the `count` rows from `first` on.
  [[nodiscard]] WeightedRows without(Index first, Index count) const;

  /// The rows from `first` on, and then those before it.
  [[nodiscard]] WeightedRows rotated(Index first) const;
};

/// Calls use(j) for each column, on several threads if the matrix is large enough to repay that.
inline void for_each_column(const Eigen::MatrixXd& x, FunctionRef<void(Index)> use) {
  parallel_blocks(x.cols(), 1 + 4096 / (1 + x.rows()), [&](Index first, Index count) {
    for (Index j = first; j < first + count; ++j) use(j);
  });
}

/// Gives each column of y a weighted mean of 0 and a deviation of 1. Returns the deviations that they had.
template <Real T>
Vector<T> standardise(Matrix<T>& y, const Vector<T>& weights) {
  Vector<T> deviations(y.cols());
  for (Index j = 0; j < y.cols(); ++j) {
    y.col(j).array() -= T{y(0, j)};  // Makes a constant output exactly zero.
    y.col(j).array() -= y.col(j).dot(weights) / weights.sum();
    deviations(j) = y.col(j).cwiseProduct(weights.cwiseSqrt()).stableNorm() / std::sqrt(weights.sum());
    if (deviations(j) > 0) y.col(j) /= deviations(j);
  }
  return deviations;
}

/// Moves the rows from `first` on to the front.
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
