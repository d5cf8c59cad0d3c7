#pragma once

#include <qmcf/analysis/permutation_test.hpp>
#include <qmcf/detail/dense/panels.hpp>
#include <qmcf/detail/simd/tile.hpp>

namespace qmcf::detail {

inline void check_test(std::string_view where, const TestOptions& options) {
  check_range(where, "permutations", options.permutations, 1, Index{1} << 20);
}

/// `statistics(first, count)` gives those of some permutations, of which number 0 leaves the rows as they are. Each
/// takes `floats` numbers of working memory, which bounds how many are asked for at once.
///
/// They may be computed in float, so those within its rounding error are ties, which count as large.
template <Real T>
T p_value_of(const TestOptions& options, Index floats, FunctionRef<Vector<T>(Index, Index)> statistics) {
  constexpr T rounding = 1e-5;
  const Index most = round_up(1 + std::min<Index>((Index{1} << 22) / floats, 2000), simd::slice);
  Vector<T> all(options.permutations + 1);
  for (Index first = 0; first < all.size(); first += most) {
    const Index count = std::min(most, all.size() - first);
    all.segment(first, count) = statistics(first, count);
  }
  const T least = all(0) - rounding * (all(0) + all.mean());
  return static_cast<T>((all.array() >= least).count()) / static_cast<T>(all.size());
}

/// For each run of `length` columns of some sums, the sum of their squares.
template <Real T>
Vector<T> squared_norms(const Panels<float>& sums, Index count, Index length) {
  Vector<T> norms = Vector<T>::Zero(count);
  parallel_blocks(count, 64, [&](Index first, Index some) {
    for (Index k = first; k < first + some; ++k) {
      for (Index p = 0; p < sums.count(); ++p) norms(k) += sums[p].middleCols(k * length, length).squaredNorm();
    }
  });
  return norms;
}

}  // namespace qmcf::detail
