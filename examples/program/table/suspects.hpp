#pragma once

#include "table/column.hpp"

// Numbers that measure nothing: those that only tell rows apart, and those that stand for a missing value.
namespace table {

inline bool has_whole_numbers(const Column& column) {
  return column.kind == Kind::number && column.unit.empty() && std::ranges::all_of(column.values, [](double value) {
           return std::isnan(value) || value == std::floor(value);
         });
}

/// Whether nearly every row has one more than the row before.
inline bool steps_by_one(const Column& column) {
  constexpr std::size_t least_rows = 5;
  if (column.values.size() < least_rows || !has_whole_numbers(column)) return false;
  std::size_t steps = 1;
  for (std::size_t i = 1; i < column.values.size(); ++i)
    steps += column.values[i] == column.values[i - 1] + 1 ? 1U : 0U;
  return 10 * steps >= 9 * column.values.size();
}

inline Index count_distinct(std::vector<double> values) {
  std::erase_if(values, [](double value) { return std::isnan(value); });
  std::ranges::sort(values);
  return std::unique(values.begin(), values.end()) - values.begin();
}

/// A count may start again once, as where two files were joined. One that is short or does so more often is a cycle,
/// like the months.
inline bool counts_rows(const Column& column) {
  constexpr Index longest_short = 366;
  if (!steps_by_one(column)) return false;
  const Index distinct = count_distinct(column.values);
  const Index rows = std::ssize(column.values);
  return 10 * distinct > 9 * rows || (distinct > longest_short && 2 * distinct >= rows);
}

inline bool tells_rows_apart(const Column& column) {
  const Index rows = std::ssize(column.values);
  return has_whole_numbers(column) && 20 * column.missing <= rows && 10 * count_distinct(column.values) > 9 * rows;
}

/// The words of a name like PassengerId or row_no, in lower case.
inline std::vector<std::string> words_of(std::string_view name) {
  std::vector<std::string> words;
  for (char last = ' '; const char c : name) {
    if (is_letter(c) && (!is_letter(last) || (c <= 'Z' && last >= 'a'))) words.emplace_back();
    if (is_letter(c)) words.back() += lower_case({&c, 1});
    last = c;
  }
  return words;
}

inline bool is_named_like_an_id(const std::string& name) {
  const std::vector<std::string> words = words_of(name);
  if (words.empty()) return name == "#";
  const bool names_row = is_among(words[0], {"row", "record", "serial", "case", "sample", "obs", "s", "sr", "sl"});
  return words[0] == "id" || words[0] == "unnamed" || is_among(words.back(), {"id", "key"}) ||
         (words.size() == 1 && is_among(words[0], {"index", "idx", "row", "rowid", "rownames", "rownum", "no", "nr",
                                                   "obs", "serial", "sno", "uid"})) ||
         (names_row && is_among(words.back(), {"no", "nr", "num", "number", "names", "index"}));
}

/// Whether a column only numbers the rows. A model would learn from it how the file is sorted.
inline bool is_identifier(const Column& column, std::size_t position, bool named) {
  const bool unnamed = column.name == concat(position + 1);
  // pandas' index starts again with each frame that was joined.
  if (named && position == 0 && (unnamed || is_among(column.name, {"Unnamed: 0", "index"})))
    return steps_by_one(column) || tells_rows_apart(column);
  if (named && is_named_like_an_id(column.name)) return counts_rows(column) || tells_rows_apart(column);
  const bool like_r = column.name == "X" && position == 0;  // As R names the row names that it reads back.
  return (unnamed || like_r || lower_case(column.name).ends_with("id")) && counts_rows(column);
}

/// The lowest or highest value, if it seems to stand for a missing one, as -999 does.
inline std::optional<Sighting> suspect_value(const Column& column) {
  if (column.kind != Kind::number) return std::nullopt;
  std::array<double, 2> low{HUGE_VAL, HUGE_VAL};  // The two most extreme different values on each side.
  std::array<double, 2> high{-HUGE_VAL, -HUGE_VAL};
  for (const double value : column.values) {
    if (value < low[1] && value != low[0]) low = {std::min(value, low[0]), std::max(value, low[0])};
    if (value > high[1] && value != high[0]) high = {std::max(value, high[0]), std::min(value, high[0])};
  }
  if (!(low[1] <= high[1])) return std::nullopt;
  for (const auto& [end, next] : {low, high}) {
    const double gap = std::abs(end - next);
    const double rest = high[1] - low[1];
    if (gap <= rest && !(end < 0 && next >= 0)) continue;
    const std::string text = concat(end);
    const bool nines = text.find_first_not_of("-9.") == std::string::npos &&
                       (std::abs(end) >= 99 || (end <= -9 && next >= 0) || std::ranges::count(text, '9') > 2) &&
                       std::abs(end) > 1;
    const auto count = std::ranges::count(column.values, end);
    const bool alone = count > 2 && end != 0 && end == std::floor(end) && gap > 3 * rest && rest > 0 &&
                       (end < 0 || !has_whole_numbers(column));
    if (nines || alone) return Sighting{count, 0, text};
  }
  return std::nullopt;
}

}  // namespace table
