#pragma once

#include <qmcf/core/checks.hpp>
#include <qmcf/detail/random.hpp>
#include <qmcf/points/sample_rows.hpp>

namespace qmcf {

QMCF_INLINE std::vector<Index> sample_rows(Index rows, Index count, std::uint64_t seed) {
  detail::check_range("sample_rows", "rows", rows, 0, limits::matrix_entries);
  detail::check_range("sample_rows", "count", count, 0, rows);
  const detail::Indices chosen = detail::random_prefix(rows, count, detail::RandomStream(seed));
  return {chosen.data(), chosen.data() + count};
}

}  // namespace qmcf
