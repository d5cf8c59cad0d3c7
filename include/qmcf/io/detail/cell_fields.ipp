#pragma once

#include <qmcf/io/detail/cell_fields.hpp>

namespace qmcf::detail {

QMCF_INLINE void write_cells(FieldWriter& out, const CellIndex& index) {
  out.matrix(index.layout().densities);
  out.matrix(index.layout().shifts);
  for (const CellNumbers& numbers : index.numbers()) {
    out.integer(numbers.keys().size());
    for (const std::uint64_t key : numbers.keys()) out.integer(key);
  }
}

QMCF_INLINE CellIndex read_cells(FieldReader& in) {
  ShiftedGrids grids{in.matrix(), in.matrix()};
  in.need(static_cast<std::uint64_t>(grids.shifts.rows()), 8);
  std::vector<CellNumbers> lists(static_cast<std::size_t>(grids.shifts.rows()));
  for (CellNumbers& numbers : lists) {
    const Index count = in.count("a grid's number of cells");
    for (Index k = 0; k < count; ++k) numbers.insert(in.integer());
    check_equal(FieldReader::where, "a grid's number of distinct cells", std::ssize(numbers.keys()), "that declared",
                count);
  }
  return {std::move(grids), std::move(lists)};
}

}  // namespace qmcf::detail
