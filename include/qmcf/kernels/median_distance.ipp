#pragma once

#include <algorithm>
#include <numeric>
#include <qmcf/detail/random.hpp>
#include <qmcf/kernels/median_distance.hpp>
#include <vector>

namespace qmcf::detail {

/// Some rows as columns, over a common unit.
template <Real T, Real U>
Matrix<T> scaled_columns(const DenseView<U>& x, const Indices& rows, T unit) {
  Matrix<T> columns(x.cols(), rows.size());
  for (Index i = 0; i < rows.size(); ++i) columns.col(i) = x.row(rows(i)).transpose().template cast<T>() / unit;
  return columns;
}

/// Between column i of a and column j of b. It is 0 only if they are equal.
template <Real T>
T distance_between(const Matrix<T>& a, Index i, const Matrix<T>& b, Index j) {
  const T distance = (a.col(i) - b.col(j)).norm();
  if (distance > 1e-140) return distance;
  T exact = 0;
  for (Index k = 0; k < a.rows(); ++k) exact = a(k, i) != b(k, j) ? std::hypot(exact, a(k, i) - b(k, j)) : exact;
  return exact;
}

/// A sample of the distances between unequal rows, where most rows equal the row `mode`. A uniform sample may hold
/// none of the others, so one row of each pair is drawn from those, and its partner from `chosen`.
template <Real T, Real U>
std::vector<T> unequal_distances(const DenseView<U>& x, Index mode, const Indices& chosen, T unit,
                                 RandomStream random) {
  const auto differs = [&](Index row) { return x.row(row) != x.row(mode); };
  std::vector<Index> others;
  for (Index row = 0; row < x.rows(); ++row) {
    if (differs(row)) others.push_back(row);
  }
  Indices drawn = random_prefix(std::ssize(others), std::min(std::ssize(others), chosen.size()), random);
  for (Index& row : drawn) row = others[static_cast<std::size_t>(row)];
  const Matrix<T> firsts = scaled_columns(x, drawn, unit);
  const Matrix<T> partners = scaled_columns(x, chosen, unit);
  std::vector<T> distances;
  for (Index j = 0; j < chosen.size(); ++j) {
    const Index after = differs(chosen(j)) ? chosen(j) : -1;  // A pair of two others counts in one order only.
    for (Index i = 0; i < drawn.size(); ++i) {
      if (drawn(i) > after) distances.push_back(distance_between(firsts, i, partners, j));
    }
  }
  std::erase(distances, 0.0);
  return distances;
}

template <Real U, Real T>
double median_distance_of(const DenseView<U>& x, const MedianDistanceOptions& options) {
  const std::string_view where = "median_distance";
  check_range(where, "x.rows()", x.rows(), 2);
  check_range(where, "max_rows", options.max_rows, 2);
  const Index count = std::min(x.rows(), options.max_rows);
  check_range(where, "max_rows", count, 2, limits::direct_order);
  // Dividing by a power of two is exact, and keeps the squares in range.
  const double largest = check_finite(where, "x", x);
  const T unit = largest > 0 ? std::ldexp(1.0, std::ilogb(largest)) : 1;

  const RandomStream random(options.seed);
  const Indices chosen = random_prefix(x.rows(), count, random);
  const Matrix<T> sample = scaled_columns(x, chosen, unit);
  std::vector<T> distances;
  std::vector<Index> copies(static_cast<std::size_t>(count));  // Of each row, among those before it.
  for (Index i = 0; Index & own : copies) {
    for (Index j = 0; j < i; ++j) own += distances.emplace_back(distance_between(sample, i, sample, j)) == 0 ? 1 : 0;
    ++i;
  }
  if (2 * std::accumulate(copies.begin(), copies.end(), Index{0}) > std::ssize(distances)) {
    const Index mode = chosen(std::ranges::max_element(copies) - copies.begin());
    distances = unequal_distances(x, mode, chosen, unit, random.substream(0));
  }
  if (distances.empty()) refuse(where, "all ", x.rows(), " rows of x are equal; some must differ");

  const auto middle = distances.begin() + std::ssize(distances) / 2;
  std::nth_element(distances.begin(), middle, distances.end());
  return unit * (distances.size() % 2 == 1 ? *middle : (*middle + *std::max_element(distances.begin(), middle)) / 2);
}

#ifdef QMCF_SEPARATE_COMPILATION
template double median_distance_of(const DenseView<float>&, const MedianDistanceOptions&);
template double median_distance_of(const DenseView<double>&, const MedianDistanceOptions&);
#endif

}  // namespace qmcf::detail
