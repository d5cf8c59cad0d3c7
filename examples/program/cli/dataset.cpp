#include "cli/dataset.hpp"
#include <qmcf/points/sample_rows.hpp>
#include "table/learn_column.hpp"
#include "table/suspects.hpp"

namespace cli {
namespace {

/// Reads the training file, and returns it with the index of its target.
std::pair<table::Table, std::size_t> read_training_table(table::TableFile& file, const DataOptions& options) {
  using table::Kind;
  std::optional<std::size_t> target;
  table::ReadOptions read = options.read;
  read.plan = [&](table::Table& source) {
    for (const auto& [names, kind] :
         {std::pair(&options.numbers, Kind::number), {&options.text, Kind::text}, {&options.ignore, Kind::skipped}}) {
      for (const std::size_t j : table::find_columns(source, *names)) source.columns[j].kind = kind;
    }
    if (!options.target.empty()) target = table::find_column(source, options.target);
    if (!target) return;
    table::Column& goal = source.columns[*target];
    if (goal.kind == Kind::skipped) fail("the target ", shown(options.target), " is also ignored");
    if (options.classify) goal.kind = Kind::text;
    goal.may_be_code = false;
  };
  table::Table source = file.read(read);
  if (target) return {std::move(source), *target};

  for (std::size_t j = 0; j < source.columns.size(); ++j) {
    if (source.columns[j].kind != Kind::skipped && source.columns[j].missing < source.rows) target = j;
  }
  if (!target) fail(file.name(), ": no column has values to predict");
  // Only now is it known which column to read as a target.
  const table::Column& goal = source.columns[*target];
  const bool coded = goal.kind == Kind::text && std::all_of(goal.levels.begin(), goal.levels.end(), table::all_digits);
  if (options.classify ? goal.kind != Kind::text : coded) source = file.read(read);
  return {std::move(source), *target};
}

/// Its levels are the classes that the training rows have.
table::EncodedColumn learn_target(table::Table& source, std::size_t position, const table::RowList& rows) {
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
  for (std::size_t k = 0; k < goal.levels.size(); ++k) {
    if (counts[k] > 0) classes.insert(classes_of_levels(goal)[k]);
  }
  return {.name = goal.name,
          .position = position,
          .levels{classes.begin(), classes.end()},
          .kind = goal.kind,
          .reading = goal.reading,
          .marks = goal.marks};
}

std::vector<table::EncodedColumn> learn_inputs(table::Table& source, std::size_t target, const table::RowList& rows,
                                               const std::vector<std::string>& keep) {
  std::set<std::size_t> kept;
  for (const std::size_t j : table::find_columns(source, keep)) kept.insert(j);
  std::vector<table::EncodedColumn> inputs;
  for (std::size_t j = 0; j < source.columns.size(); ++j) {
    const table::Column& column = source.columns[j];
    const std::string subject = "column " + shown(column.name);
    if (const std::optional<table::Sighting> suspect = table::suspect_value(column)) {
      source.notes.push_back(
          concat("warning: ", subject, " has ", suspect->text, " in ", suspect->count,
                 " rows, far from its other values; if that means missing, pass --missing=", suspect->text));
    }
    if (j == target) continue;
    // Beside the target alone, a counter is the time of a series.
    const bool doubted = !kept.contains(j) && !source.sparse && source.columns.size() > 2;
    if (column.kind == table::Kind::skipped) {
      source.notes.push_back(subject + " is ignored, as asked");
    } else if (doubted && table::is_identifier(column, j, source.named)) {
      source.notes.push_back(subject + " is left out: it only numbers the rows; --keep keeps it");
    } else if (auto input = table::learn_column(column, j, rows, source.notes, kept.contains(j))) {
      if (!kept.contains(j) && table::counts_rows(column))
        source.notes.push_back(subject +
                               " counts the rows, and is an input; if it is only a row number, pass --ignore with it");
      inputs.push_back(std::move(*input));
    }
  }
  return inputs;
}

Rows read_test_rows(const table::Encoding& encoding, const DataOptions& options, std::ostream& log) {
  table::TableFile file(options.test_file);
  table::Table source = read_like(encoding, file, options.read);
  const auto target = table::locate(encoding, encoding.target, source);
  if (!target) fail(file.name(), ": the target column ", shown(encoding.target.name), " is missing");
  if (!encoding.classify && source.columns[*target].kind == table::Kind::text)
    fail(file.name(), ": the target ", shown(encoding.target.name), " is text");
  const table::RowList rows = rows_with_target(source, *target);
  Rows test = with_targets(table::encode(encoding, source, rows, true), source.columns[*target], rows);
  match_labels(test.labels, encoding.target, source);
  report(log, file.name(), source);
  return test;
}

/// Moves a share of some rows, at random, to the result.
table::RowList hold_out(table::RowList& rows, double share, std::uint64_t seed) {
  const Index n = std::ssize(rows);
  const auto count = std::min(static_cast<Index>(std::ceil(share * static_cast<double>(n))), std::max<Index>(n - 1, 0));
  table::RowList held;
  for (const Index pick : qmcf::sample_rows(n, count, seed)) held.push_back(rows[static_cast<std::size_t>(pick)]);
  std::sort(held.begin(), held.end());
  std::erase_if(rows, [&](std::size_t row) { return std::binary_search(held.begin(), held.end(), row); });
  return held;
}

}  // namespace

Dataset load_dataset(const DataOptions& options, std::ostream& log) {
  if (options.file == "-" && options.test_file == "-") fail("only one of the two tables can be standard input");
  table::TableFile file(options.file);
  auto [source, target] = read_training_table(file, options);
  table::RowList train = rows_with_target(source, target);
  const table::RowList test = hold_out(train, options.test_file.empty() ? options.holdout : 0, options.seed);
  const table::Column& goal = source.columns[target];
  Dataset data;
  try {
    table::EncodedColumn encoded = learn_target(source, target, train);
    data.encoding = {learn_inputs(source, target, train, options.keep),
                     std::move(encoded),
                     source.columns.size(),
                     source.named,
                     goal.kind == table::Kind::text,
                     source.decimal,
                     options.read.marks,
                     options.gaps_from && std::ssize(train) >= *options.gaps_from};
    if (data.encoding.inputs.empty())
      fail("no column is left as an input; if the separator is wrong, pass --separator");
  } catch (const std::runtime_error& error) {
    report(log, file.name(), source);  // It may well show the cause.
    fail(file.name(), ": ", error.what());
  }
  data.test = with_targets(table::encode(data.encoding, source, test, false), goal, test);
  data.train = with_targets(table::encode(data.encoding, source, train, true), goal, train);
  match_labels(data.test.labels, data.encoding.target, source);
  report(log, file.name(), source);
  if (!options.test_file.empty()) data.test = read_test_rows(data.encoding, options, log);
  return data;
}

}  // namespace cli
