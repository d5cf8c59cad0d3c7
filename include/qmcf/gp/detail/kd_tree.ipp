#pragma once

#include <numeric>
#include <qmcf/detail/dense/memory.hpp>
#include <qmcf/gp/detail/kd_tree.hpp>

namespace qmcf::detail {

template <Real T>
KdTree<T>::KdTree(const DenseView<T>& x, Vector<T> metric)
    : origin_(x.row(0)),
      metric_(std::move(metric)),
      order_(x.rows()),
      points_(x.rows(), x.cols()),
      nodes_(2 * std::bit_ceil(static_cast<std::size_t>(ceil_div(x.rows(), leaf_size)))) {
  const Matrix<T> scaled = metric_.asDiagonal() * (x.transpose().colwise() - origin_);
  std::iota(order_.data(), order_.data() + order_.size(), Index{0});
  build(scaled, 0, 0, x.rows());
}

template <Real T>
void KdTree<T>::build(const Matrix<T>& scaled, Index node, Index first, Index count) {
  constexpr Index probes = 64;  // For the widest input.
  constexpr Index worth_a_task = 8192;
  Node& own = nodes_[static_cast<std::size_t>(node)];
  Index* const rows = &order_(first);
  own.least_index = *std::min_element(rows, rows + count);
  if (count <= leaf_size) {
    for (Index i = 0; i < count; ++i) points_.row(first + i) = scaled.col(rows[i]);
    return;
  }
  T widest = 0;
  for (Index input = 0; input < scaled.rows(); ++input) {
    T least = scaled(input, rows[count - 1]);
    T most = least;
    for (Index i = 0; i < count; i += 1 + count / probes) {
      least = std::min(least, scaled(input, rows[i]));
      most = std::max(most, scaled(input, rows[i]));
    }
    if (most - least > widest) std::tie(widest, own.input) = std::pair(most - least, input);
  }
  const Index half = count / 2;
  {  // Keys beside their rows are selected several times as fast as rows that point to keys.
    std::vector<std::pair<T, Index>> keys(static_cast<std::size_t>(count));
    std::transform(rows, rows + count, keys.begin(), [&](Index row) { return std::pair(scaled(own.input, row), row); });
    std::nth_element(keys.begin(), keys.begin() + half, keys.end());
    std::transform(keys.begin(), keys.end(), rows, [](const auto& key) { return key.second; });
    own.split = keys[static_cast<std::size_t>(half)].first;
  }
  parallel_blocks(2, count >= worth_a_task ? 1 : 2, [&](Index side, Index sides) {
    for (; sides-- > 0; ++side)
      build(scaled, 2 * node + 1 + side, first + side * half, side == 0 ? half : count - half);
  });
}

template <Real T>
struct KdTree<T>::Query {
  using Neighbour = std::pair<T, Index>;

  const T* point;
  T* gaps;  ///< For each input, the squared distance to the present cell.
  Index end;
  Index wanted;
  std::array<Neighbour, most_neighbours> best{};  ///< In order.
  Index count = 0;

  [[nodiscard]] bool admits(T distance, Index index) const {
    return index < end && (count < wanted || Neighbour(distance, index) < best[static_cast<std::size_t>(count - 1)]);
  }

  void insert(Neighbour neighbour) {
    count = std::min(count + 1, wanted);
    auto place = best.begin() + count - 1;
    for (; place != best.begin() && neighbour < *(place - 1); --place) *place = *(place - 1);
    *place = neighbour;
  }
};

template <Real T>
void KdTree<T>::search(Query& query, Index node, Index first, Index count, T distance) const {
  const Node& own = nodes_[static_cast<std::size_t>(node)];
  // The sum of the gaps may be rounded up, which must not hide a tie.
  if (!query.admits(distance * (1 - 1e-14), own.least_index)) return;
  if (count <= leaf_size) {
    Eigen::Array<T, Eigen::Dynamic, 1, 0, leaf_size> distances = Eigen::ArrayX<T>::Zero(count);
    for (Index j = 0; j < points_.cols(); ++j)
      distances += (points_.col(j).segment(first, count).array() - query.point[j]).square();
    for (Index i = 0; i < count; ++i) {
      if (query.admits(distances(i), order_(first + i))) query.insert({distances(i), order_(first + i)});
    }
    return;
  }
  const Index half = count / 2;
  const auto visit = [&](bool upper, T bound) {
    search(query, 2 * node + (upper ? 2 : 1), upper ? first + half : first, upper ? count - half : half, bound);
  };
  const T gap = query.point[own.input] - own.split;
  visit(gap > 0, distance);
  const T before = std::exchange(query.gaps[own.input], gap * gap);
  visit(gap <= 0, distance + (gap * gap - before));
  query.gaps[own.input] = before;
}

template <Real T>
Index KdTree<T>::nearest(const T* point, Index end, std::span<Index> found) const {
  const Index inputs = metric_.size();
  Scratch<T> storage(2 * inputs);
  for (Index j = 0; j < inputs; ++j) {
    storage.data()[j] = metric_(j) * (point[j] - origin_(j));
    storage.data()[inputs + j] = 0;
  }
  Query query{storage.data(), storage.data() + inputs, end, std::ssize(found)};
  search(query, 0, 0, order_.size(), 0);
  std::transform(query.best.begin(), query.best.begin() + query.count, found.begin(),
                 [](const auto& one) { return one.second; });
  return query.count;
}

#ifdef QMCF_SEPARATE_COMPILATION
template class KdTree<double>;
#endif

}  // namespace qmcf::detail
