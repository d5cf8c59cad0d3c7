#pragma once

#include "table/tally.hpp"

namespace table {

inline constexpr double no_value = std::numeric_limits<double>::quiet_NaN();

/// A column of text keeps at most this number of values apart, which bounds the memory that names or free text take.
inline constexpr std::size_t max_levels = 1000000;
inline constexpr const char* further_levels = "(one of very many)";

struct Column {
  std::string name;
  Kind kind = Kind::automatic;

  /// Numbers, days since 1970, minutes, or indices into `levels`. NaN is a missing value.
  std::vector<double> values{};
  std::vector<std::string> levels{};  ///< At most `max_levels`; further ones share the index after the last.
  std::string unit{};
  Index missing = 0;

  // Before the cells are read, these two and `kind` may hold what is already known.
  std::optional<Reading> reading{};
  std::vector<std::string> marks{};  ///< Words that stand for a missing number, beside the usual ones.

  bool may_be_code = true;                            ///< Whether leading zeros make it text.
  std::optional<std::vector<std::string>> literal{};  ///< If known, which usual marks of a missing value are values.
  std::optional<std::vector<std::string>> copies{};   ///< If set, it gets every cell as it was written.
};

inline std::string text_at(const Column& column, std::size_t row) {
  if (std::isnan(column.values[row])) return "";
  const auto level = static_cast<std::size_t>(column.values[row]);
  return level < column.levels.size() ? column.levels[level] : further_levels;
}

/// What the user says is missing, or is not. A number stands for every spelling of it.
struct MissingMarks {
  std::vector<std::string> missing{};
  std::vector<std::string> present{};
};

inline bool contains(const std::vector<std::string>& words, std::string_view word) {
  return std::ranges::find(words, word) != words.end();
}

/// How a column's cells become values.
struct Format {
  Kind kind = Kind::automatic;  ///< This one gives no values.
  Reading reading = Reading::point;

  bool operator==(const Format&) const = default;
};

/// Reads a column's cells in one format, and gathers the evidence for whether that was the right one.
class ColumnBuilder {
 public:
  ColumnBuilder(Column planned, Format format, const MissingMarks& marks)
      : column(std::move(planned)), format_(format), marks_(marks.missing) {
    for (const std::string& mark : marks_) {
      const Cell cell = read_cell(mark);
      if (const auto number = cell.as[cell.as[Reading::point] ? Reading::point : Reading::comma];
          number && cell.unit.empty() && !cell.may_be_name())
        missing_numbers_.push_back(*number);
    }
  }

  Column column;
  Tally tally;

  [[nodiscard]] Format format() const { return format_; }
  [[nodiscard]] bool has_seen(const std::string& word) const {
    return tally.words.contains(word) || indices_.contains(word);
  }

  void add(std::string_view cell, Index line) {
    if (column.copies) column.copies->emplace_back(trimmed(cell));
    if (column.kind == Kind::skipped) return;
    const char mark = format_.reading == Reading::comma ? ',' : '.';
    double value = 0;
    if (format_.kind == Kind::number && quick_number(cell, value, mark) && !is_missing_number(value)) {
      tally.add_plain(cell, value, mark, line);
    } else {
      value = value_of(cleaned(cell), line);
    }
    column.values.push_back(value);
  }

  /// For formats whose cells can only be numbers.
  void add(double value, Index line) {
    if (format_.kind != Kind::number || column.copies || is_missing_number(value)) return add(concat(value), line);
    tally.add_plain("0", value, '.', line);
    column.values.push_back(value);
  }

 private:
  [[nodiscard]] bool is_missing_number(double value) const {
    return std::ranges::find(missing_numbers_, value) != missing_numbers_.end();
  }

  double value_of(const std::string& text, Index line) {
    if (text.empty() || contains(marks_, text)) return no_value;
    std::optional<double> value;
    if (column.kind != Kind::text && !tally.add_known_word(text)) {
      const Cell cell = contains(column.marks, text) ? Cell{} : read_cell(text);
      const std::optional<double> number = cell.as[format_.reading == Reading::comma ? Reading::comma : Reading::point];
      if (number && !cell.may_be_name() && is_missing_number(*number)) return no_value;
      tally.add(text, cell, line);
      if (is_measure(format_.kind)) value = cell.as[format_.reading];
    }
    return format_.kind == Kind::text ? static_cast<double>(level_of(text)) : value.value_or(no_value);
  }

  std::size_t level_of(const std::string& text) {
    if (const auto found = indices_.find(text); found != indices_.end()) return found->second;
    if (column.levels.size() == max_levels) return max_levels;
    column.levels.push_back(text);
    return indices_[text] = column.levels.size() - 1;
  }

  Format format_;
  std::vector<std::string> marks_;
  std::vector<double> missing_numbers_;
  std::unordered_map<std::string, std::size_t> indices_;
};

}  // namespace table
