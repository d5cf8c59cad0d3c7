#pragma once

#include "cli/copies.hpp"
#include "table/totals.hpp"

// The naive and the seasonal naive forecast, which repeat a series' last value or its last season.
namespace cli {

struct Observation {
  std::string series;
  double time;
  double value;
};

/// Where times repeat, a table is a panel. Its series are named by the first input that tells a time's rows apart, or
/// else by all those of text.
inline std::vector<std::size_t> series_columns(const table::Table& source, const table::Encoding& encoding,
                                               const table::Column& time, const table::RowList& rows) {
  std::vector<std::size_t> texts;
  if (equal_rows({&time}, rows).empty()) return texts;
  for (const table::EncodedColumn& input : encoding.inputs) {
    const table::Column& column = source.columns[input.position];
    if (2 * table::count_distinct(column.values) > source.rows) continue;
    if (equal_rows({&time, &column}, rows).empty()) return {input.position};
    if (column.kind == table::Kind::text) texts.push_back(input.position);
  }
  return texts;
}

/// The better of the two for the `wanted` rows, from those of `known` that are earlier than them all. It is empty if
/// none is. A series with no past repeats the mean of all the others.
inline Eigen::VectorXd naive_forecast(const std::vector<Observation>& known, const std::vector<Observation>& wanted) {
  std::map<double, Index> steps;
  for (const Observation& row : wanted) steps[row.time];
  const double origin = steps.empty() ? -HUGE_VAL : steps.begin()->first;
  for (const Observation& row : known) steps[row.time];
  for (Index step = 0; auto& entry : steps) entry.second = step++;
  std::map<std::string, std::map<Index, table::Moments>> past;
  for (const Observation& row : known) {
    for (const std::string& series : {row.series, std::string()}) {
      if (row.time < origin) past[series][steps[row.time]].add(row.value);
    }
  }
  if (past.empty()) return {};

  std::pair<double, Index> season{HUGE_VAL, 1};  // Of the calendar's periods, that which the past repeats best.
  for (const Index period : {4, 7, 12, 24, 52, 168, 365}) {
    table::Moments squares;
    for (const auto& [name, series] : past) {
      for (const auto& [step, values] : series) {
        if (series.contains(step - period)) squares.add(std::pow(values.mean() - series.at(step - period).mean(), 2));
      }
    }
    if (2 * squares.count >= static_cast<double>(period)) season = std::min(season, {squares.mean(), period});
  }
  Eigen::MatrixX3d forecasts(std::ssize(wanted), 3);
  for (Index i = 0; const Observation& row : wanted) {
    const auto& series = past[past.contains(row.series) ? row.series : ""];
    const auto& [last, values] = *series.rbegin();
    const auto like = series.find(last - season.second + 1 + (steps[row.time] - last - 1) % season.second);
    forecasts.row(i++) << values.mean(), (like != series.end() ? like->second : values).mean(), row.value;
  }
  const auto error = [&](Index k) { return (forecasts.col(k) - forecasts.col(2)).stableNorm(); };
  return forecasts.col(error(1) < error(0) ? 1 : 0);
}

}  // namespace cli
