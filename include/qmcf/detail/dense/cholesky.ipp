#pragma once

#include <cmath>
#include <qmcf/detail/dense/cholesky.hpp>
#include <qmcf/detail/simd/tile.hpp>

namespace qmcf::detail {

template <Real T>
std::optional<Cholesky<T>> Cholesky<T>::of(Triangle<T> matrix, T shift, T least_pivot) {
  for (Index i = 0; i < matrix.size(); ++i) matrix(i, i) += shift;
  Cholesky result(std::move(matrix));
  Triangle<T>& lower = result.lower_;
  bool definite = result.finish_diagonal(0, least_pivot);
  for (Index q = 0; definite && q + 1 < lower.count(); ++q) {
    parallel_for(lower.count() - q - 1, [&](Index task) {
      result.solve_block(lower[q + 1 + task].data(), q, 0);
      // The next step's diagonal block is done here, so that no thread has to wait for it.
      if (task == 0) definite = result.finish_diagonal(q + 1, least_pivot);
    });
  }
  return definite ? std::optional(std::move(result)) : std::nullopt;
}

template <Real T>
T Cholesky<T>::log_determinant() const {
  T sum = 0;
  for (Index i = 0; i < size(); ++i) sum += 2 * std::log(lower_(i, i));
  return sum;
}

template <Real T>
Matrix<T> Cholesky<T>::solve(Matrix<T> x) const {
  parallel_for(x.cols(), [&](Index j) {
    Vector<T> padded = Vector<T>::Zero(lower_.count() * width);
    std::copy_n(&x(0, j), size(), padded.data());
    substitute_forward(padded);
    substitute_back(padded);
    std::copy_n(padded.data(), size(), &x(0, j));
  });
  return x;
}

template <Real T>
Vector<T> Cholesky<T>::solve_root(const Vector<T>& x) const {
  Vector<T> padded = Vector<T>::Zero(lower_.count() * width);
  std::copy_n(x.data(), size(), padded.data());
  substitute_back(padded);
  padded.conservativeResize(size());
  return padded;
}

template <Real T>
Matrix<T> Cholesky<T>::whiten(const Matrix<T>& z, Index spared_blocks) const {
  return whiten_panels(z.rows(), [&](Index first, Index count, simd::PanelMap<T> panel) {
    panel.topLeftCorner(count, size()) = z.middleRows(first, count);
    return spared_blocks;
  });
}

template <Real T>
void Cholesky<T>::whiten_in_place(T* panel, Index zero_blocks) const {
  for (Index q = zero_blocks; q < lower_.count(); ++q) solve_block(panel, q, zero_blocks * width);
}

template <Real T>
Matrix<T> Cholesky<T>::inverse_root() const {
  return whiten_panels(size(), [&](Index first, Index count, simd::PanelMap<T> panel) {
    panel.block(0, first, count, count).setIdentity();
    return first / width;
  });
}

template <Real T>
Matrix<T> Cholesky<T>::whiten_panels(Index rows, FunctionRef<Index(Index, Index, simd::PanelMap<T>)> fill) const {
  Matrix<T> result(rows, size());
  parallel_blocks(rows, width, [&](Index first, Index count) {
    Panels<T> work(width, lower_.count() * width);
    work[0].setZero();
    whiten_in_place(work.at(0), fill(first, count, work[0]));
    result.middleRows(first, count) = work[0].topLeftCorner(count, size());
  });
  return result;
}

template <Real T>
void Cholesky<T>::subtract_earlier(T* panel, Index q, Index from) const {
  constexpr Index chunk = 480;  // So that the panel is still in cache for the second and third slice.
  for (Index k = from; k < q * width; k += chunk) {
    for (Index column = q * width; column < (q + 1) * width; column += simd::slice) {
      subtract(panel, column, k, std::min(chunk, q * width - k));
    }
  }
}

template <Real T>
void Cholesky<T>::subtract(T* panel, Index column, Index from, Index depth) const {
  simd::run(simd::Tile<T>{.depth = depth,
                          .a = panel + from * width,
                          .b = &lower_(column, from),
                          .c = panel + column * width,
                          .update = simd::Update::subtract});
}

template <Real T>
void Cholesky<T>::solve_block(T* panel, Index q, Index from) const {
  subtract_earlier(panel, q, from);
  for (Index j = q * width; j < q * width + lower_.rows_in(q); ++j) {
    if (j % simd::slice == 0 && j > q * width) subtract(panel, j, q * width, j - q * width);
    simd::Column<T> column(panel + j * width);
    for (Index k = j - j % simd::slice; k < j; ++k) column.subtract(panel + k * width, lower_(j, k));
    column.store(panel + j * width, 1 / lower_(j, j));
  }
}

template <Real T>
bool Cholesky<T>::finish_diagonal(Index q, T least_pivot) {
  subtract_earlier(lower_[q].data(), q, 0);
  T* const block = &lower_(q * width, q * width);
  for (Index j = 0; j < lower_.rows_in(q); ++j) {
    simd::Column<T> column(block + j * width);
    for (Index k = 0; k < j; ++k) column.subtract(block + k * width, block[k * width + j]);
    const T pivot = column.values[j];
    if (!is_finite(pivot) || pivot <= least_pivot) return false;
    for (Index i = 0; i < width; ++i) block[j * width + i] = i < j ? 0 : column.values[i] / std::sqrt(pivot);
  }
  return true;
}

template <Real T>
void Cholesky<T>::substitute_forward(Vector<T>& x) const {
  for (Index p = 0; p < lower_.count(); ++p) {
    simd::Column<T> rest(&x(p * width));
    for (Index k = 0; k < p * width + lower_.rows_in(p); ++k) {
      if (k >= p * width) x(k) = rest.values[k - p * width] / lower_(k, k);
      rest.subtract(&lower_(p * width, k), x(k));
    }
  }
}

template <Real T>
void Cholesky<T>::substitute_back(Vector<T>& x) const {
  for (Index p = lower_.count() - 1; p >= 0; --p) {
    simd::Column<T> known;
    for (Index k = p * width + lower_.rows_in(p) - 1; k >= 0; --k) {
      x(k) -= simd::column_dot(known.values, &lower_(p * width, k));
      if (k >= p * width) known.values[k - p * width] = x(k) /= lower_(k, k);
    }
  }
}

#ifdef QMCF_SEPARATE_COMPILATION
template class Cholesky<float>;
template class Cholesky<double>;
#endif

}  // namespace qmcf::detail
