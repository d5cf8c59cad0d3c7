#pragma once

#include <tuple>
#include <vector>
#include "table/unicode.hpp"

namespace table {

/// The bag distance, a bound on the edit distance that takes no account of order (Bartolini, Ciaccia and Patella,
/// 2002).
inline std::size_t bag_distance(std::string a, std::string b) {
  std::ranges::sort(a);
  std::ranges::sort(b);
  std::string shared;
  std::ranges::set_intersection(a, b, std::back_inserter(shared));
  return std::max(a.size(), b.size()) - shared.size();
}

/// " (did you mean 'name'?)", or nothing if no name is near the word that was typed.
inline std::string suggestion(std::string_view typed, const std::vector<std::string>& names) {
  const std::string word = lower_case(typed);
  std::size_t least = 2 + word.size() / 5;
  std::string nearest;
  for (const std::string& name : names) {
    const std::string own = lower_case(name);
    const std::size_t distance = word.size() > 3 && own.starts_with(word) ? 1 : bag_distance(word, own);
    if (distance < std::min(least, word.size())) std::tie(least, nearest) = std::pair(distance, name);
  }
  return nearest.empty() ? "" : concat(" (did you mean ", shown(nearest), "?)");
}

}  // namespace table
