#pragma once

#include "cli/rows.hpp"
#include "table/suspects.hpp"

namespace cli {

/// Its levels are the classes that the training rows have.
inline table::EncodedColumn learn_target(table::Table& source, std::size_t position, const table::RowList& rows) {
  constexpr std::size_t most_classes = 256;
  constexpr std::size_t few_values = 10;
  const table::Column& goal = source.columns[position];
  const std::string subject = "the target " + shown(goal.name);
  if (goal.levels.size() > most_classes)
    fail(subject, " has more than ", most_classes, " classes, such as ", shown(goal.levels[0]),
         "; choose another with --target");
  if (rows.size() >= few_values && 5 * goal.levels.size() > 4 * static_cast<std::size_t>(source.rows - goal.missing))
    fail(subject, " is text whose values, such as ", shown(goal.levels[0]),
         ", nearly all differ, so they are not classes; choose another with --target, or pass it to --numbers");
  std::set<double> values;
  for (std::size_t i = 0; i < goal.values.size() && values.size() <= few_values; ++i) {
    if (!std::isnan(goal.values[i])) values.insert(goal.values[i]);
  }
  if (values.empty()) fail("no row has a value of ", subject);
  if (values.size() == 1) {
    fail(subject, " has only one value, ",
         goal.kind == table::Kind::text ? shown(goal.levels[0]) : concat(*values.begin()),
         ", so there is nothing to predict; choose another with --target");
  }
  if (values.size() <= few_values && 2 * values.size() <= rows.size() && table::has_whole_numbers(goal))
    source.notes.push_back(
        concat(subject, " has only ", values.size(), " different whole numbers; if they are classes, pass --classify"));
  table::note_similar_levels(goal, source.notes);

  std::set<std::string> classes;
  const std::vector<Index> counts =
      goal.kind == table::Kind::text ? table::level_counts(goal, &rows) : std::vector<Index>();
  const std::vector<std::string> spellings = goal.levels.empty() ? goal.levels : classes_of_levels(goal);
  for (std::size_t k = 0; k < goal.levels.size(); ++k) {
    if (counts[k] > 0) classes.insert(spellings[k]);
  }
  return {.name = goal.name,
          .position = position,
          .levels{classes.begin(), classes.end()},
          .kind = goal.kind,
          .reading = goal.reading,
          .marks = goal.marks};
}

}  // namespace cli
