#pragma once

#include <algorithm>
#include <qmcf/core/function_ref.hpp>
#include <qmcf/detail/random.hpp>
#include <qmcf/resampling/detail/constants.hpp>
#include <qmcf/ridge/detail/targets.hpp>
#include <tuple>
#include <vector>

// Random choices of a bounded number of rows.
namespace qmcf::detail {

/// A row of the data that was drawn, with all those equal to it.
template <Real T>
struct Drawn {
  std::uint64_t key;
  Index row;
  T weight;
  T count = 1;
};

/// The rows with the `max_rows` least keys, in that order. Rows with one key are merged.
template <Real T>
std::vector<Drawn<T>> draw_rows(const Targets& targets, Index max_rows, FunctionRef<std::uint64_t(Index)> key_of) {
  const Index n = targets.y().rows();
  const T least_weight = sampling::negligible_weight * targets.total_weight() / static_cast<T>(n);
  std::vector<Drawn<T>> rows;
  const auto merge_and_trim = [&] {
    std::sort(rows.begin(), rows.end(),
              [](const Drawn<T>& a, const Drawn<T>& b) { return std::tie(a.key, a.row) < std::tie(b.key, b.row); });
    std::vector<Drawn<T>> kept;
    for (const Drawn<T>& row : rows) {
      if (!kept.empty() && kept.back().key == row.key) {
        kept.back().weight += row.weight;
        kept.back().count += row.count;
      } else if (std::ssize(kept) < max_rows) {
        kept.push_back(row);
      }
    }
    rows = std::move(kept);
  };
  for (Index i = 0; i < n; ++i) {
    if (targets.weight(i) > least_weight) rows.push_back({key_of(i), i, targets.weight(i)});
    if (std::ssize(rows) == 4 * max_rows) merge_and_trim();
  }
  merge_and_trim();
  return rows;
}

/// Rows that stand for as many copies as they weigh, as those copies in random order. Past `max_rows`, a random part.
template <Real T>
std::vector<Drawn<T>> draw_copies(const Targets& targets, Index max_rows, std::uint64_t seed) {
  const RandomStream random(seed);
  constexpr Index spare = 20;  // So that chance never leaves none.
  const T rate = std::min(T{1}, static_cast<T>(max_rows + spare) / targets.total_weight());
  const T least_weight = sampling::negligible_weight * std::min(T{1}, targets.largest_weight());
  std::vector<Drawn<T>> rows;
  for (Index i = 0; i < targets.y().rows(); ++i) {
    const T count = targets.weight(i);
    const T copies = rate < 1 ? std::floor(rate * count + random.uniform(i)) : std::ceil(count);
    const T weight = rate < 1 ? 1 : count / std::max(copies, T{1});
    for (Index k = 0; weight > least_weight && k < static_cast<Index>(copies); ++k)
      rows.push_back({random.substream(i).bits(k), i, weight});
  }
  std::sort(rows.begin(), rows.end(), [](const Drawn<T>& a, const Drawn<T>& b) { return a.key < b.key; });
  rows.resize(std::min(rows.size(), static_cast<std::size_t>(max_rows)));
  return rows;
}

}  // namespace qmcf::detail
