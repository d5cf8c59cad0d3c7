#pragma once

#include <algorithm>
#include <numeric>
#include <qmcf/core/types.hpp>
#include <vector>

namespace qmcf::detail {

/// The numbers from `first` up to `end`.
inline std::vector<Index> range_of(Index first, Index end) {
  std::vector<Index> range(static_cast<std::size_t>(end - first));
  std::iota(range.begin(), range.end(), first);
  return range;
}

/// The places of some keys, from that of the least. Equal keys keep their order.
inline std::vector<Index> rising_order(const std::vector<double>& keys) {
  std::vector<Index> order = range_of(0, std::ssize(keys));
  std::stable_sort(order.begin(), order.end(),
                   [values = keys.data()](Index a, Index b) { return values[a] < values[b]; });
  return order;
}

template <class Item>
std::vector<Item> selected(const std::vector<Item>& items, const std::vector<Index>& chosen) {
  std::vector<Item> result;
  result.reserve(chosen.size());
  for (const Index i : chosen) result.push_back(items[static_cast<std::size_t>(i)]);
  return result;
}

/// Eigen's own indexed views take several times as long to compile.
template <class Dense>
typename Dense::PlainObject select_rows(const Dense& all, const std::vector<Index>& chosen) {
  typename Dense::PlainObject part(std::ssize(chosen), all.cols());
  for (Index j = 0; j < all.cols(); ++j) {
    for (Index i = 0; const Index row : chosen) part(i++, j) = all(row, j);
  }
  return part;
}

}  // namespace qmcf::detail
