#pragma once

#include <qmcf/core/types.hpp>

namespace qmcf {

/// `points(count, dimensions, first)` gives points first ... first + count - 1 of a sequence in [0, 1)^dimensions,
/// one per row. The library's generators are aggregates, and a seed gives the same bits on every platform. They throw
/// std::invalid_argument for a negative argument, or one past their limit of dimensions or points.
template <class G>
concept PointGenerator = requires(const G& generator, Index n) {
  { generator.points(n, n, n) } -> std::convertible_to<Eigen::MatrixXd>;
};

}  // namespace qmcf
