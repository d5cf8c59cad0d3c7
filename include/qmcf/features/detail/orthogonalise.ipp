#pragma once

#include <numeric>
#include <qmcf/detail/dense/cholesky.hpp>
#include <qmcf/detail/dense/multiply.hpp>
#include <qmcf/detail/random.hpp>
#include <qmcf/features/detail/orthogonalise.hpp>
#include <qmcf/kernels/rotation_invariant.hpp>

namespace qmcf::detail {

/// Gram-Schmidt on the columns, by Cholesky's QR. Unlike the polar factor, it needs no eigenvectors, and it keeps the
/// first coordinates, which a generator spreads best. Unscrambled points can repeat a column, which noise then parts.
template <Real T>
Matrix<T> with_orthonormal_columns(Matrix<T> w) {
  constexpr T least_pivot = 1e-10;
  for (std::uint64_t attempt = 0;; ++attempt) {
    const Panels<T> columns(view_of(w.transpose()));
    const Matrix<T> products = multiply_panels(columns, columns);
    const T largest = products.diagonal().maxCoeff();
    if (const auto factor = Cholesky<T>::of(Triangle<T>(products), 0, least_pivot * largest)) return factor->whiten(w);
    const T noise = largest > 0 ? std::sqrt(largest / static_cast<T>(w.rows())) / 10 : 1;
    for (Index i = 0; i < w.size(); ++i) w(i) += noise * NormalQuantile{}(RandomStream(attempt).uniform(i));
  }
}

/// The longest row gets the longest length, and so on.
template <Real T>
void set_lengths(Matrix<T>& w, const Vector<T>& own, const Matrix<T>& rising) {
  std::vector<Index> order(static_cast<std::size_t>(w.rows()));
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](Index a, Index b) { return own(a) < own(b); });
  Vector<T> factors = w.rowwise().norm();
  for (Index k = 0; const Index row : order)
    factors(row) = rising(k++) / std::max(factors(row), std::numeric_limits<T>::epsilon());
  w = factors.asDiagonal() * w;
}

/// The squared error of some normal rows' second moment, over that which independent rows would have on average.
template <Real T>
T error_over_chance(const Matrix<T>& w) {
  const auto count = static_cast<T>(w.rows());
  Matrix<T> moment = multiply(w.transpose(), w) / count;
  moment.diagonal().array() -= 1;
  return moment.squaredNorm() * count / static_cast<T>(moment.size() + moment.rows());
}

template <Real T>
Matrix<T> orthogonalised(Matrix<T> normal) {
  constexpr int turns = 4;  // Each of the two steps spoils the other a little less each time.
  const Index count = normal.rows();
  const Index inputs = normal.cols();
  const auto share = [count](Index k, Index /*column*/) {
    return (static_cast<T>(k) + T{0.5}) / static_cast<T>(count);
  };
  const Matrix<T> lengths =
      apply_quantile([inputs](T t) { return chi_quantile(inputs, t); }, Matrix<T>::NullaryExpr(count, 1, share));
  const Vector<T> own = normal.rowwise().norm();  // Later lengths are so alike that rounding would decide their order.
  if (count <= inputs) {
    // A second round takes out the rounding of the first.
    normal = with_orthonormal_columns(with_orthonormal_columns<T>(normal.transpose())).transpose();
    set_lengths(normal, own, lengths);
    return normal;
  }
  // Good points in a few dimensions have spread their rest of an error better than a linear map could.
  const bool even = error_over_chance(normal) < 0.1;
  for (int turn = 0; !even && turn < turns; ++turn) {
    set_lengths(normal, own, lengths);
    normal = with_orthonormal_columns(std::move(normal));
  }
  set_lengths(normal, own, lengths);
  return normal;
}

#ifdef QMCF_SEPARATE_COMPILATION
template Eigen::MatrixXd orthogonalised(Eigen::MatrixXd);
#endif

}  // namespace qmcf::detail
