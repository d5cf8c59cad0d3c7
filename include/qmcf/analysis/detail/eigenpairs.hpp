#pragma once

#include <qmcf/detail/dense/multiply.hpp>
#include <qmcf/detail/dense/spectrum.hpp>
#include <qmcf/detail/random.hpp>

namespace qmcf::detail {

/// The largest eigenvalues of a positive semidefinite matrix that is known by its products, and their vectors.
///
/// It is the block Lanczos method with restarts: the basis grows by the residuals of the best vectors in it.
template <Real T = double>
class LeadingEigenpairs {
 public:
  using Product = FunctionRef<Matrix<T>(const Matrix<T>&)>;

  LeadingEigenpairs(Product times, Index size) : times_(times), basis_(size, 0), images_(size, 0) {}

  /// In falling order, and fewer than `count` if that is more than the rank. It ends when every residual is below
  /// `tolerance` times the largest value. That grows slowly, as vectors are ill defined where the values crowd.
  Spectrum<T> find(Index count, T tolerance) && {
    constexpr T relaxation = 1.1;
    const Index size = basis_.rows();
    const Index block = std::min(size, round_up(count + 4, 8));  // A few spare vectors speed up the last wanted ones.
    const auto random = [&](Index i, Index j) { return RandomStream(0).uniform(j * size + i) - 0.5; };
    extend(block == size ? Matrix<T>(Matrix<T>::Identity(size, size))
                         : times_(Matrix<T>::NullaryExpr(size, block, random)));
    for (; basis_.cols() > 0; tolerance *= relaxation) {
      const Spectrum<T> inner = spectrum_of<T>(multiply(basis_.transpose(), images_), true);
      const Index kept = std::min(2 * block, basis_.cols());
      const Matrix<T> turn = inner.vectors.rightCols(kept).rowwise().reverse();
      const Vector<T> values = inner.values.tail(kept).reverse();
      Matrix<T> vectors = multiply(basis_, turn);
      Matrix<T> images = multiply(images_, turn);
      const Matrix<T> residuals = (images - vectors * values.asDiagonal()).leftCols(std::min(block, kept));

      const Index found = std::min(count, kept);
      Spectrum<T> best{values.head(found).cwiseMax(0), vectors.leftCols(found)};
      if (residuals.leftCols(found).colwise().norm().maxCoeff() <= tolerance * std::abs(values(0))) return best;
      if (basis_.cols() > 3 * block) {
        basis_ = std::move(vectors);
        images_ = std::move(images);
      }
      if (!extend(residuals)) return best;
    }
    return {{}, basis_};
  }

 private:
  /// Gram and Schmidt's steps among some columns. Those of which only rounding error is left are dropped.
  static Matrix<T> orthonormal(Matrix<T> columns, const Vector<T>& norms) {
    Index kept = 0;
    for (Index j = 0; j < columns.cols(); ++j) {
      for (Index k = 0; k < kept; ++k) columns.col(j) -= columns.col(k).dot(columns.col(j)) * columns.col(k);
      if (const T norm = columns.col(j).norm(); norm > 1e-13 * norms(j)) columns.col(kept++) = columns.col(j) / norm;
    }
    return columns.leftCols(kept);
  }

  /// Returns false if the columns add nothing to the basis.
  bool extend(Matrix<T> columns) {
    for (int turn = 0; turn < 2; ++turn) {  // The second takes what rounding left.
      const Vector<T> norms = columns.colwise().norm();
      if (basis_.cols() > 0) columns -= multiply(basis_, multiply(basis_.transpose(), columns));
      columns = orthonormal(std::move(columns), norms);
      if (columns.cols() == 0) return false;
    }
    const auto append = [](Matrix<T>& whole, const Matrix<T>& part) {
      whole.conservativeResize(Eigen::NoChange, whole.cols() + part.cols());
      whole.rightCols(part.cols()) = part;
    };
    append(basis_, columns);
    append(images_, times_(columns));
    return true;
  }

  Product times_;
  Matrix<T> basis_;   // Orthonormal.
  Matrix<T> images_;  // The matrix times the basis.
};

/// The same for a matrix that is held.
template <Real T>
Spectrum<T> leading_eigenpairs(const DenseView<T>& matrix, Index count, T tolerance) {
  const Panels<T> packed(matrix);
  const auto times = [&](const Matrix<T>& v) { return multiply_panels(packed, Panels<T>(view_of(v.transpose()))); };
  return LeadingEigenpairs<T>(times, matrix.rows()).find(count, tolerance);
}

}  // namespace qmcf::detail
