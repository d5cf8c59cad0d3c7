#pragma once

#include <optional>
#include <qmcf/core/threads.hpp>
#include <ranges>
#include <vector>

namespace qmcf::detail {

/// What a function makes of each item, with a task for each.
template <std::ranges::random_access_range Items, std::invocable<std::ranges::range_reference_t<Items>> Make>
auto parallel_map(Items&& items, const Make& make) {
  using Result = std::invoke_result_t<Make, std::ranges::range_reference_t<Items>>;
  std::vector<std::optional<Result>> made(items.size());
  parallel_for(std::ssize(made), [&](Index k) { made[static_cast<std::size_t>(k)].emplace(make(items.begin()[k])); });
  std::vector<Result> results;
  results.reserve(made.size());
  for (std::optional<Result>& result : made) results.push_back(std::move(*result));
  return results;
}

}  // namespace qmcf::detail
