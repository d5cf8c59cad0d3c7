#pragma once

#include <numeric>
#include <tuple>
#include <utility>
#include <vector>
#include "table/unicode.hpp"

namespace table {

/// Levenshtein's, with a swap of two neighbours as one edit.
inline std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), std::size_t{0});
  std::vector<std::size_t> above = row;
  for (std::size_t i = 1; i <= a.size(); ++i) {
    const std::vector<std::size_t> two_above = std::exchange(above, row);
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({above[j] + 1, row[j - 1] + 1, above[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
        row[j] = std::min(row[j], two_above[j - 2] + 1);
    }
  }
  return row.back();
}

/// " (did you mean 'name'?)", or nothing if no name is near the word that was typed.
inline std::string suggestion(std::string_view typed, const std::vector<std::string>& names) {
  constexpr std::size_t longest = 100;
  const std::string word = lower_case(typed.substr(0, longest));
  std::size_t least = 2 + word.size() / 5;
  std::string nearest;
  for (const std::string& name : names) {
    const std::string own = lower_case(name.substr(0, longest));
    const std::size_t distance = word.size() > 3 && own.starts_with(word) ? 1 : edit_distance(word, own);
    if (distance < std::min(least, word.size())) std::tie(least, nearest) = std::pair(distance, name);
  }
  return nearest.empty() ? "" : concat(" (did you mean ", shown(nearest), "?)");
}

}  // namespace table
