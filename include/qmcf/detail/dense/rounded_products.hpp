#pragma once

#include <qmcf/core/threads.hpp>
#include <qmcf/detail/dense/panels.hpp>
#include <qmcf/detail/simd/pair_tile.hpp>

namespace qmcf::detail {

/// `add_outer_products` in half the time, for a preconditioner. Each entry of Z is first rounded, by about 1e-4 of the
/// typical size in its row. The products are exact, so the result is still a Gram matrix.
template <std::same_as<float> T>
void add_rounded_products(Triangle<T>& gram, const Panels<T>& block, Index depth) {
  constexpr Index width = simd::width<T>;
  const Index count = gram.count();
  const Index steps = ceil_div(depth, 2);
  Buffer<simd::Pair> pairs(static_cast<std::size_t>(count * (steps + 1) * width));
  Buffer<T> units(static_cast<std::size_t>(count * width));
  const auto pairs_at = [&](Index row) { return pairs.data() + row / width * (steps + 1) * width + row % width; };
  parallel_for(count, [&](Index p) {
    simd::run(simd::RoundPanel{depth, block.at(p * width), pairs_at(p * width), units.data() + p * width});
  });
  const bool wide = simd::has_wide_pair_products();
  parallel_for(count, [&](Index task) {
    const Index p = task % 2 == 0 ? count - 1 - task / 2 : task / 2;  // Long and short panels take turns.
    const Index row = p * width;
    for (Index column = 0; column < row + gram.rows_in(p); column += simd::slice) {
      simd::run(simd::PairTile{steps, pairs_at(row), units.data() + row, pairs_at(column), units.data() + column,
                               &gram(row, column), wide});
    }
  });
}

}  // namespace qmcf::detail
