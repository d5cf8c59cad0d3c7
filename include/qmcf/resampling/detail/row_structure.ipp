#pragma once

#include <algorithm>
#include <map>
#include <qmcf/detail/random.hpp>
#include <qmcf/resampling/detail/constants.hpp>
#include <qmcf/resampling/detail/index_lists.hpp>
#include <qmcf/resampling/detail/row_structure.hpp>
#include <set>
#include <utility>

namespace qmcf::detail {

QMCF_INLINE std::vector<Index> stratified_order(const std::vector<Index>& strata) {
  std::map<Index, double> sizes;
  for (const Index stratum : strata) ++sizes[stratum];
  std::map<Index, double> seen;
  std::vector<double> places;
  places.reserve(strata.size());
  for (const Index stratum : strata) places.push_back((++seen[stratum] - 0.5) / sizes[stratum]);
  return rising_order(places);
}

/// Renumbers the rows' groups from 0 in the order of their folds, which is that of time if `by_time`.
inline Indices numbered_groups(std::span<const std::int64_t> ids, const std::vector<Index>& rows,
                               const std::vector<Index>& strata, bool by_time, std::uint64_t seed) {
  struct Group {
    double places = 0;
    double rows = 0;
    Index stratum = 0;
    Index number = 0;
  };
  std::map<std::int64_t, Group> by_id;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    Group& group = by_id[ids[static_cast<std::size_t>(rows[i])]];
    group = {group.places + static_cast<double>(rows[i]), group.rows + 1,
             strata.empty() ? 0 : std::max(group.stratum, strata[i])};
  }
  std::vector<Group*> groups;
  std::vector<double> keys;
  for (auto& [id, group] : by_id) {
    groups.push_back(&group);
    keys.push_back(by_time ? group.places / group.rows : RandomStream(seed).uniform(id));
  }
  groups = selected(groups, rising_order(keys));
  if (!by_time) {
    std::vector<Index> own(groups.size());
    std::ranges::transform(groups, own.begin(), &Group::stratum);
    groups = selected(groups, stratified_order(own));
  }
  for (Index number = 0; Group* const group : groups) group->number = number++;
  Indices numbers(std::ssize(rows));
  for (Index i = 0; const Index row : rows) numbers(i++) = by_id[ids[static_cast<std::size_t>(row)]].number;
  return numbers;
}

/// Cuts time into blocks of about equally many rows, numbered from 0. Copies of a row stay together.
inline Indices numbered_blocks(const std::vector<Index>& rows) {
  const Index n = std::ssize(rows);
  const Index blocks = sampling::time_blocks(n);
  Indices numbers(n);
  Index number = -1;
  Index last_cut = -1;
  Index last_row = -1;
  for (Index rank = 0; const Index i : rising_order(std::vector<double>(rows.begin(), rows.end()))) {
    const Index cut = rank++ * blocks / n;
    const Index row = rows[static_cast<std::size_t>(i)];
    if (std::exchange(last_row, row) != row && std::exchange(last_cut, cut) != cut) ++number;
    numbers(i) = number;
  }
  return numbers;
}

/// Gives time folds of the same sizes as the group folds, so that the two agree where groups follow each other in time.
inline void cut_time_like_groups(std::vector<Membership>& memberships, const std::vector<Index>& rows) {
  std::vector<Index> folds(memberships.size());
  std::ranges::transform(memberships, folds.begin(), &Membership::group_fold);
  std::sort(folds.begin(), folds.end());
  for (std::size_t rank = 0; const Index i : rising_order(std::vector<double>(rows.begin(), rows.end())))
    memberships[static_cast<std::size_t>(i)].time_fold = folds[rank++];
}

QMCF_INLINE std::vector<Membership> RowStructure::assign_folds(std::string_view where, const std::vector<Index>& rows,
                                                               const std::vector<Index>& strata, Index wanted,
                                                               std::uint64_t seed) const {
  const Indices group = groups.empty() ? numbered_blocks(rows) : numbered_groups(groups, rows, strata, ordered, seed);
  const Indices block = ordered && !groups.empty() ? numbered_blocks(rows) : group;
  const Index count = group.maxCoeff() + 1;
  if (count < sampling::min_groups) {
    refuse(where, "the distinct rows with a positive weight make ", count,
           groups.empty() ? " blocks of time" : " groups", "; at least ", sampling::min_groups,
           " are needed to hold some out");
  }
  const Index folds = std::min(count, std::clamp(wanted, sampling::least_folds, sampling::max_dependent_folds));
  std::vector<Membership> memberships;
  memberships.reserve(rows.size());
  for (Index i = 0; i < group.size(); ++i) {
    const Index fold = group(i) * folds / count;
    memberships.push_back({group(i), block(i), fold, fold});
  }
  if (!ordered || groups.empty()) return memberships;

  cut_time_like_groups(memberships, rows);
  std::set<Index> held_out;
  for (const Membership& membership : memberships) held_out.insert(membership.fold());
  held_out.erase(-1);
  if (held_out.size() < 2)
    refuse(where,
           "too few rows differ from the rest in both group and time to be held out; give groups or ordered alone");
  return memberships;
}

QMCF_INLINE std::vector<Index> RowStructure::unrelated(const std::vector<Index>& rows, Index total) const {
  std::vector<Index> kept;
  std::set<std::int64_t> seen;
  for (const Index row : rows) {
    if (ordered && !kept.empty() && (row - kept.back()) * sampling::least_folds < total) continue;
    if (groups.empty() || seen.insert(groups[static_cast<std::size_t>(row)]).second) kept.push_back(row);
  }
  return kept;
}

QMCF_INLINE std::vector<FoldCell> fold_cells(std::span<const Membership> memberships) {
  std::vector<FoldCell> cells;
  for (Index i = 0; const Membership& own : memberships) {
    auto cell = std::ranges::find_if(cells, [&](const FoldCell& other) {
      return own.group_fold == other.membership.group_fold && own.time_fold == other.membership.time_fold;
    });
    if (cell == cells.end()) cell = cells.insert(cell, {own, {}});
    cell->rows.push_back(i++);
  }
  return cells;
}

QMCF_INLINE std::vector<Index> rows_apart_from(const Membership& held_out, std::span<const Membership> memberships) {
  std::vector<Index> rows = range_of(0, std::ssize(memberships));
  std::erase_if(rows, [&](Index i) { return !memberships[static_cast<std::size_t>(i)].is_apart_from(held_out); });
  return rows;
}

QMCF_INLINE Index cluster_count(std::span<const Membership> memberships) {
  std::set<Index> groups;
  std::set<Index> blocks;
  for (const Membership& membership : memberships) {
    groups.insert(membership.group);
    blocks.insert(membership.block);
  }
  return std::min(std::ssize(groups), std::ssize(blocks));
}

QMCF_INLINE double design_effect(const Eigen::MatrixXd& values, const Eigen::VectorXd& weights,
                                 std::span<const Membership> memberships) {
  constexpr double least_rest = 1e-6;
  double effect = 1;
  if (memberships.empty()) return effect;
  const double total = weights.sum();
  for (const auto cluster : {&Membership::group, &Membership::block}) {
    double separate = 0;
    double clustered = 0;
    for (Index j = 0; j < values.cols(); ++j) {
      const double mean = values.col(j).dot(weights) / total;
      std::map<Index, std::pair<double, double>> sums;  // Of a cluster's terms and of its weights.
      for (Index i = 0; const Membership& membership : memberships) {
        const double term = weights(i) * (values(i, j) - mean);
        auto& [terms, weight] = sums[membership.*cluster];
        terms += term;
        weight += weights(i++);
        separate += term * term;
      }
      // The jackknife, as a large cluster draws the mean to itself.
      const auto count = static_cast<double>(sums.size());
      for (const auto& [number, sum] : sums)
        clustered += std::pow(sum.first / std::max(1 - sum.second / total, least_rest), 2) * (count - 1) / count;
    }
    if (separate > 0) effect = std::max(effect, clustered / separate);
  }
  return effect;
}

}  // namespace qmcf::detail
