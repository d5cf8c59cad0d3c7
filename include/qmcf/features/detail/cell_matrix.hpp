#pragma once

#include <qmcf/features/matrix_free.hpp>

namespace qmcf::detail {

/// The binning features Z of some rows, held as the feature that each row has in each grid.
struct CellMatrix final : AnyProducts {
  static constexpr bool has_gram = false;
  static constexpr int none = -1;

  Matrix<int> cells;  ///< Rows x grids. No two grids share a feature.
  Index features;

  CellMatrix(Index rows, Index grids, Index columns) : cells(rows, grids), features(columns) {}

  [[nodiscard]] Index rows() const { return cells.rows(); }
  [[nodiscard]] double value() const { return 1 / std::sqrt(static_cast<double>(cells.cols())); }

  [[nodiscard]] Eigen::MatrixXd times(const Eigen::MatrixXd& coefficients) const override;
  [[nodiscard]] Eigen::MatrixXd transposed_times(const Eigen::MatrixXd& values) const override;

  [[nodiscard]] Eigen::SparseMatrix<double, Eigen::RowMajor> sparse() const;
};

/// Eigen counts the entries of a sparse matrix in an int.
void check_cell_count(std::string_view where, Index rows, Index grids);

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/features/detail/cell_matrix.ipp>
#endif
