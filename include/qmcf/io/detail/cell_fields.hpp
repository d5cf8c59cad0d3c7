#pragma once

#include <qmcf/features/detail/cell_index.hpp>
#include <qmcf/io/fields.hpp>

// The fields of a binning map.
namespace qmcf::detail {

void write_cells(FieldWriter& out, const CellIndex& index);
CellIndex read_cells(FieldReader& in);

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/io/detail/cell_fields.ipp>
#endif
