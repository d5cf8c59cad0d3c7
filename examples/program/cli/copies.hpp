#pragma once

#include <bit>
#include "cli/rows.hpp"
#include "table/suspects.hpp"

// Rows that are there more than once. A model that is tested on copies of its own rows only has to remember them.
namespace cli {

/// Equal values give equal bits, NaN and -0 included.
inline std::uint64_t bits_of(double value) { return std::isnan(value) ? 1 : std::bit_cast<std::uint64_t>(value + 0.0); }

inline std::uint64_t hashed(std::uint64_t hash, double value) {
  hash = (hash ^ bits_of(value)) * 0x9E3779B97F4A7C15U;
  hash = (hash ^ hash >> 32U) * 0xD6E8FEB86659FD93U;
  return hash ^ hash >> 32U;
}

/// The sets of at least two rows that agree in some columns.
inline std::vector<table::RowList> equal_rows(const std::vector<const table::Column*>& columns,
                                              const table::RowList& rows) {
  std::vector<std::pair<std::uint64_t, std::size_t>> hashes;
  for (const std::size_t row : rows) hashes.emplace_back(1, row);
  for (const table::Column* column : columns) {
    for (auto& [hash, row] : hashes) hash = hashed(hash, column->values[row]);
  }
  std::sort(hashes.begin(), hashes.end());
  std::vector<table::RowList> sets;
  for (std::size_t i = 1; i < hashes.size(); ++i) {
    if (hashes[i].first != hashes[i - 1].first) continue;
    if (sets.empty() || sets.back().back() != hashes[i - 1].second) sets.push_back({hashes[i - 1].second});
    sets.back().push_back(hashes[i].second);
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
    std::unordered_map<std::uint64_t, double> counts;
    for (const table::RowList& set : sets) counts[bits_of(values[set[0]])] = 0;
    for (const std::size_t row : rows) {
      if (const auto found = counts.find(bits_of(values[row])); found != counts.end()) ++found->second;
    }
    // A measured value is no commoner for having been copied.
    const bool measured = columns[j]->kind != table::Kind::text && !table::has_whole_numbers(*columns[j]);
    for (std::size_t k = 0; k < sets.size(); ++k)
      by_chance[k] *=
          (counts[bits_of(values[sets[k][0]])] - (measured ? static_cast<double>(sets[k].size() - 1) : 0)) / n;
  }
  std::vector<table::RowList> copied;
  for (std::size_t k = 0; k < sets.size(); ++k) {
    if (by_chance[k] < most_by_chance) copied.push_back(std::move(sets[k]));
  }
  return copied;
}

/// Whether nearly all test rows are training rows, although those seldom repeat each other.
inline bool repeats_training(const Rows& train, const Rows& test) {
  const auto hashes_of = [](const Rows& rows) {
    std::vector<std::uint64_t> hashes(static_cast<std::size_t>(rows.x.rows()), 1);
    for (const auto column : rows.x.colwise())
      std::transform(hashes.begin(), hashes.end(), column.begin(), hashes.begin(), hashed);
    if (rows.y.size() > 0) std::transform(hashes.begin(), hashes.end(), rows.y.begin(), hashes.begin(), hashed);
    std::sort(hashes.begin(), hashes.end());
    return hashes;
  };
  std::vector<std::uint64_t> fitted = hashes_of(train);
  const std::vector<std::uint64_t> tested = hashes_of(test);
  if (fitted == tested) return true;
  fitted.erase(std::unique(fitted.begin(), fitted.end()), fitted.end());
  const auto known = std::count_if(tested.begin(), tested.end(), [&](std::uint64_t hash) {
    return std::binary_search(fitted.begin(), fitted.end(), hash);
  });
  return 10 * known > 9 * test.x.rows() && 2 * std::ssize(fitted) > train.x.rows();
}

}  // namespace cli
