#pragma once

#include <qmcf/detail/dense/panels.hpp>

namespace qmcf::detail {

template <Real T>
template <Real U>
Panels<T>::Panels(const DenseView<U>& matrix, Index spare) : Panels(matrix.rows(), matrix.cols() + spare) {
  parallel_blocks(count(), 1 + 512 / (depth_ + 1), [&](Index first, Index panels) {
    for (Index p = first; p < first + panels; ++p) {
      const Index zeros = rows_in(p) < width ? depth_ : spare;
      std::fill_n(at(p * width, depth_ - zeros), zeros * width, T{0});
      gather(at(p * width), matrix, p * width, rows_in(p));
    }
  });
}

template <Real T>
Matrix<T> Panels<T>::dense() const {
  Matrix<T> matrix(size_, depth_);
  for (Index k = 0; k < depth_; ++k) {
    for (Index p = 0; p < count(); ++p) std::copy_n(at(p * width, k), rows_in(p), &matrix(p * width, k));
  }
  return matrix;
}

template <Real T>
template <Real U>
void Panels<T>::gather(T* to, const DenseView<U>& matrix, Index first, Index rows) {
  const Index row_step = matrix.rowStride();
  for (Index k = 0; k < matrix.cols(); ++k, to += width) {
    const U* const from = matrix.data() + first * row_step + k * matrix.colStride();
    if (row_step == 1 && rows == width) {
      U column[width];  // A copy, so that the compiler need not fear an overlap.
      std::copy_n(from, width, column);
      for (Index i = 0; i < width; ++i) to[i] = static_cast<T>(column[i]);
      continue;
    }
#pragma GCC unroll 8
    for (Index i = 0; i < rows; ++i) to[i] = static_cast<T>(from[i * row_step]);
  }
}

template <Real T>
void Triangle<T>::set_zero() {
  parallel_blocks(start(count()), Index{1} << 18,
                  [&](Index first, Index size) { std::fill_n(data_.data() + first, size, T{0}); });
}

template <Real T>
void Triangle<T>::shrink(Index size) {
  size_ = size;
  for (Index k = 0; size % width != 0 && k < count() * width; ++k)
    std::fill_n(&(*this)(size, k), width - size % width, T{0});
}

template <Real T>
template <Real U>
void Triangle<T>::add(const Triangle<U>& other, T factor) {
  parallel_for(count(), [&](Index p) {
    const Index row = p * width;
    for (Index k = 0; k < row + width; ++k) {
      simd::Column<T> column(&(*this)(row, k));
      const U* const added = &other(row, k);
      for (Index i = 0; i < width; ++i) column.values[i] += factor * added[i];
      column.store(&(*this)(row, k));
    }
  });
}

template <Real T>
Triangle<T>::Triangle(const Matrix<T>& square) : Triangle(square.rows()) {
  for (Index p = 0; p < count(); ++p) {
    const Index columns = p * width + rows_in(p);
    (*this)[p].topLeftCorner(rows_in(p), columns) = square.block(p * width, 0, rows_in(p), columns);
  }
}

#ifdef QMCF_SEPARATE_COMPILATION
template class Panels<float>;
template class Triangle<float>;
template Panels<float>::Panels(const DenseView<float>&, Index);
template Panels<float>::Panels(const DenseView<double>&, Index);
template void Triangle<double>::add(const Triangle<float>&, double);
template class Panels<double>;
template class Triangle<double>;
template Panels<double>::Panels(const DenseView<float>&, Index);
template Panels<double>::Panels(const DenseView<double>&, Index);
template void Triangle<double>::add(const Triangle<double>&, double);
#endif

}  // namespace qmcf::detail
