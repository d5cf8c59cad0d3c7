#pragma once

#include <algorithm>
#include <qmcf/core/input.hpp>
#include <qmcf/points/detail/random.hpp>
#include <vector>

namespace qmcf {

struct MedianDistanceOptions {
  Index max_rows = 1000;  ///< More rows than this are sampled at random.
  std::uint64_t seed = 0;
};

/// The median Euclidean distance between rows: the usual first guess at sigma. Where most pairs are equal rows, and
/// the median would be 0, it is that of the unequal pairs.
template <DenseRows X>
[[nodiscard]] double median_distance(const X& x, const MedianDistanceOptions& options = {}) {
  constexpr std::string_view where = "median_distance";
  detail::check_range(where, "x.rows()", x.rows(), 2);
  detail::check_range(where, "max_rows", options.max_rows, 2);
  const Index count = std::min(x.rows(), options.max_rows);
  detail::check_range(where, "max_rows", count, 2, limits::direct_order);
  const auto& rows = detail::stored(x);
  const auto view = detail::view_of(rows);
  // Dividing by a power of two is exact, and keeps the squares in range.
  const double largest = detail::check_finite(where, "x", view);
  const double unit = largest > 0 ? std::ldexp(1.0, std::ilogb(largest)) : 1;

  const detail::Indices chosen = detail::random_prefix(x.rows(), count, detail::RandomStream(options.seed));
  detail::DeferredMatrix<X> sample(x.cols(), count);
  for (Index i = 0; i < count; ++i) sample.col(i) = view.row(chosen(i)).transpose().template cast<double>() / unit;
  std::vector<detail::Deferred<double, X>> distances;
  for (Index i = 0; i < count; ++i) {
    for (Index j = 0; j < i; ++j) distances.push_back((sample.col(i) - sample.col(j)).norm());
  }
  if (2 * std::count(distances.begin(), distances.end(), 0.0) > std::ssize(distances)) std::erase(distances, 0.0);
  if (distances.empty()) detail::refuse(where, "all ", count, " rows of x are equal; some must differ");

  const auto middle = distances.begin() + std::ssize(distances) / 2;
  std::nth_element(distances.begin(), middle, distances.end());
  return unit * (distances.size() % 2 == 1 ? *middle : (*middle + *std::max_element(distances.begin(), middle)) / 2);
}

}  // namespace qmcf
