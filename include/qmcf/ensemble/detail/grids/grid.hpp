#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <qmcf/detail/simd/dispatch.hpp>
#include <span>
#include <vector>

// Grids over the ranks of the inputs. Ranks and cells are 16-bit integers, so a cell is the same on every machine, and
// a vector instruction finds many at once.
namespace qmcf::detail {

using Code = std::uint16_t;

/// Ranks from 0 to `top_rank`, with a column for each input.
using Ranks = Matrix<Code>;
using RanksView = Eigen::Ref<const Ranks>;

inline constexpr Index top_rank = (1 << 15) - 1;

/// Evenly spaced cuts across one input, `density` / 2 of them. With a density of 2 there is one, at any place.
struct Axis {
  Index input;
  Code density;
  Code shift;  ///< At most `top_rank`.

  [[nodiscard]] Code cell(Code rank) const {
    return static_cast<Code>(std::uint32_t{static_cast<Code>(rank + shift)} * density >> 16U);
  }
  [[nodiscard]] Index cells() const { return cell(top_rank) + 1; }
};

/// A loop that writes the keys of some rows. A cell's key has the cells of the axes as its digits.
struct Locate {
  std::span<const Axis> axes;
  const Code* ranks;
  Index stride;  ///< From an input's ranks to the next's.
  Index count;
  Code* keys;

  void plain(Index first = 0) const {
    for (Index i = first; i < count; ++i) rows<1>(i);
  }

  template <int Bytes>
  [[gnu::always_inline]] void vectorised() const {
    constexpr Index lanes = Bytes / 2;
    if (count < lanes) return plain();
    Index i = 0;
    for (; i + 4 * lanes <= count; i += 4 * lanes) rows<4 * lanes>(i);
    for (; i < count; i += lanes) rows<lanes>(std::min(i, count - lanes));
  }

  /// The vector types have no high product, but compilers find it in a loop of a fixed length, even at -O2.
  template <std::size_t Count>
  [[gnu::always_inline]] void rows(Index first) const {
    std::array<Code, Count> found{};
    for (const Axis axis : axes) {
      const Code* const column = ranks + axis.input * stride + first;
      const auto base = static_cast<Code>(axis.cells());
#pragma GCC unroll 4
      for (std::size_t i = 0; i < Count; ++i) found[i] = static_cast<Code>(found[i] * base + axis.cell(column[i]));
    }
    std::copy(found.begin(), found.end(), keys + first);
  }
};

struct Grid {
  static constexpr Index most_keys = (1 << 16) - 1;
  static constexpr std::size_t most_axes = 16;

  std::vector<Axis> axes;

  [[nodiscard]] Index keys() const {
    Index product = 1;
    for (const Axis& axis : axes) product *= axis.cells();
    return product;
  }

  /// Writes the key of each row.
  void locate(const Ranks& ranks, std::vector<Code>& found) const {
    found.resize(static_cast<std::size_t>(ranks.rows()));
    simd::run(Locate{axes, ranks.data(), ranks.rows(), ranks.rows(), found.data()});
  }
};

}  // namespace qmcf::detail
