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
  std::vector<double> weights{};     ///< Of the rows, if the format has a place for them and the file uses it.
  std::vector<Index> lines{};        ///< On which each row starts.
  bool exact_values = false;         ///< Whether a text matches one from training only if it is spelled the same.

  void count_row(Index line) {
    lines.push_back(line);
    ++rows;
  }
};

/// What becomes of a row that has separators but no values.
enum class EmptyRows {
  skip,
  keep,
  keep_unless_padding,  ///< Spreadsheets leave a run of them after the last row.
};

struct ReadOptions {
  char separator = 0;  ///< These three are found from the file unless given.
  char decimal = 0;
  std::optional<bool> has_header{};
  char likely_decimal = 0;  ///< Used where the file has no evidence.

  /// Sees the table with its columns named but empty, and may tell them what is known of them.
  std::function<void(Table&)> plan{};

  std::optional<Reading> date_order{};
  MissingMarks marks{};
  std::optional<bool> quotes{};  ///< Unless this is given, quotes enclose cells, but may not swallow whole rows.
  std::optional<EmptyRows> empty_rows{};  ///< They are skipped unless this is given.
  std::string encoding{};                 ///< A name that iconv knows. It is found from the file unless given.
  Index skip = 0;                         ///< Lines before the table.
  Index skip_last = 0;
  std::optional<Index> header_rows{};  ///< The header and the rows of units or the like under it.
  bool likely_sparse = false;          ///< Whether LIBSVM is expected, which may then have no labels.
  std::optional<bool> keep_totals{};
  bool exact_values = false;
  bool strict = false;  ///< Whether a line that may be a row is an error, and is not skipped on a guess.
};

inline constexpr std::size_t max_columns = 16384;

inline void name_columns(Table& table, const std::vector<std::string>& names) {
  if (names.size() > max_columns) fail("there are ", names.size(), " columns; the limit is ", max_columns);
  for (const std::string& name : names) table.columns.push_back({name});
}

}  // namespace table
