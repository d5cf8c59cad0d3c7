#pragma once

#include <qmcf/core/checks.hpp>
#include <qmcf/core/threads.hpp>
#include <qmcf/detail/dense/memory.hpp>
#include <qmcf/points/detail/random.hpp>

namespace qmcf {

/// `points(count, dimensions, first)` gives points first ... first + count - 1 of a sequence in [0, 1)^dimensions,
/// one per row.
template <class G>
concept PointGenerator = requires(const G& generator, Index n) {
  { generator.points(n, n, n) } -> std::convertible_to<Eigen::MatrixXd>;
};

namespace detail {

struct PointRequest {
  Index count;
  Index dimensions;
  Index first;

  void check(std::string_view where, Index max_dimensions, Index max_points) const {
    check_range(where, "count", count, 0);
    check_range(where, "dimensions", dimensions, 1, max_dimensions);
    check_range(where, "first", first, 0);
    if (count > max_points - first) {
      refuse(where, "first is ", first, " and count is ", count, "; the limit is ", max_points, " points");
    }
    check_entries(where, "the points", count, dimensions);
  }

  /// The points, of which `fill(j, column)` writes coordinate j.
  template <std::invocable<Index, double*> Fill>
  [[nodiscard]] Eigen::MatrixXd by_coordinate(const Fill& fill) const {
    Eigen::MatrixXd points = fresh_matrix<double>(count, dimensions);
    if (count == 0) return points;
    parallel_blocks(dimensions, 1 + 16384 / (count + 64), [&](Index start, Index columns) {
      for (Index j = start; j < start + columns; ++j) fill(j, points.col(j).data());
    });
    return points;
  }
};

/// The points that a feature map is built on. An unscrambled sequence starts at the origin, which is skipped.
template <PointGenerator Generator>
Eigen::MatrixXd points_past_origin(std::string_view where, const Generator& generator, Index count, Index dimensions) {
  check_entries(where, "the points", count, dimensions);
  const Eigen::MatrixXd start = generator.points(Index{1}, dimensions, Index{0});
  Eigen::MatrixXd points = generator.points(count, dimensions, Index{start.isZero(0) ? 1 : 0});
  check_equal(where, "the number of points from the generator", points.rows(), "the number asked for", count);
  check_equal(where, "their dimension", points.cols(), "the dimension asked for", dimensions);
  for (Index i = 0; i < points.size(); ++i) {
    if (!is_finite(points(i)) || points(i) < 0 || points(i) >= 1) {
      refuse(where, "the generator's point(", i % count, ", ", i / count, ") is ", points(i),
             "; it must lie in [0, 1)");
    }
  }
  return points;
}

/// Frequencies w and -w give the same real features, so one coordinate need only cover the upper half of its range.
inline void fold_onto_upper_half(Eigen::MatrixXd& points, Index coordinate) {
  for (Index i = 0; i < points.rows(); ++i)
    points(i, coordinate) = std::min(points(i, coordinate) / 2 + 0.5, largest_coordinate);
}

}  // namespace detail
}  // namespace qmcf
