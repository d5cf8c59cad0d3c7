#pragma once

#include <qmcf/core/input.hpp>
#include <span>
#include <vector>

namespace qmcf::detail {

/// A k-d tree with median splits (Friedman, Bentley and Finkel, 1977). Boost.Geometry's R-tree is nearly as quick
/// on plain queries, but seven times slower among earlier rows, and fixes the dimension at compile time.
template <Real T = double>
class KdTree {
 public:
  static constexpr Index most_neighbours = 72;

  /// The distance is the Euclidean one after each input is multiplied by its entry of the metric.
  KdTree(const DenseView<T>& x, Vector<T> metric);

  [[nodiscard]] const Vector<T>& metric() const { return metric_; }

  /// Writes the nearest rows with an index below `end`, from the nearest on, and returns how many there are. A tie goes
  /// to the lower index.
  Index nearest(const T* point, Index end, std::span<Index> found) const;

 private:
  static constexpr Index leaf_size = 24;

  struct Node {
    Index input = 0;
    T split = 0;
    Index least_index = 0;
  };

  struct Query;

  /// The children of node i are 2i + 1 and 2i + 2, and each has half of its rows.
  void build(const Matrix<T>& scaled, Index node, Index first, Index count);

  void search(Query& query, Index node, Index first, Index count, T distance) const;

  Vector<T> origin_;
  Vector<T> metric_;
  Indices order_;
  Matrix<T> points_;  // Scaled, in that order, with a row each.
  std::vector<Node> nodes_;
};

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/gp/detail/kd_tree.ipp>
#endif
