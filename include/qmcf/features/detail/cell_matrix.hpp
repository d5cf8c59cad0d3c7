#pragma once

#include <qmcf/core/input.hpp>

namespace qmcf::detail {

/// The binning features Z of some rows, held as the feature that each row has in each grid.
struct CellMatrix {
  static constexpr int none = -1;

  Matrix<int> cells;  ///< Rows x grids. No two grids share a feature.
  Index features;

  [[nodiscard]] Index rows() const { return cells.rows(); }
  [[nodiscard]] double value() const { return 1 / std::sqrt(static_cast<double>(cells.cols())); }

  /// Z times some columns.
  [[nodiscard]] Eigen::MatrixXd times(const Eigen::MatrixXd& coefficients) const;

  /// Z' times some columns.
  [[nodiscard]] Eigen::MatrixXd transposed_times(const Eigen::MatrixXd& values) const;

  [[nodiscard]] Eigen::SparseMatrix<double, Eigen::RowMajor> sparse() const;
};

/// Eigen counts the entries of a sparse matrix in an int.
void check_cell_count(std::string_view where, Index rows, Index grids);

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/features/detail/cell_matrix.ipp>
#endif
