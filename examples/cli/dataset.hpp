#pragma once

#include <numeric>
#include <qmcf/points/sample_rows.hpp>
#include "table/encoding.hpp"
#include "table/read_table.hpp"

// From files to training and test matrices, with a report of all that was done to them.
namespace cli {

using qmcf::Index;
using table::concat;
using table::fail;
using table::shown;

struct DataOptions {
  std::string file;
  std::string test_file{};
  std::string target{};  ///< Empty for the last column.
  std::vector<std::string> ignore{};
  std::vector<std::string> text{};
  bool classify = false;
  double holdout = 0.2;
  std::uint64_t seed = 0;
  table::ReadOptions read{};
};

struct Rows {
  Eigen::MatrixXd x;
  Eigen::VectorXd y{};                ///< For regression.
  std::vector<std::string> labels{};  ///< For classification.
};

struct Dataset {
  table::Encoding encoding;
  Rows train{};
  Rows test{};
};

/// Subtracts `centre` from the inputs and divides them by `scale`. Where that is 0 they become 0.
inline void rescale(Rows& train, Rows& test, const Eigen::RowVectorXd& centre, const Eigen::RowVectorXd& scale) {
  const Eigen::VectorXd factors = scale.unaryExpr([](double s) { return s > 0 ? 1 / s : 0; });
  for (Rows* rows : {&train, &test}) rows->x = (rows->x.rowwise() - centre) * factors.asDiagonal();
}

/// By the means and deviations of the training rows.
inline void standardise(Rows& train, Rows& test) {
  const Eigen::RowVectorXd means = train.x.colwise().mean();
  rescale(train, test, means, (train.x.rowwise() - means).cwiseAbs2().colwise().mean().cwiseSqrt());
}

inline void report(std::ostream& log, const std::string& file, const table::Table& source) {
  log << file << ": " << source.rows << " rows, " << source.columns.size() << " columns (" << source.format << ")\n";
  std::set<std::string> said;
  for (const std::string& note : source.notes) {
    if (said.insert(note).second) log << "  " << note << '\n';
  }
}

inline table::RowList all_rows(const table::Table& source) {
  table::RowList rows(static_cast<std::size_t>(source.rows));
  std::iota(rows.begin(), rows.end(), std::size_t{0});
  return rows;
}

inline table::RowList rows_with_target(table::Table& source, std::size_t target) {
  const table::Column& column = source.columns[target];
  table::RowList rows = all_rows(source);
  std::erase_if(rows, [&](std::size_t row) { return std::isnan(column.values[row]); });
  if (column.missing > 0)
    source.notes.push_back(
        concat(column.missing, " rows have no ", shown(column.name), " and are not fitted or scored"));
  return rows;
}

inline Rows with_targets(Eigen::MatrixXd x, const table::Column& target, const table::RowList& rows) {
  Rows result{std::move(x)};
  if (target.kind == table::Kind::number) result.y.resize(std::ssize(rows));
  for (Index i = 0; const std::size_t row : rows) {
    if (target.kind == table::Kind::number) {
      result.y(i++) = target.values[row];
    } else {  // So that 1, +1 and 1.0 are one class. A code with a leading zero is kept as it is.
      const std::string label = table::text_at(target, row);
      const bool code = label.size() > 15 || (label.size() > 1 && label[0] == '0' && table::is_digit(label[1]));
      const double number = code ? 0.5 : table::plain_number(label).value_or(0.5);
      result.labels.push_back(
          std::abs(number) < 1e15 && number == std::floor(number) ? concat(static_cast<Index>(number)) : label);
    }
  }
  return result;
}

inline table::Table read_like(const table::Encoding& encoding, const std::string& file, table::ReadOptions options) {
  options.likely_decimal = encoding.decimal;
  options.plan = [&](table::Table& source) { table::plan_like(encoding, source); };
  return table::read_table(file, options);
}

/// Reads the training file, and returns it with the index of its target.
inline std::pair<table::Table, std::size_t> read_training_table(const DataOptions& options) {
  std::optional<std::size_t> target;
  table::ReadOptions read = options.read;
  read.plan = [&](table::Table& source) {
    for (const std::string& name : options.text)
      source.columns[table::find_column(source, name)].kind = table::Kind::text;
    for (const std::string& name : options.ignore)
      source.columns[table::find_column(source, name)].kind = table::Kind::skipped;
    if (!options.target.empty()) target = table::find_column(source, options.target);
    if (target && source.columns[*target].kind == table::Kind::skipped)
      fail("the target ", shown(options.target), " is also ignored");
    if (target && options.classify) source.columns[*target].kind = table::Kind::text;
  };
  table::Table source = table::read_table(options.file, read);
  if (target) return {std::move(source), *target};

  for (std::size_t j = 0; j < source.columns.size(); ++j) {
    if (source.columns[j].kind != table::Kind::skipped && source.columns[j].missing < source.rows) target = j;
  }
  if (!target) fail(options.file, ": no column has values to predict");
  // Only now is it known which column to keep as text, and a pipe cannot be read again.
  if (options.classify && source.columns[*target].kind != table::Kind::text) {
    if (!std::filesystem::is_regular_file(options.file)) fail("--classify on a pipe needs --target");
    source = table::read_table(options.file, read);
  }
  return {std::move(source), *target};
}

inline table::Encoding learn_encoding(table::Table& source, std::size_t target, const table::RowList& rows) {
  const table::Column& goal = source.columns[target];
  table::Encoding encoding{
      {}, {goal.name, target}, source.columns.size(), source.named, goal.kind == table::Kind::text, source.decimal};
  if (goal.levels.size() > 256)
    fail("the target ", shown(goal.name), " has more than 256 classes, such as ", shown(goal.levels[0]),
         "; choose another with --target");
  table::note_similar_levels(goal, source.notes);
  for (std::size_t j = 0; j < source.columns.size(); ++j) {
    if (source.columns[j].kind == table::Kind::skipped) {
      source.notes.push_back("column " + shown(source.columns[j].name) + " is ignored, as asked");
    } else if (j != target) {
      if (auto input = table::learn_column(source.columns[j], j, rows, source.notes))
        encoding.inputs.push_back(std::move(*input));
    }
  }
  return encoding;
}

inline Rows read_test_rows(const table::Encoding& encoding, const DataOptions& options, std::ostream& log) {
  table::Table source = read_like(encoding, options.test_file, options.read);
  const auto target = table::locate(encoding, encoding.target, source);
  if (!target) fail(options.test_file, ": the target column ", shown(encoding.target.name), " is missing");
  if (!encoding.classify && source.columns[*target].kind != table::Kind::number)
    fail(options.test_file, ": the target ", shown(encoding.target.name), " is text");
  const table::RowList rows = rows_with_target(source, *target);
  Rows test = with_targets(table::encode(encoding, source, rows, true), source.columns[*target], rows);
  report(log, options.test_file, source);
  return test;
}

inline Dataset load_dataset(const DataOptions& options, std::ostream& log) {
  auto [source, target] = read_training_table(options);
  table::RowList train = rows_with_target(source, target);
  table::RowList test;
  if (options.test_file.empty()) {
    const Index n = std::ssize(train);
    const auto held =
        std::min(static_cast<Index>(std::ceil(options.holdout * static_cast<double>(n))), std::max<Index>(n - 1, 0));
    for (const Index pick : qmcf::sample_rows(n, held, options.seed))
      test.push_back(train[static_cast<std::size_t>(pick)]);
    std::sort(test.begin(), test.end());
    std::erase_if(train, [&](std::size_t row) { return std::binary_search(test.begin(), test.end(), row); });
  }

  Dataset data{learn_encoding(source, target, train)};
  data.test = with_targets(table::encode(data.encoding, source, test, false), source.columns[target], test);
  data.train = with_targets(table::encode(data.encoding, source, train, true), source.columns[target], train);
  report(log, options.file, source);
  if (train.empty()) fail(options.file, ": no row has a value of the target ", shown(data.encoding.target.name));
  if (data.encoding.inputs.empty())
    fail(options.file, ": no column is left as an input; if the separator is wrong, pass --separator");
  if (!options.test_file.empty()) data.test = read_test_rows(data.encoding, options, log);
  return data;
}

}  // namespace cli
