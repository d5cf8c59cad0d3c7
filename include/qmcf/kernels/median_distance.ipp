#pragma once

#include <algorithm>
#include <qmcf/detail/random.hpp>
#include <qmcf/kernels/median_distance.hpp>
#include <vector>

namespace qmcf::detail {

template <Real U, Real T>
double median_distance_of(const DenseView<U>& x, const MedianDistanceOptions& options) {
  const std::string_view where = "median_distance";
  check_range(where, "x.rows()", x.rows(), 2);
  check_range(where, "max_rows", options.max_rows, 2);
  const Index count = std::min(x.rows(), options.max_rows);
  check_range(where, "max_rows", count, 2, limits::direct_order);
  // Dividing by a power of two is exact, and keeps the squares in range.
  const double largest = check_finite(where, "x", x);
  const double unit = largest > 0 ? std::ldexp(1.0, std::ilogb(largest)) : 1;

  const Indices chosen = random_prefix(x.rows(), count, RandomStream(options.seed));
  Matrix<T> sample(x.cols(), count);
  for (Index i = 0; i < count; ++i) sample.col(i) = x.row(chosen(i)).transpose().template cast<T>() / unit;
  std::vector<T> distances;
  for (Index i = 0; i < count; ++i) {
    for (Index j = 0; j < i; ++j) distances.push_back((sample.col(i) - sample.col(j)).norm());
  }
  if (2 * std::count(distances.begin(), distances.end(), 0.0) > std::ssize(distances)) std::erase(distances, 0.0);
  if (distances.empty()) refuse(where, "all ", count, " rows of x are equal; some must differ");

  const auto middle = distances.begin() + std::ssize(distances) / 2;
  std::nth_element(distances.begin(), middle, distances.end());
  return unit * (distances.size() % 2 == 1 ? *middle : (*middle + *std::max_element(distances.begin(), middle)) / 2);
}

#ifdef QMCF_SEPARATE_COMPILATION
template double median_distance_of(const DenseView<float>&, const MedianDistanceOptions&);
template double median_distance_of(const DenseView<double>&, const MedianDistanceOptions&);
#endif

}  // namespace qmcf::detail
