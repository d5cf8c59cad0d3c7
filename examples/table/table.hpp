#pragma once

#include <functional>
#include "table/column.hpp"

namespace table {

struct Table {
  std::vector<Column> columns;
  Index rows = 0;
  bool named = false;   ///< Whether the file names its columns.
  bool sparse = false;  ///< LIBSVM, where a column that is absent is all zeros.
  char decimal = 0;     ///< The decimal mark, if any cell shows it.
  std::string format{};
  std::vector<std::string> notes{};  ///< All that was skipped or assumed.
};

struct ReadOptions {
  char separator = 0;  ///< These three are found from the file unless given.
  char decimal = 0;
  std::optional<bool> has_header{};
  char likely_decimal = 0;  ///< Used where the file has no evidence.

  /// Sees the table with its columns named but empty, and may set their kinds.
  std::function<void(Table&)> plan{};
};

inline constexpr std::size_t max_columns = 16384;

inline void name_columns(Table& table, const std::vector<std::string>& names, const ReadOptions& options) {
  if (names.size() > max_columns) fail("there are ", names.size(), " columns; the limit is ", max_columns);
  for (const std::string& name : names) table.columns.push_back({name});
  if (options.plan) options.plan(table);
}

}  // namespace table
