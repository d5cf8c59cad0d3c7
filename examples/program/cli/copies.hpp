#pragma once

#include "cli/rows.hpp"
#include "table/suspects.hpp"

// Rows that are there more than once. A model that is tested on copies of its own rows only has to remember them.
namespace cli {

/// The sets of at least two rows that agree in some columns.
inline std::vector<table::RowList> equal_rows(const std::vector<const table::Column*>& columns,
                                              const table::RowList& rows) {
  const auto value = [&](Index i, Index j) {
    return columns[static_cast<std::size_t>(j)]->values[rows[static_cast<std::size_t>(i)]];
  };
  const std::vector<std::int64_t> groups =
      qmcf::duplicate_groups(Eigen::MatrixXd::NullaryExpr(std::ssize(rows), std::ssize(columns), value));
  std::vector<table::RowList> sets;
  for (const std::vector<Index>& places : qmcf::group_members(groups)) {
    if (places.size() > 1) sets.push_back(gathered(rows, places));
  }
  return sets;
}

/// Those sets of equal rows that chance does not explain. Where the columns have few values, new rows will repeat old
/// ones too, and a test without such repeats would be too hard.
inline std::vector<table::RowList> copied_rows(const std::vector<const table::Column*>& columns,
                                               const table::RowList& rows) {
  constexpr double most_by_chance = 0.1;
  std::vector<table::RowList> sets = equal_rows(columns, rows);
  const auto n = static_cast<double>(rows.size());
  std::erase_if(sets,
                [&](const table::RowList& set) { return set.size() > std::max<std::size_t>(10, rows.size() / 20); });
  std::vector<double> by_chance(sets.size(), n);  // How many rows would be equal if the columns were independent.
  for (std::size_t j = 0; !sets.empty() && j < columns.size(); ++j) {
    const std::vector<double>& values = columns[j]->values;
    std::unordered_map<std::int64_t, double> counts;
    for (const table::RowList& set : sets) counts[id_of(values[set[0]])] = 0;
    for (const std::size_t row : rows) {
      if (const auto found = counts.find(id_of(values[row])); found != counts.end()) ++found->second;
    }
    // A measured value is no commoner for having been copied.
    const bool measured = columns[j]->kind != table::Kind::text && !table::has_whole_numbers(*columns[j]);
    for (std::size_t k = 0; k < sets.size(); ++k)
      by_chance[k] *=
          (counts[id_of(values[sets[k][0]])] - (measured ? static_cast<double>(sets[k].size() - 1) : 0)) / n;
  }
  std::vector<table::RowList> copied;
  for (std::size_t k = 0; k < sets.size(); ++k) {
    if (by_chance[k] < most_by_chance) copied.push_back(std::move(sets[k]));
  }
  return copied;
}

/// Whether nearly all test rows are training rows, although those seldom repeat each other.
inline bool repeats_training(const Rows& train, const Rows& test) {
  const Index n = train.x.rows();
  const Index inputs = train.x.cols();
  const auto value = [&](Index i, Index j) {
    const Rows& side = i < n ? train : test;
    const Index row = i < n ? i : i - n;
    return j < inputs ? side.x(row, j) : side.y.size() > 0 ? side.y(row) : 0.0;
  };
  Index distinct = 0;
  Index known = 0;
  bool same = true;
  for (const std::vector<Index>& set : qmcf::group_members(
           qmcf::duplicate_groups(Eigen::MatrixXd::NullaryExpr(n + test.x.rows(), inputs + 1, value)))) {
    const Index tested = set.end() - std::ranges::lower_bound(set, n);
    same = same && 2 * tested == std::ssize(set);
    if (set[0] < n) std::tie(distinct, known) = std::pair(distinct + 1, known + tested);
  }
  return same || (10 * known > 9 * test.x.rows() && 2 * distinct > n);
}

}  // namespace cli
