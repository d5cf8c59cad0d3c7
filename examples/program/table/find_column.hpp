#pragma once

#include "table/suggestion.hpp"
#include "table/table.hpp"

// The columns that a user names.
namespace table {

inline std::optional<std::size_t> find_by_name(const Table& table, std::string_view spelled) {
  const std::string name = cleaned(spelled);
  for (const bool exact : {true, false}) {
    for (std::size_t j = 0; j < table.columns.size(); ++j) {
      if (exact ? table.columns[j].name == name : lower_case(table.columns[j].name) == lower_case(name)) return j;
    }
  }
  return std::nullopt;
}

/// By name, or else by number from 1.
inline std::size_t find_column(const Table& table, const std::string& name) {
  if (const auto found = find_by_name(table, name)) return *found;
  const double number = plain_number(name).value_or(0);
  if (number >= 1 && number <= static_cast<double>(table.columns.size()) && number == std::floor(number))
    return static_cast<std::size_t>(number) - 1;
  std::vector<std::string> all;
  all.reserve(table.columns.size());
  for (const Column& column : table.columns) all.push_back(column.name);
  std::string names;
  for (std::size_t j = 0; j < std::min<std::size_t>(table.columns.size(), 30); ++j)
    names += (j > 0 ? ", " : "") + shown(table.columns[j].name);
  fail("there is no column ", shown(name), suggestion(name, all), "; the ", table.columns.size(), " columns are ",
       names, table.columns.size() > 30 ? ", ..." : "");
}

/// Each list has commas between its columns. A name may hold one too, so the longest name that fits is taken.
inline std::vector<std::size_t> find_columns(const Table& table, const std::vector<std::string>& lists) {
  std::vector<std::size_t> found;
  for (std::string_view rest : lists) {
    while (!rest.empty()) {
      std::string_view name = rest;
      while (!find_by_name(table, name) && name.find(',') != std::string_view::npos)
        name = name.substr(0, name.rfind(','));
      if (!trimmed(name).empty()) found.push_back(find_column(table, std::string(name)));
      rest.remove_prefix(std::min(name.size() + 1, rest.size()));
    }
  }
  return found;
}

}  // namespace table
