#pragma once

#include <cstdint>
#include <qmcf/core/checks.hpp>
#include <span>
#include <vector>

// The one place that decides which rows may be held out from which.
namespace qmcf::detail {

/// Where a dependent row belongs. With only groups or only an order, each pair of fields is equal.
struct Membership {
  Index group;  ///< Numbered from 0, like the blocks of neighbours in time.
  Index block;
  Index group_fold;
  Index time_fold;

  /// Whether a fit that has seen one of the rows may be judged on the other.
  [[nodiscard]] bool is_apart_from(const Membership& other) const {
    return group_fold != other.group_fold && time_fold != other.time_fold;
  }

  /// The fold that is judged on it, or -1 if its group and its time are held out in different turns.
  [[nodiscard]] Index fold() const { return group_fold == time_fold ? group_fold : -1; }
};

/// What a caller has said of the rows. It refers to the caller's groups.
struct RowStructure {
  std::span<const std::int64_t> groups{};
  bool ordered = false;
  bool weights_are_counts = false;

  template <class Options>
  static RowStructure of(std::string_view where, const Options& options, Index rows) {
    if (!options.groups.empty()) check_equal(where, "groups.size()", std::ssize(options.groups), "x.rows()", rows);
    return {options.groups, options.ordered, options.weights_are_counts};
  }

  [[nodiscard]] bool independent() const { return groups.empty() && !ordered; }

  /// Puts some dependent rows, given by their places in the data, into at least five and about `wanted` folds. Whole
  /// groups and whole stretches of time are held out. Groups of one of the `strata`, if each row is given one, are
  /// spread evenly. Throws std::invalid_argument if too little could be held out.
  [[nodiscard]] std::vector<Membership> assign_folds(std::string_view where, const std::vector<Index>& rows,
                                                     const std::vector<Index>& strata, Index wanted,
                                                     std::uint64_t seed) const;

  /// Those of some rising places, among `total`, that share no group and no stretch of time with an earlier one.
  [[nodiscard]] std::vector<Index> unrelated(const std::vector<Index>& rows, Index total) const;
};

/// Dependent rows that have the same folds.
struct FoldCell {
  Membership membership;
  std::vector<Index> rows;
};

std::vector<FoldCell> fold_cells(std::span<const Membership> memberships);

/// The rows that a fit may see if it is to be judged on the `held_out` one.
std::vector<Index> rows_apart_from(const Membership& held_out, std::span<const Membership> memberships);

/// An order of some items that spreads each stratum evenly, and keeps the order within it.
std::vector<Index> stratified_order(const std::vector<Index>& strata);

/// How many groups or blocks some rows lie in, whichever are fewer.
Index cluster_count(std::span<const Membership> memberships);

/// The design effect: how many times the variance of the weighted mean of some rows' values exceeds that for
/// independent rows. It is at least 1, and is 1 without memberships.
double design_effect(const Eigen::MatrixXd& values, const Eigen::VectorXd& weights,
                     std::span<const Membership> memberships);

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/resampling/detail/row_structure.ipp>
#endif
