#pragma once

#include <numeric>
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

/// If a row holds one statistic of the `body` in all its columns, about how likely that is by chance.
inline std::optional<double> chance_of_statistic(const NumberColumns& columns, const Block& body, std::size_t row) {
  constexpr std::array<double (*)(const Moments&), 9> statistics{
      [](const Moments& m) { return m.mean(); },
      [](const Moments& m) { return m.sum; },
      [](const Moments& m) { return m.count; },
      [](const Moments& m) { return m.variance(); },
      [](const Moments& m) { return std::sqrt(m.variance()); },
      [](const Moments& m) { return std::sqrt(m.variance() * (m.count - 1) / m.count); },
      [](const Moments& m) { return std::sqrt(m.variance() / m.count); },
      [](const Moments& m) { return m.least; },
      [](const Moments& m) { return m.most; }};
  for (const auto statistic : statistics) {
    std::optional<double> chance = 1;
    for (std::size_t j = 0; chance && j < columns.size(); ++j) {
      const double value = columns[j][row];
      const Moments& moments = body.moments(j);
      if (std::isnan(value) || !(moments.variance() > 0)) continue;
      const double rounding = rounding_of(value);
      const bool recurs = value == moments.least || value == moments.most;
      *chance *= recurs ? 1 : std::min(1.0, 2 * rounding / std::sqrt(moments.variance()));
      if (!(std::abs(value - statistic(moments)) <= rounding)) chance.reset();
    }
    if (chance) return chance;
  }
  return std::nullopt;
}

/// Whether a row holds a quartile of the rows before `end`, the same one in all its columns.
inline bool is_quartile(const NumberColumns& columns, std::size_t end, std::size_t row) {
  const auto holds = [&](double share) {
    return std::all_of(columns.begin(), columns.end(), [&](std::span<const double> column) {
      const double value = column[row];
      const auto count = [&](const auto& test) {
        return static_cast<double>(std::count_if(column.begin(), column.begin() + static_cast<Index>(end), test));
      };
      const double place = share * count([](double other) { return !std::isnan(other); });
      const double rounding = rounding_of(value);
      return std::isnan(value) || (count([&](double other) { return other < value - rounding; }) <= place + 1 &&
                                   count([&](double other) { return other <= value + rounding; }) >= place - 1);
    });
  };
  return holds(0.25) || holds(0.5) || holds(0.75);
}

/// The last rows, if they are statistics of the others. At most the last `labelled` ones are.
inline std::vector<std::size_t> summary_rows(const NumberColumns& columns, std::size_t labelled) {
  constexpr std::size_t least_body = 5;
  constexpr double tries = 10;  // About how many statistics each row is compared with.
  constexpr double most_chance = 1e-5;
  const std::size_t rows = columns[0].size();
  if (labelled == 0 || rows <= least_body) return {};
  Block body(columns);
  for (std::size_t end = std::max(rows - labelled, least_body); end < rows; ++end) {
    while (body.rows() < end) body.add(body.rows());
    double chance = 1;
    std::vector<std::size_t> unknown;
    for (std::size_t row = end; row < rows; ++row) {
      const std::optional<double> own = chance_of_statistic(columns, body, row);
      if (own) chance *= std::min(1.0, tries * *own);
      if (!own) unknown.push_back(row);
    }
    if (chance > most_chance) continue;
    std::erase_if(unknown, [&](std::size_t row) { return is_quartile(columns, end, row); });
    // Among statistics there may be one that is not known here, but the first row may still be data.
    if (2 * unknown.size() >= rows - end || (!unknown.empty() && unknown[0] == end)) continue;
    std::vector<std::size_t> found(rows - end);
    std::iota(found.begin(), found.end(), end);
    return found;
  }
  return {};
}

/// Whether a row has a cell that could be the label of a statistic: a word of its own, or no value.
inline bool has_own_label(const std::vector<ColumnBuilder>& built, std::size_t row) {
  return std::any_of(built.begin(), built.end(), [&](const ColumnBuilder& builder) {
    const std::vector<double>& values = builder.column.values;
    return values.empty() || std::isnan(values[row]) ||
           (builder.format().kind == Kind::text && std::count(values.begin(), values.end(), values[row]) == 1);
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
