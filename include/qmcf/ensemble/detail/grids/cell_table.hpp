#pragma once

#include <cmath>
#include <qmcf/detail/random.hpp>
#include <qmcf/ensemble/detail/grids/grid.hpp>

namespace qmcf::detail {

/// Replaces marks, one for each key of a grid, by numbers from 1 up for those that are not zero. Returns how many.
inline Index number_cells(std::vector<Code>& marks) {
  Index count = 0;
  for (Code& mark : marks) {
    const Index marked = mark != 0 ? 1 : 0;
    count += marked;
    mark = static_cast<Code>(marked * count);
  }
  return count;
}

/// A function that is constant on each cell of a grid.
template <Real T = float>
struct CellTable {
  Grid grid;
  std::vector<Code> numbers;  ///< For each key, its column of the values. Cells with the value zero share the first.
  Matrix<T> values;           ///< A row for each output.
};

/// The sum of some tables at some rows, with a column for each row.
template <Real T>
Matrix<T> sum_of(const std::vector<CellTable<T>>& tables, const Ranks& ranks, Index outputs) {
  Matrix<T> sums = Matrix<T>::Zero(outputs, ranks.rows());
  std::vector<Code> keys;
  for (const CellTable<T>& table : tables) {
    table.grid.locate(ranks, keys);
    for (Index k = 0; k < outputs; ++k) {
      for (Index i = 0; const Code key : keys) sums(k, i++) += table.values(k, table.numbers[key]);
    }
  }
  return sums;
}

/// The whole numbers that a float holds.
inline constexpr double largest_whole = 1 << 24;

/// Some tables, times a factor, in whole numbers, which take about a byte each in a file. It rounds up or down
/// at random, so that the many small values keep their sum. Cells and tables that become zero are left out.
template <Real T>
std::vector<CellTable<T>> rounded_tables(std::vector<CellTable<T>> tables, double factor, RandomStream random) {
  std::vector<CellTable<T>> rounded;
  Index draw = 0;
  for (CellTable<T>& table : tables) {
    Matrix<T> kept = Matrix<T>::Zero(table.values.rows(), table.values.cols() + 1);
    Index count = 1;
    for (Code& number : table.numbers) {
      if (number == 0) continue;
      for (Index k = 0; k < kept.rows(); ++k)
        kept(k, count) = static_cast<T>(std::clamp(
            std::floor(factor * table.values(k, number) + random.uniform(draw++)), -largest_whole, largest_whole));
      number = static_cast<Code>(kept.col(count).isZero(0) ? 0 : count++);
    }
    if (count > 1) rounded.push_back({std::move(table.grid), std::move(table.numbers), kept.leftCols(count)});
  }
  return rounded;
}

}  // namespace qmcf::detail
