#pragma once

#include <algorithm>
#include <qmcf/core/threads.hpp>
#include <qmcf/resampling/detail/index_lists.hpp>
#include <qmcf/resampling/detail/row_structure.hpp>

namespace qmcf::detail {

/// Inputs, targets and weights, each with one row per sample.
struct WeightedRows {
  Eigen::MatrixXd x;
  Eigen::MatrixXd y;
  Eigen::VectorXd weights;
  std::vector<Membership> memberships{};  ///< Empty for independent rows.

  [[nodiscard]] Index rows() const { return x.rows(); }

  [[nodiscard]] WeightedRows select(const std::vector<Index>& chosen) const;
  [[nodiscard]] WeightedRows head(Index count) const { return select(range_of(0, count)); }
  [[nodiscard]] WeightedRows tail(Index count) const { return select(range_of(rows() - count, rows())); }

  /// At most `count` of some candidates, which stand for them all.
  [[nodiscard]] std::vector<Index> thinned(std::vector<Index> candidates, Index count) const;

  /// At most `count` rows that stand for them all.
  [[nodiscard]] WeightedRows subsample(Index count) const { return select(thinned(range_of(0, rows()), count)); }

  /// How many independent rows, groups or blocks of time they are.
  [[nodiscard]] Index clusters() const { return memberships.empty() ? rows() : cluster_count(memberships); }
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

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/resampling/detail/weighted_rows.ipp>
#endif
