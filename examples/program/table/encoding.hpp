#pragma once

#include "table/find_column.hpp"

// How a table's columns become a model's inputs. It is learned from the training rows, and saved with the model.
namespace table {

using RowList = std::vector<std::size_t>;

/// Model files hold these numbers.
enum class DatePart { day, weekday, place_in_year, time_of_day };

inline constexpr std::array date_parts{DatePart::day, DatePart::weekday, DatePart::place_in_year,
                                       DatePart::time_of_day};

inline std::string_view name_of(DatePart part) {
  constexpr Each<DatePart, std::string_view> names{{"day number", "weekday", "place in the year", "time of day"}};
  return names[part];
}

/// Weekdays count from 1 on Monday, the place in the year is a share of it, and the time of day is in minutes.
inline double part_of(double days, DatePart part) {
  namespace chrono = std::chrono;
  constexpr double farthest = 1e7;  // Within the calendar's years.
  if (part == DatePart::day || std::isnan(days)) return days;
  if (part == DatePart::time_of_day) return std::round((days - std::floor(days)) * minutes_a_day * 600) / 600;
  const chrono::sys_days day{chrono::days(static_cast<int>(std::floor(std::clamp(days, -farthest, farthest))))};
  if (part == DatePart::weekday) return chrono::weekday(day).iso_encoding();
  const chrono::year year = chrono::year_month_day(day).year();
  // A date has the same place in every year.
  const bool past_leap_day = year.is_leap() && day > chrono::sys_days(year / 2 / 29);
  return static_cast<double>((day - chrono::sys_days(year / 1 / 1)).count() - (past_leap_day ? 1 : 0)) / 365;
}

struct EncodedColumn {
  std::string name;
  std::size_t position = 0;           ///< In the training file, for files with no header.
  std::vector<std::string> levels{};  ///< Of text, where "" is a missing value. Each has a 0/1 input, or a code.
  double fill = 0;                    ///< For a missing number: the training median.
  std::string unit{};

  Kind kind = Kind::number;
  bool pooled = false;            ///< Whether one more input stands for all other texts.
  std::vector<DatePart> parts{};  ///< Of a date: one input each.
  std::optional<Reading> reading{};
  std::vector<std::string> marks{};
  double least = std::numeric_limits<double>::lowest();  ///< Of the training rows.
  double most = std::numeric_limits<double>::max();
  bool binary = false;       ///< Whether its two levels share one input, which is 1 for the second.
  bool categorical = false;  ///< Whether its one input holds the level's place, for a model that takes categories.

  /// How many values a column of text tells apart.
  [[nodiscard]] Index values() const { return std::ssize(levels) + (pooled ? 1 : 0); }

  [[nodiscard]] Index width() const {
    if (binary || categorical) return 1;
    return kind == Kind::text ? values() : kind == Kind::date ? std::ssize(parts) : 1;
  }
};

struct Encoding {
  std::vector<EncodedColumn> inputs;
  EncodedColumn target;  ///< Its levels are the classes.
  std::size_t file_columns = 0;
  bool named = false;
  bool classify = false;
  char decimal = 0;
  MissingMarks marks{};
  bool keeps_gaps = false;  ///< Whether a missing number stays NaN, for a model that takes that.

  [[nodiscard]] Index width() const {
    Index sum = 0;
    for (const EncodedColumn& input : inputs) sum += input.width();
    return sum;
  }

  /// The inputs that hold the places of levels.
  [[nodiscard]] std::vector<Index> categorical() const {
    std::vector<Index> found;
    for (Index first = 0; const EncodedColumn& input : inputs) {
      if (input.categorical) found.push_back(first);
      first += input.width();
    }
    return found;
  }
};

/// Where a training column is in another table: by name if both files have names, and otherwise by position.
inline std::optional<std::size_t> locate(const Encoding& encoding, const EncodedColumn& column, const Table& table) {
  if (encoding.named && table.named) return find_by_name(table, column.name);
  const std::size_t count = table.columns.size();
  if (count == encoding.file_columns) return column.position;
  if (count + 1 != encoding.file_columns) {
    fail("without a header, columns are matched by position, but this file has ", count, " and the training file had ",
         encoding.file_columns);
  }
  if (column.position == encoding.target.position) return std::nullopt;
  return column.position - (column.position > encoding.target.position ? 1 : 0);
}

/// Makes a reader take each column as it was taken in training, and skip the others.
inline void plan_like(const Encoding& encoding, Table& table) {
  const auto plan = [&](const EncodedColumn& known, Kind kind) {
    const auto found = locate(encoding, known, table);
    if (!found) return false;
    Column& column = table.columns[*found];
    column = {.name = column.name,
              .kind = kind,
              .reading = known.reading,
              .marks = known.marks,
              .may_be_code = false,
              .literal = known.levels};
    return true;
  };
  for (Column& column : table.columns) column.kind = Kind::skipped;
  for (const EncodedColumn& input : encoding.inputs) {
    if (!plan(input, input.kind) && !table.sparse)
      fail("the column ", shown(input.name), ", which the model needs, is missing");
  }
  plan(encoding.target, encoding.classify ? Kind::text : Kind::automatic);
}

}  // namespace table
