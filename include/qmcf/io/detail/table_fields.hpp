#pragma once

#include <qmcf/ensemble/detail/grids/flat_tables.hpp>
#include <qmcf/io/detail/packed_numbers.hpp>

// The tables of an ensemble's trees and grids in a file.
namespace qmcf::detail {

template <Real T>
void write_tables(FieldWriter& out, const FlatTables<T>& tables) {
  std::string bytes;
  for (Index t = 0; t < tables.size(); ++t) {
    const CellTable<T> table = tables.table(t);
    pack(bytes, std::ssize(table.grid.axes));
    for (const Axis& axis : table.grid.axes) {
      for (const Index value : {axis.input, Index{axis.density}, Index{axis.shift}}) pack(bytes, value);
    }
    pack(bytes, table.values.cols() - 1);
    Index skipped = 0;
    for (const Code number : table.numbers) {
      if (number == 0) {
        ++skipped;
        continue;
      }
      pack(bytes, std::exchange(skipped, 0));
      for (const T value : table.values.col(number)) pack_signed(bytes, value);
    }
  }
  out.text(bytes);
}

inline Grid read_grid(std::string_view& bytes, Index columns) {
  Grid grid;
  for (Index count = unpack(bytes, "a number of axes", Grid::most_axes); count > 0; --count) {
    grid.axes.push_back({unpack(bytes, "an axis's input", columns - 1),
                         static_cast<Code>(unpack(bytes, "a density", top_rank)),
                         static_cast<Code>(unpack(bytes, "a shift", top_rank))});
    check_range(FieldReader::where, "a grid's number of cells", grid.keys(), 1, Grid::most_keys);
  }
  return grid;
}

/// `columns` is that of the ranks. Empty cells take no room in a file, so all the tables of one share a `room` for
/// them.
template <Real T>
FlatTables<T> read_tables(FieldReader& in, Index columns, Index outputs, Index& room) {
  const std::string text = in.text();
  std::vector<CellTable<T>> tables;
  for (std::string_view bytes = text; !bytes.empty();) {
    Grid grid = read_grid(bytes, columns);
    const Index keys = grid.keys();
    if ((room -= keys) < 0) refuse(FieldReader::where, "the grids have too many cells for the size of the file");
    const Index count = unpack(bytes, "a number of values", std::min(keys, std::ssize(bytes) / outputs));
    CellTable<T> table{std::move(grid), std::vector<Code>(static_cast<std::size_t>(keys)),
                       Matrix<T>::Zero(outputs, count + 1)};
    for (Index number = 1, key = 0; number <= count; ++number, ++key) {
      key += unpack(bytes, "a number of empty cells", keys - 1 - key);
      table.numbers[static_cast<std::size_t>(key)] = static_cast<Code>(number);
      for (T& value : table.values.col(number)) value = unpack_signed<T>(bytes, "a cell's value");
    }
    tables.push_back(std::move(table));
  }
  return {tables, outputs};
}

}  // namespace qmcf::detail
