#pragma once

#include "table/levels.hpp"
#include "table/reading_verdict.hpp"
#include "table/table.hpp"

// Columns are read in the formats that the start of the file suggests, and judged by all their cells. Only if a verdict
// differs is the file read again, so a large file is read once.
namespace table {

/// Gives the columns the cells of the file, or only those of its start. It counts the rows, and notes what it skips.
using Pass = std::function<void(bool whole, std::vector<ColumnBuilder>& columns, Table& table)>;

/// Sees the columns of a whole pass, and returns whether the next pass would give other rows.
using Review = std::function<bool(const std::vector<ColumnBuilder>& columns, const Table& table)>;

inline Habits habits_of(const ReadOptions& options, char separator) {
  Habits habits{.separator = separator};
  const auto add_mark = [](std::set<Reading>& set, char mark) {
    if (mark == '.' || mark == ',') set.insert(mark == '.' ? Reading::point : Reading::comma);
  };
  add_mark(habits.told, options.decimal);
  add_mark(habits.likely, options.likely_decimal);
  if (options.date_order) habits.told.insert(*options.date_order);
  return habits;
}

inline char decimal_of(const Habits& habits) {
  for (const std::set<Reading>* set : {&habits.told, &habits.proved, &habits.likely}) {
    const bool point = set->contains(Reading::point);
    const bool comma = set->contains(Reading::comma);
    if (point || comma) return point && comma ? '?' : point ? '.' : ',';
  }
  return 0;
}

inline Column finished(ColumnBuilder&& built, Verdict&& verdict, const MissingMarks& told,
                       std::vector<std::string>& notes) {
  if (!verdict.error.empty()) fail(verdict.error);
  Column column = std::move(built.column);
  column.kind = verdict.format.kind == Kind::automatic ? Kind::number : verdict.format.kind;
  column.unit = std::move(verdict.unit);
  column.marks = std::move(verdict.marks);
  const bool shows_reading = is_measure(column.kind) && (built.tally.ambiguous[column.kind] ||
                                                         fitting_readings(built.tally, column.kind).size() == 1);
  column.reading = shows_reading ? std::optional(verdict.format.reading) : std::nullopt;
  notes.insert(notes.end(), verdict.notes.begin(), verdict.notes.end());
  if (column.kind == Kind::text) drop_missing_levels(column, told, notes);
  column.missing = std::ranges::count_if(column.values, [](double value) { return std::isnan(value); });
  return column;
}

/// Fills a table whose columns are named.
inline void fill_columns(Table& table, const ReadOptions& options, char separator, const Pass& pass,
                         const Review& review = {}) {
  if (options.plan) options.plan(table);
  Habits habits = habits_of(options, separator);
  std::vector<Verdict> verdicts(table.columns.size());
  std::vector<ColumnBuilder> columns;
  const auto read = [&](bool whole, Table& counted) {
    columns.clear();
    for (std::size_t j = 0; j < verdicts.size(); ++j)
      columns.emplace_back(table.columns[j], verdicts[j].format, options.marks);
    try {
      pass(whole, columns, counted);
    } catch (const std::runtime_error&) {
      if (whole) throw;  // The start may end inside a record.
    }
    verdicts = judge(columns, options.marks, habits);
  };
  const auto were_read_rightly = [&] {
    return std::equal(
        verdicts.begin(), verdicts.end(), columns.begin(),
        [](const Verdict& verdict, const ColumnBuilder& built) { return verdict.format == built.format(); });
  };
  constexpr int most_passes = 4;  // Only a mark that is given for a missing number can change a second verdict.
  Table counted;
  read(false, counted);
  do {
    for (int passes = 0; passes == 0 || !were_read_rightly(); ++passes) {
      if (passes == most_passes) fail("the columns' types depend on how --missing is read; pass --decimal");
      read(true, counted = {});
    }
  } while (review && review(columns, counted));
  if (counted.rows == 0) fail("the file has no rows of data");

  table.rows = counted.rows;
  table.exact_values = options.exact_values;
  table.lines = std::move(counted.lines);
  table.weights = std::move(counted.weights);
  table.notes.insert(table.notes.end(), counted.notes.begin(), counted.notes.end());
  table.decimal = decimal_of(habits);
  for (std::size_t j = 0; j < columns.size(); ++j)
    table.columns[j] = finished(std::move(columns[j]), std::move(verdicts[j]), options.marks, table.notes);
}

}  // namespace table
