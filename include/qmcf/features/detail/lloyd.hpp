#pragma once

#include <qmcf/detail/dense/panels.hpp>
#include <qmcf/detail/simd/pair_sums.hpp>
#include <qmcf/features/detail/row_source.hpp>

namespace qmcf::detail {

/// One step of Lloyd's algorithm for k-means, in the metric of the `scales`. A centre that no row is nearest to stays.
template <Real T>
void lloyd_step(Matrix<T>& centres, const RowSource<T>& rows, const Vector<T>& scales) {
  constexpr Index width = simd::width<T>;
  const Panels<T> panels(view_of(centres));
  Vector<Index> nearest = Vector<Index>::Zero(rows.rows());
  rows.visit([&](Index first, const Matrix<T>& columns) {
    const Index count = columns.cols();
    Matrix<T> squares(width, count);
    Vector<T> least = Vector<T>::Constant(count, std::numeric_limits<T>::max());
    for (Index p = 0; p < panels.count(); ++p) {
      simd::run(simd::PairSums<simd::PairTerm::square>{columns.rows(), panels.at(p * width), scales.data(), count,
                                                       columns.data(), columns.rows(), 1, squares.data()});
      for (Index k = 0; k < count; ++k) {
        for (Index i = 0; i < panels.rows_in(p); ++i) {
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
