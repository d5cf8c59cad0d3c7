#pragma once

#include <unordered_set>
#include "cli/naive.hpp"
#include "cli/report.hpp"

namespace cli {

/// What a row has in the columns of its group. It is empty if the row names none.
inline std::string group_key(const table::Table& source, const std::vector<std::size_t>& positions, std::size_t row,
                             const table::MissingMarks& marks) {
  std::string key;
  for (const std::size_t j : positions) {
    const table::Column& column = source.columns[j];
    const std::string cell = column.copies                      ? table::cleaned((*column.copies)[row])
                             : column.kind == table::Kind::text ? table::text_at(column, row)
                                                                : concat(column.values[row]);
    if ((table::is_missing(cell) && !table::contains(marks.present, cell)) || table::contains(marks.missing, cell))
      return "";
    key += table::whole_number_spelling(cell, false) + '\x1F';
  }
  return key;
}

/// `places` are those of the series' columns, and then of the time and the target. It is empty if a time is missing.
inline std::vector<Observation> observations(const table::Table& source, std::vector<std::size_t> places,
                                             const table::RowList& rows, const table::MissingMarks& marks) {
  const std::vector<double>& times = source.columns[places.end()[-2]].values;
  const std::vector<double>& values = source.columns[places.back()].values;
  places.resize(places.size() - 2);
  std::vector<Observation> result;
  for (const std::size_t row : rows) {
    if (std::isnan(times[row])) return {};
    result.push_back({group_key(source, places, row, marks), times[row], values[row]});
  }
  return result;
}

/// A file of test rows, read as the training file was. Columns are given by their positions in that one.
class TestFile {
 public:
  /// The `wanted` columns are read too, if they are there.
  TestFile(const std::string& path, const table::ReadOptions& options, const table::Encoding& encoding,
           const table::Table& training, const std::vector<std::size_t>& wanted)
      : file_(path), encoding_(encoding), training_(training) {
    source_ = read_like(encoding, file_, options, [&](table::Table& source) {
      for (const std::size_t j : wanted) {
        const table::Column& known = training.columns[j];
        const std::optional<std::size_t> own = place_in(source, j);
        if (own && known.copies) source.columns[*own].copies.emplace();
        if (!own || source.columns[*own].kind != table::Kind::skipped) continue;
        source.columns[*own].kind = known.kind;
        source.columns[*own].reading = known.reading;
      }
    });
  }

  /// Those that have a target.
  Rows rows(std::optional<std::size_t> weight) {
    const auto target = table::locate(encoding_, encoding_.target, source_);
    const std::string name = shown(encoding_.target.name);
    if (!target) fail(file_.name(), ": the target column ", name, " is missing");
    if (!encoding_.classify && source_.columns[*target].kind == table::Kind::text)
      fail(file_.name(), ": the target ", name, " is text");
    rows_ = rows_with_target(source_, *target);
    const std::optional<std::size_t> own = weight ? place_in(source_, *weight) : std::nullopt;
    if (weight && !own) source_.notes.emplace_back("the column of weights is missing, so these rows count equally");
    const std::vector<double> weights = table::naming(
        file_.name(), [&] { return checked_weights(source_, own ? &source_.columns[*own] : nullptr, rows_); });
    Rows test = with_targets(table::encode(encoding_, source_, rows_, false), source_.columns[*target], rows_);
    test.weights = as_vector(gathered(weights, rows_));
    match_labels(test.labels, encoding_.target, source_);
    return test;
  }

  /// Of its rows, the share whose group also has some `fitted` row. Like the next, it is 0 if a column is missing.
  [[nodiscard]] double share_in_groups(const std::vector<std::size_t>& positions, const table::RowList& fitted) const {
    const std::vector<std::size_t> own = places_of(positions);
    if (own.empty()) return 0;
    std::unordered_set<std::string> known;
    for (const std::size_t row : fitted) known.insert(group_key(training_, positions, row, encoding_.marks));
    known.erase("");
    return share_of([&](std::size_t row) { return known.contains(group_key(source_, own, row, encoding_.marks)); });
  }

  /// The share that is earlier than the last of the `fitted` rows.
  [[nodiscard]] double share_earlier(std::size_t position, const table::RowList& fitted) const {
    const std::optional<std::size_t> own = place_in(source_, position);
    const double last =
        as_vector(gathered(training_.columns[position].values, fitted)).maxCoeff<Eigen::PropagateNumbers>();
    return own ? share_of([&](std::size_t row) { return source_.columns[*own].values[row] < last; }) : 0;
  }

  [[nodiscard]] std::vector<Observation> observed(const std::vector<std::size_t>& positions) const {
    const std::vector<std::size_t> own = places_of(positions);
    return own.empty() ? std::vector<Observation>() : observations(source_, own, rows_, encoding_.marks);
  }

  void warn(const std::string& text) { source_.notes.push_back("warning: " + text); }
  void describe(Report& report) const { report.describe(file_.name(), source_); }

 private:
  [[nodiscard]] std::optional<std::size_t> place_in(const table::Table& source, std::size_t position) const {
    return table::locate(encoding_, {training_.columns[position].name, position}, source);
  }

  /// None, if one is missing.
  [[nodiscard]] std::vector<std::size_t> places_of(std::vector<std::size_t> positions) const {
    for (std::size_t& j : positions) j = place_in(source_, j).value_or(SIZE_MAX);
    return std::ranges::count(positions, SIZE_MAX) > 0 ? std::vector<std::size_t>() : positions;
  }

  [[nodiscard]] double share_of(const std::function<bool(std::size_t)>& test) const {
    return static_cast<double>(std::ranges::count_if(rows_, test)) /
           static_cast<double>(std::max<std::size_t>(rows_.size(), 1));
  }

  table::TableFile file_;
  const table::Encoding& encoding_;
  const table::Table& training_;
  table::Table source_;
  table::RowList rows_;
};

}  // namespace cli
