#pragma once

#include <algorithm>
#include <cmath>
#include <qmcf/ridge/detail/targets.hpp>
#include <qmcf/tuning/detail/constants.hpp>
#include <span>
#include <vector>

// Targets that are absurd: too far beyond the others for even the heavy tail that those show, and for no reason that an
// input gives.
namespace qmcf::detail {

/// A target, by how far it lies to one side of the median.
struct Exceedance {
  double size;
  Index row;
};

/// Whether the first k of some falling exceedances stand apart. In a Pareto tail the i-th spacing, i log(e_i / e_i+1),
/// is exponential with the tail index as its mean, which Hill's estimator takes from the spacings further in.
inline bool has_gap_after(std::span<const Exceedance> tail, std::size_t k, std::size_t spacings) {
  const auto spacing = [&](std::size_t i) {
    return static_cast<double>(i) * std::log(tail[i - 1].size / tail[i].size);
  };
  if (tail[k - 1].size < outliers::min_gap_ratio * tail[k].size) return false;
  const std::size_t end = std::min(tail.size(), k + 1 + spacings + k);
  double sum = 0;
  double largest = 0;  // It is left out, as it may be a second gap.
  for (std::size_t i = k + 1; i < end; ++i) {
    sum += spacing(i);
    largest = std::max(largest, spacing(i));
  }
  const double index =
      std::max((sum - largest) / static_cast<double>(end - k - 2), outliers::min_tail_index(end - k - 1));
  return spacing(k) > outliers::gap_significance * index;
}

/// Whether k rows cluster in some input, as those with a rare flag do. If they span a share r of its ranks, the chance
/// of that is at most k r^(k - 1).
template <Real U>
bool share_an_input(const DenseView<U>& x, std::span<const Exceedance> suspects) {
  const auto k = static_cast<double>(suspects.size());
  const auto n = static_cast<double>(x.rows());
  for (Index j = 0; suspects.size() > 1 && j < x.cols(); ++j) {
    U least = x(suspects[0].row, j);
    U most = least;
    for (const Exceedance& suspect : suspects) {
      least = std::min(least, x(suspect.row, j));
      most = std::max(most, x(suspect.row, j));
    }
    const auto below = static_cast<double>((x.col(j).array() < least).count());
    const auto above = static_cast<double>((x.col(j).array() > most).count());
    const double chance = std::min(k * std::pow(1 - (below + above) / n, k - 1),      // Of so narrow a range anywhere,
                                   2 * std::pow(1 - std::max(below, above) / n, k));  // or at one end.
    if (chance * static_cast<double>(x.cols()) < outliers::explained_chance) return true;
  }
  return false;
}

/// The rows whose target in one output is absurd, each with the nearest target that is not.
template <Real U>
std::vector<std::pair<Index, double>> gross_outliers(const DenseView<U>& x, const Targets& targets, Index output,
                                                     bool weights_are_counts) {
  const auto y = targets.y().col(output);
  std::vector<Exceedance> all;
  for (Index i = 0; i < y.size(); ++i) {
    if (targets.weight(i) > 0) all.push_back({y(i), i});
  }
  const auto middle = all.begin() + std::ssize(all) / 2;
  std::ranges::nth_element(all, middle, {}, &Exceedance::size);
  const double median = middle->size;
  const double few =
      outliers::most_capped(weights_are_counts ? targets.total_weight() : static_cast<double>(all.size()));

  std::vector<std::pair<Index, double>> found;
  for (const double side : {-1.0, 1.0}) {
    std::vector<Exceedance> tail;
    for (const auto& [value, row] : all) {
      if (side * (value - median) > 0) tail.push_back({side * (value - median), row});
    }
    const std::size_t kept =
        std::min(tail.size(), 2 * static_cast<std::size_t>(outliers::most_capped(static_cast<double>(all.size()))) +
                                  outliers::hill_spacings(all.size()) + 1);
    std::ranges::partial_sort(tail, tail.begin() + static_cast<Index>(kept), std::greater{}, &Exceedance::size);
    tail.resize(kept);
    std::size_t absurd = 0;
    double count = 0;
    for (std::size_t k = 1; k + outliers::min_spacings < kept; ++k) {
      count += weights_are_counts ? targets.weight(tail[k - 1].row) : 1;
      if (count > few) break;
      if (!has_gap_after(tail, k, outliers::hill_spacings(all.size()))) continue;
      if (share_an_input(x, std::span(tail).subspan(absurd, k - absurd))) break;
      absurd = k;
    }
    for (std::size_t k = 0; k < absurd; ++k) found.emplace_back(tail[k].row, y(tail[absurd].row));
  }
  return found;
}

}  // namespace qmcf::detail
