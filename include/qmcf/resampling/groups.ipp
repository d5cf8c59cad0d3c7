#pragma once

#include <qmcf/resampling/detail/row_hash.hpp>
#include <qmcf/resampling/groups.hpp>
#include <unordered_map>

namespace qmcf {

template <Real T>
std::vector<std::int64_t> detail::first_equal_rows(const DenseView<T>& x) {
  check_range("duplicate_groups", "x.rows()", x.rows(), 0, limits::matrix_entries);
  std::vector<std::uint64_t> hashes(static_cast<std::size_t>(x.rows()));
  for (Index j = 0; j < x.cols(); ++j) {
    for (Index i = 0; std::uint64_t & hash : hashes) hash = hash_with(hash, x(i++, j));
  }
  std::unordered_map<std::uint64_t, std::int64_t> firsts(hashes.size());
  std::vector<std::int64_t> groups;
  groups.reserve(hashes.size());
  for (const std::uint64_t hash : hashes) groups.push_back(firsts.try_emplace(hash, std::ssize(groups)).first->second);
  return groups;
}

template <std::same_as<Index> Row>
std::vector<std::vector<Row>> group_members(std::span<const std::int64_t> groups) {
  std::vector<std::vector<Row>> members;
  std::unordered_map<std::int64_t, std::size_t> places;
  for (Index row = 0; const std::int64_t id : groups) {
    const std::size_t place = places.try_emplace(id, members.size()).first->second;
    (place == members.size() ? members.emplace_back() : members[place]).push_back(row++);
  }
  return members;
}

#ifdef QMCF_SEPARATE_COMPILATION
template std::vector<std::int64_t> detail::first_equal_rows(const detail::DenseView<float>&);
template std::vector<std::int64_t> detail::first_equal_rows(const detail::DenseView<double>&);
template std::vector<std::vector<Index>> group_members(std::span<const std::int64_t>);
#endif

}  // namespace qmcf
