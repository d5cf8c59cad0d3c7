#pragma once

#include "table/totals.hpp"

// The rows of means, deviations and the like that close a table.
namespace table {

/// Half a unit of a number's last decimal.
inline double rounding_of(double value) {
  for (int places = 0; places < 7; ++places) {
    const double scaled = value * std::pow(10, places);
    if (std::abs(scaled - std::round(scaled)) < 1e-6) return 0.5000001 * std::pow(10, -places);
  }
  return 1e-6 * std::max(std::abs(value), 1.0);
}

/// About how likely it is by chance that a row holds statistic k of the `body` in all its columns. 1 if it does not.
inline double chance_of_statistic(const NumberColumns& columns, const Block& body, std::size_t row, std::size_t k) {
  double chance = 1;
  for (std::size_t j = 0; j < columns.size(); ++j) {
    const double value = columns[j][row];
    const Moments& m = body.moments(j);
    const double deviation = std::sqrt(m.variance());
    if (std::isnan(value) || !(deviation > 0)) continue;
    if (!(std::abs(value - std::array{m.mean(), deviation, m.sum, m.count}[k]) <= rounding_of(value))) return 1;
    chance *= std::min(1.0, 2 * rounding_of(value) / deviation);
  }
  return chance;
}

/// The last rows, if the mean of the others or the like is clearly among them. At most the last `labelled` ones are.
inline std::vector<std::size_t> summary_rows(const NumberColumns& columns, std::size_t labelled) {
  constexpr std::size_t least_body = 5;
  constexpr double tries = 10;  // About how many rows are compared with each statistic.
  const std::size_t rows = columns[0].size();
  Block body(columns);
  for (std::size_t end = std::max(rows - labelled, least_body); end < rows; ++end) {
    while (body.rows() < end) body.add(body.rows());
    std::array<double, 4> chances{1, 1, 1, 1};
    std::vector<std::size_t> found;
    for (std::size_t row = end; row < rows; found.push_back(row++)) {
      for (std::size_t k = 0; k < chances.size(); ++k)
        chances[k] = std::min(chances[k], tries * chance_of_statistic(columns, body, row, k));
    }
    if (chances[0] * chances[1] * chances[2] * chances[3] < 1e-5) return found;
  }
  return {};
}

/// Whether a row has a cell that could be the label of a statistic: a word of its own, or no value.
inline bool has_own_label(const std::vector<ColumnBuilder>& built, std::size_t row) {
  return std::ranges::any_of(built, [&](const ColumnBuilder& builder) {
    const std::vector<double>& values = builder.column.values;
    return values.empty() || std::isnan(values[row]) ||
           (builder.format().kind == Kind::text && std::ranges::count(values, values[row]) == 1);
  });
}

/// Some of the rows that are derived from others. More may be found once these are gone.
inline std::vector<std::size_t> derived_rows(const std::vector<ColumnBuilder>& built) {
  constexpr std::size_t most_columns = 8;  // They are evidence enough, and take little time.
  constexpr std::size_t most_statistics = 16;
  NumberColumns columns;
  for (const ColumnBuilder& builder : built) {
    if (builder.format().kind == Kind::number && builder.tally.distinct.size() > 2 && columns.size() < most_columns)
      columns.emplace_back(builder.column.values);
  }
  if (columns.empty()) return {};
  const std::size_t rows = columns[0].size();
  std::size_t labelled = 0;
  while (labelled < std::min(rows, most_statistics) && has_own_label(built, rows - 1 - labelled)) ++labelled;
  std::vector<std::size_t> found = subtotals(columns);
  if (found.empty()) found = summary_rows(columns, labelled);
  return found.empty() ? grand_total(columns) : found;
}

}  // namespace table
