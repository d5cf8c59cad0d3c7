#pragma once

#include <array>
#include <qmcf/detail/dense/panels.hpp>
#include <qmcf/detail/simd/tile.hpp>
#include <vector>

// The Gram update, where a fit spends nine tenths of its time. Z is the first `depth` columns of `block`.
namespace qmcf::detail {

/// Adds the block of Z Z' in the rows of panel p, which is full, and the columns of panel q. Its tiles fetch as much
/// from `upcoming` on as they have time for, and it returns how far they got.
template <Real T>
const T* add_full_block(Triangle<T>& gram, const Panels<T>& block, Index depth, Index p, Index q, const T* upcoming) {
  constexpr Index width = simd::width<T>;
  constexpr Index line = simd::line<T>;
  for (Index column = q * width; column < (q + 1) * width; column += simd::slice) {
    const Index row = std::max(p * width, column / line * line);
    simd::run(simd::Tile<T>{.depth = depth,
                            .a = block.at(row),
                            .b = block.at(column),
                            .c = &gram(row, column),
                            .update = simd::Update::add,
                            .height = (p + 1) * width - row,
                            .upcoming = upcoming});
    upcoming += depth / simd::steps_per_fetch * line;
  }
  return upcoming;
}

/// The same for the rows of a last panel that is not full. It is computed transposed, so that the vectors are full
/// anyway. The ones and one target often follow a round number of features, and then they take only a sliver.
template <Real T>
void add_ragged_block(Triangle<T>& gram, const Panels<T>& block, Index depth, Index q) {
  constexpr Index width = simd::width<T>;
  const Index height = round_up(gram.rows_in(q), simd::line<T>);
  alignas(64) std::array<T, simd::slice * width> storage;
  T* const sums = storage.data();
  for (Index first = gram.size() / width * width; first < gram.size(); first += simd::slice) {
    const Index rows = std::min(simd::slice, gram.size() - first);
    const T* const a = block.at(q * width);
    if (rows <= simd::sliver) {
      simd::run(simd::Tile<T, simd::sliver>{depth, a, block.at(first), sums, simd::Update::assign, width, height});
    } else {
      simd::run(simd::Tile<T>{depth, a, block.at(first), sums, simd::Update::assign, width, height});
    }
    T* const to = &gram(first, q * width);
    for (Index j = 0; j < gram.rows_in(q); ++j) {
      for (Index i = 0; i < rows; ++i) to[j * width + i] += sums[i * width + j];
    }
  }
}

/// Adds Z Z' to `gram`. Threads share the tiles of the one triangle.
template <Real T>
void add_outer_products(Triangle<T>& gram, const Panels<T>& block, Index depth) {
  constexpr Index width = simd::width<T>;
  constexpr Index group = 4;  // Panels that stay in the level-2 cache while all the earlier ones stream past.
  const Index full = gram.size() / width;

  struct Step {
    Index first;
    Index last;
    Index streamed;
  };
  std::vector<Step> steps;
  for (Index last = gram.count(); last > 0; last -= group) {
    for (Index q = 0; q < last; ++q) steps.push_back({std::max(last - group, q), last, q});
  }
  parallel_for(std::ssize(steps), [&](Index index) {
    const auto [first, last, q] = steps[static_cast<std::size_t>(index)];
    const T* upcoming = block.at((q + 1) % last * width);  // The panel that the next step streams.
    for (Index p = first; p < std::min(last, full); ++p) upcoming = add_full_block(gram, block, depth, p, q, upcoming);
    if (last > full) add_ragged_block(gram, block, depth, q);
  });
}

}  // namespace qmcf::detail
