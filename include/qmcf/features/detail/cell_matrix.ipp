#pragma once

#include <qmcf/features/detail/cell_matrix.hpp>

namespace qmcf::detail {

QMCF_INLINE Eigen::MatrixXd CellMatrix::times(const Eigen::MatrixXd& coefficients) const {
  constexpr Index least_block = 1024;
  Eigen::MatrixXd product = Eigen::MatrixXd::Zero(rows(), coefficients.cols());
  // Long blocks, so that a grid's coefficients are used often while they are in the cache.
  parallel_blocks(rows(), std::max(least_block, ceil_div(rows(), thread_count())), [&](Index first, Index count) {
    for (Index k = 0; k < product.cols(); ++k) {
      const double* const from = &coefficients(0, k);
      double* const sums = &product(first, k);
      for (Index r = 0; r < cells.cols(); ++r) {
        const int* const own = &cells(first, r);
        for (Index i = 0; i < count; ++i) sums[i] += own[i] != none ? from[own[i]] : 0;
      }
      for (Index i = 0; i < count; ++i) sums[i] *= value();
    }
  });
  return product;
}

QMCF_INLINE Eigen::MatrixXd CellMatrix::transposed_times(const Eigen::MatrixXd& values) const {
  constexpr Index grids_per_task = 8;
  const double scale = value();
  Eigen::MatrixXd product = Eigen::MatrixXd::Zero(features, values.cols());
  parallel_blocks(rows() > 0 ? cells.cols() : 0, grids_per_task, [&](Index first, Index count) {
    for (Index k = 0; k < product.cols(); ++k) {
      const double* const from = &values(0, k);
      double* const sums = &product(0, k);
      for (Index r = first; r < first + count; ++r) {
        const int* const own = &cells(0, r);
        for (Index i = 0; i < rows(); ++i) {
          if (own[i] != none) sums[own[i]] += scale * from[i];
        }
      }
    }
  });
  return product;
}

QMCF_INLINE Eigen::SparseMatrix<double, Eigen::RowMajor> CellMatrix::sparse() const {
  Eigen::SparseMatrix<double, Eigen::RowMajor> z(rows(), features);
  z.reserve(cells.size());
  for (Index i = 0; i < rows(); ++i) {
    z.startVec(i);
    for (Index r = 0; r < cells.cols(); ++r) {
      if (cells(i, r) != none) z.insertBack(i, cells(i, r)) = value();
    }
  }
  z.finalize();
  return z;
}

QMCF_INLINE void check_cell_count(std::string_view where, Index rows, Index grids) {
  check_range(where, "grids", grids, 1, limits::features);
  if (rows >= ceil_div(limits::matrix_entries, grids))
    refuse(where, "there are ", rows, " rows and ", grids, " grids; their product must be below ",
           limits::matrix_entries);
}

}  // namespace qmcf::detail
