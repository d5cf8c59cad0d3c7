#pragma once

#include "table/column.hpp"

// The values of a column of text.
namespace table {

/// How often each level occurs in some rows, and last how many have one of the further ones.
inline std::vector<Index> level_counts(const Column& column, const std::vector<std::size_t>* rows = nullptr) {
  std::vector<Index> counts(column.levels.size() + 1);
  for (std::size_t i = 0; i < (rows != nullptr ? rows->size() : column.values.size()); ++i) {
    const double value = column.values[rows != nullptr ? (*rows)[i] : i];
    if (!std::isnan(value)) ++counts[static_cast<std::size_t>(value)];
  }
  return counts;
}

/// Those of the usual marks of a missing value that are values here, as - is beside +, or NA beside EU: they are about
/// as common as the column's few other words.
inline std::vector<std::string> literal_marks(const Column& column) {
  constexpr std::size_t few = 64;
  const std::vector<Index> counts = level_counts(column);
  Index usual = std::ssize(column.values) / 10;
  std::size_t others = 0;
  bool words = false;
  for (std::size_t k = 0; k < column.levels.size(); ++k) {
    if (is_missing(column.levels[k])) continue;
    ++others;
    words = words || !plain_number(column.levels[k]);
    if (counts[k] > 1) usual = std::min(usual, counts[k]);
  }
  std::vector<std::string> literal;
  for (std::size_t k = 0; words && others <= few && k < column.levels.size(); ++k) {
    const std::string& level = column.levels[k];
    if (is_missing(level) && !is_always_missing(level) && level != "?" &&
        (others == 1 || (counts[k] > 1 && 2 * counts[k] >= usual)))
      literal.push_back(level);
  }
  return literal;
}

/// Turns the levels that stand for a missing value into one.
inline void drop_missing_levels(Column& column, const MissingMarks& told, std::vector<std::string>& notes) {
  const std::vector<std::string> literal = column.literal ? *column.literal : literal_marks(column);
  std::vector<std::string> kept;
  std::vector<double> places;
  for (const std::string& level : column.levels) {
    const bool mark = is_missing(level) && !contains(told.present, level);
    const bool gone = mark && !contains(literal, level);
    if (mark && !column.literal && !is_always_missing(level)) {
      notes.push_back(concat("in column ", shown(column.name), ", ", shown(level),
                             gone ? " is read as missing; if it is a value, pass it to --not-missing"
                                  : " is read as a value; if it means missing, pass it to --missing"));
    }
    places.push_back(gone ? no_value : static_cast<double>(kept.size()));
    if (!gone) kept.push_back(level);
  }
  places.push_back(static_cast<double>(kept.size()));
  for (double& value : column.values) value = std::isnan(value) ? value : places[static_cast<std::size_t>(value)];
  column.levels = std::move(kept);
}

inline void note_similar_levels(const Column& column, std::vector<std::string>& notes) {
  std::map<std::string, std::string> seen;
  for (Index left = 3; const std::string& level : column.levels) {
    const std::string key = lower_case(level.substr(0, level.find_last_not_of('.') + 1));
    if (const auto [other, fresh] = seen.emplace(key, level); !fresh && left-- > 0) {
      notes.push_back(concat("warning: column ", shown(column.name), " has both ", shown(other->second), " and ",
                             shown(level), ", which count as different values"));
    }
  }
}

/// Where a text is among some levels. Failing that, it may be one of them in another case, as True is TRUE.
inline std::optional<std::size_t> find_level(const std::vector<std::string>& levels, const std::string& text) {
  auto found = std::find(levels.begin(), levels.end(), text);
  if (found == levels.end()) {
    const std::string lower = lower_case(text);
    found = std::find_if(levels.begin(), levels.end(), [&](const std::string& level) {
      return level.size() == text.size() && lower_case(level) == lower;
    });
  }
  return found != levels.end() ? std::optional(static_cast<std::size_t>(found - levels.begin())) : std::nullopt;
}

}  // namespace table
