#pragma once

#include <cstdint>
#include <qmcf/core/input.hpp>
#include <span>
#include <vector>

namespace qmcf {
namespace detail {

template <Real T>
std::vector<std::int64_t> first_equal_rows(const DenseView<T>& x);

}  // namespace detail

/// For each row of x, the number of the first row that equals it. As `groups`, these keep copies on one side of a
/// split.
///
/// NaN equals NaN here. Rows are compared by a 64-bit hash, in time that is linear in the size of x.
template <DenseRows X>
[[nodiscard]] std::vector<std::int64_t> duplicate_groups(const X& x) {
  return detail::first_equal_rows(detail::view_of(detail::stored(x)));
}

/// The rows of each group, rising, given an id for each row. The groups are in the order of their first rows.
template <std::same_as<Index> Row = Index>
[[nodiscard]] std::vector<std::vector<Row>> group_members(std::span<const std::int64_t> groups);

}  // namespace qmcf

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/resampling/groups.ipp>
#endif
