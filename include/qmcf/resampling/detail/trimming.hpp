#pragma once

#include <algorithm>
#include <map>
#include <qmcf/resampling/detail/constants.hpp>
#include <span>
#include <vector>

// Weight trimming, as in survey sampling: a little bias for much less variance.
namespace qmcf::detail {

/// `ratio` times the winsorised mean of some weights, or more if that would trim more than a few.
inline double trimming_cap(std::vector<double> weights, double ratio) {
  if (weights.empty()) return 0;
  const auto kept = weights.end() - std::max<Index>(sampling::most_trimmed(std::ssize(weights)), 1);
  std::nth_element(weights.begin(), kept, weights.end());
  double total = 0;
  for (const double weight : weights) total += std::min(weight, *kept);
  return std::max(*kept, ratio * total / static_cast<double>(weights.size()));
}

/// Scales down the rows of a few groups that outweigh the others, as each is only one draw of what a group can be.
/// Returns whether there were any.
inline bool trim_groups(std::span<const std::int64_t> groups, Eigen::VectorXd& weights) {
  std::map<std::int64_t, double> by_id;
  for (Index i = 0; const std::int64_t id : groups) by_id[id] += weights(i++);
  std::vector<double> totals;
  for (const auto& [id, total] : by_id) {
    if (total > 0) totals.push_back(total);
  }
  const double cap = trimming_cap(totals, sampling::max_group_weight);
  for (Index i = 0; const std::int64_t id : groups) weights(i++) *= by_id[id] > cap ? cap / by_id[id] : 1;
  return std::ranges::any_of(totals, [cap](double total) { return total > cap; });
}

}  // namespace qmcf::detail
