#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <qmcf/core/types.hpp>
#include <vector>

// Grids over the ranks of the inputs. Ranks and cells are 16-bit integers, so a cell is the same on every machine, and
// a vector instruction finds many at once.
namespace qmcf::detail {

using Code = std::uint16_t;

/// Ranks from 0 to `top_rank`, with a column for each input.
using Ranks = Matrix<Code>;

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

/// A cell's key has the cells of the axes as its digits.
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
    const Index count = ranks.rows();
    found.resize(static_cast<std::size_t>(count));
    constexpr Index run = 32;  // A fixed length, which compilers vectorise at -O2.
    Index i = 0;
    for (; i + run <= count; i += run) locate_run<run>(ranks, i, found.data() + i);
    for (; i < count; ++i) locate_run<1>(ranks, i, found.data() + i);
  }

 private:
  template <std::size_t Count>
  void locate_run(const Ranks& ranks, Index first, Code* out) const {
    std::array<Code, Count> found{};
    for (const Axis axis : axes) {
      const Code* const column = &ranks(first, axis.input);
      const auto base = static_cast<Code>(axis.cells());
#pragma GCC unroll 4
      for (std::size_t i = 0; i < Count; ++i) found[i] = static_cast<Code>(found[i] * base + axis.cell(column[i]));
    }
    std::copy(found.begin(), found.end(), out);
  }
};

}  // namespace qmcf::detail
