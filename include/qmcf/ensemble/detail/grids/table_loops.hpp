#pragma once

#include <cstring>
#include <qmcf/detail/simd/lanes.hpp>
#include <qmcf/ensemble/detail/grids/grid.hpp>

// The loops of `FlatTables`.
namespace qmcf::detail {

/// One axis of each of several grids. Past its last axis, a grid has one of a single cell.
struct alignas(64) AxisLanes {
  static constexpr Index count = 32;

  Code input[count];
  Code density[count];
  Code shift[count];
  Code cells[count];
};

/// Writes the keys of one row in `AxisLanes::count` grids. It is `Locate` with grids across the vectors.
struct LocateRow {
  std::span<const AxisLanes> axes;
  const Code* ranks;  ///< Padded to whole cache lines.
  Index inputs;
  Code* keys;

  void plain() const { vectorised<0>(); }

  template <int Bytes>
  [[gnu::always_inline]] void vectorised() const {
    constexpr Index count = AxisLanes::count;
    Code found[count] = {};
    for (const AxisLanes& axis : axes) {
      Code own[count];
      // Shuffles are quicker than loads while a few vectors hold all the ranks.
      if (Bytes > 16 && inputs <= 4 * Index{Bytes}) {
        if constexpr (Bytes > 16) shuffle<Bytes>(axis, own);
      } else {
#pragma GCC unroll 8
        for (Index i = 0; i < count; ++i) own[i] = ranks[axis.input[i]];
      }
      for (Index i = 0; i < count; ++i)
        found[i] = static_cast<Code>(found[i] * axis.cells[i] + Axis{0, axis.density[i], axis.shift[i]}.cell(own[i]));
    }
    std::copy_n(found, count, keys);
  }

  template <int Bytes>
  [[gnu::always_inline]] void shuffle([[maybe_unused]] const AxisLanes& axis, [[maybe_unused]] Code* own) const {
#ifdef QMCF_DETAIL_VECTORS
    using Vec = simd::Integers<std::int16_t, Bytes>;
    constexpr std::int16_t lanes = Bytes / 2;
#pragma GCC unroll 2
    for (Index i = 0; i < AxisLanes::count; i += lanes) {
      Vec wanted, page, picked{};  // NOLINT(readability-isolate-declaration)
      std::memcpy(&wanted, axis.input + i, Bytes);
      const Vec places = wanted & (lanes - 1);
      for (Index first = 0; first < inputs; first += lanes, wanted -= lanes) {
        std::memcpy(&page, ranks + first, Bytes);
        const Vec passed = wanted >> 15;
#ifdef __clang__
        picked = (picked & passed) | (__builtin_shufflevector(page, places) & ~passed);
#else
        picked = (picked & passed) | (__builtin_shuffle(page, places) & ~passed);
#endif
      }
      std::memcpy(own + i, &picked, Bytes);
    }
#endif
  }
};

/// Adds the values of some tables at some rows' keys to the rows' sums.
template <class Value>
struct AddValues {
  using Sum = decltype(Value{} + Value{});

  static constexpr Index together = 4;  ///< Tables that share one pass over the sums.
  static constexpr Index lanes = 8;     ///< Several outputs are padded to a multiple of this.

  std::span<const Index> starts;  ///< Of each table's keys among those of all. They come `together`.
  const Code* keys;               ///< Tables x rows.
  Index rows;
  const std::uint32_t* cells;  ///< The cell of each key. With one output, the values belong to the keys themselves.
  const Value* values;
  Index stride;  ///< Values in a cell, and sums in a row.
  Sum* sums;

  void plain() const { vectorised<0>(); }

  template <int Bytes>
  [[gnu::always_inline]] void vectorised() const {
    const AddValues own = *this;
    for (Index t = 0; t < std::ssize(own.starts); t += together)
      own.stride == 1 ? own.add_numbers(t) : own.add_columns(t);
  }

  [[gnu::always_inline]] void add_numbers(Index first) const {
    const Value* tables[together];
#pragma GCC unroll 4
    for (Index t = 0; t < together; ++t) tables[t] = values + starts.data()[first + t];
    for (Index i = 0; i < rows; ++i) {
      Sum sum = 0;
#pragma GCC unroll 4
      for (Index t = 0; t < together; ++t) sum += tables[t][keys[(first + t) * rows + i]];
      sums[i] += sum;
    }
  }

  [[gnu::always_inline]] void add_columns(Index first) const {
    for (Index i = 0; i < rows; ++i) {
      const Value* columns[together];
#pragma GCC unroll 4
      for (Index t = 0; t < together; ++t)
        columns[t] = values + stride * cells[starts.data()[first + t] + keys[(first + t) * rows + i]];
      for (Index k = 0; k < stride; k += lanes) {
        Sum sum[lanes];
        for (Index l = 0; l < lanes; ++l)
          sum[l] = (columns[0][k + l] + columns[1][k + l]) + (columns[2][k + l] + columns[3][k + l]);
        for (Index l = 0; l < lanes; ++l) sums[i * stride + k + l] += sum[l];
      }
    }
  }
};

}  // namespace qmcf::detail
