#pragma once

#include <cstdint>
#include <qmcf/core/input.hpp>

namespace qmcf {

/// The options of `median_distance`.
struct MedianDistanceOptions {
  Index max_rows = 1000;   ///< More rows than this are sampled at random.
  std::uint64_t seed = 0;  ///< The same seed gives the same result.
};

namespace detail {

template <Real U, Real T = double>
double median_distance_of(const DenseView<U>& x, const MedianDistanceOptions& options);

}  // namespace detail

/// The median Euclidean distance between rows: the usual first guess at sigma. Where most pairs are equal rows, and
/// the median would be 0, it is that of the unequal pairs.
///
/// For d inputs it costs max_rows^2 d operations. Throws std::invalid_argument if x has fewer than two different rows,
/// or an entry that is not finite.
template <DenseRows X>
[[nodiscard]] double median_distance(const X& x, const MedianDistanceOptions& options = {}) {
  return detail::median_distance_of(detail::view_of(detail::stored(x)), options);
}

}  // namespace qmcf

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/kernels/median_distance.ipp>
#endif
