#pragma once

#include <qmcf/features/detail/row_source.hpp>
#include <qmcf/kernels/detail/pair_bank.hpp>

namespace qmcf::detail {

/// One step of Lloyd's algorithm for k-means, with length scales as for `PairBank`. A centre that no row is nearest to
/// stays.
template <Real T>
void lloyd_step(Matrix<T>& centres, const RowSource<T>& rows, const Vector<T>& sigma) {
  constexpr Index width = simd::width<T>;
  const PairBank<T> bank(PairTerm::square, view_of(centres), sigma);
  Vector<Index> nearest = Vector<Index>::Zero(rows.rows());
  rows.visit([&](Index first, const Matrix<T>& columns) {
    const Index count = columns.cols();
    Matrix<T> squares(width, count);
    Vector<T> least = Vector<T>::Constant(count, std::numeric_limits<T>::max());
    for (Index p = 0; p < bank.count(); ++p) {
      bank.fill(p, view_of(columns.transpose()), squares.data());
      for (Index k = 0; k < count; ++k) {
        for (Index i = 0; i < std::min(width, bank.size() - p * width); ++i) {
          if (squares(i, k) < least(k))
            std::tie(least(k), nearest(first + k)) = std::pair(squares(i, k), p * width + i);
        }
      }
    }
  });
  // A running mean stays within the rows' range, and keeps a lone row's bits.
  Matrix<T> means = centres.transpose();
  Vector<T> counts = Vector<T>::Zero(centres.rows());
  for (Index i = 0; i < rows.rows(); ++i) {
    const Vector<T> row = rows.columns(i, 1);
    auto mean = means.col(nearest(i));
    mean = ++counts(nearest(i)) == 1 ? row : Vector<T>(mean + (row - mean) / counts(nearest(i)));
  }
  centres = means.transpose();
}

}  // namespace qmcf::detail
