#pragma once

#include <cmath>
#include <qmcf/detail/dense/cholesky.hpp>
#include <qmcf/detail/dense/multiply.hpp>
#include <qmcf/gp/detail/trend_basis.hpp>

namespace qmcf::detail {

template <Real T>
TrendBasis<T>::TrendBasis(Trend trend, const Observations<T>& data) : trend_(trend) {
  constexpr T independent = 1e-6;  // The share of a column's norm that the earlier ones must leave.
  std::vector<Vector<T>> orthonormal;
  for (Index j = 0; trend == Trend::linear && j < data.inputs(); ++j) {
    const T least = data.points.row(j).minCoeff();
    const T range = data.points.row(j).maxCoeff() - least;
    Vector<T> column = (data.points.row(j).transpose().array() - least) / (range > 0 ? range : 1);
    const T middle = column.mean();
    column.array() -= middle;
    const T whole = column.norm();
    for (const Vector<T>& earlier : orthonormal) column -= column.dot(earlier) * earlier;
    if (column.norm() > independent * whole) {
      orthonormal.push_back(column.normalized());
    } else if (!data.has_gradients()) {
      continue;
    }
    slopes_.push_back({j, least + middle * range, range > 0 ? range : 1});
  }
}

template <Real T>
Matrix<T> TrendBasis<T>::matrix(const Observations<T>& data) const {
  Matrix<T> h(data.order(), size());
  data.for_each_row([&](Index row, Index point, Index component) {
    for (Index k = 0; k < size(); ++k) h(row, k) = at(k, data.points.col(point), component);
  });
  return h;
}

template <Real T>
void TrendBasis<T>::add_values(const Matrix<T>& gamma, const DenseView<T>& x, Output<T> out) const {
  for (Index k = 0; k < size(); ++k) {
    for (Index i = 0; i < x.rows(); ++i) out.row(i) += at(k, x.row(i)) * gamma.row(k);
  }
}

template <Real T>
void TrendBasis<T>::add_gradients(const Vector<T>& gamma, Matrix<T>& out) const {
  for (Index k = 1; const Slope& slope : slopes_) out.col(slope.input).array() += gamma(k++) / slope.scale;
}

template <Real T>
Matrix<T> TrendBasis<T>::take_out(const Observations<T>& data, Matrix<T>& y) const {
  if (size() == 0) return Matrix<T>::Zero(1, y.cols());
  const Matrix<T> h = matrix(data);
  const Matrix<T> weighted = h.transpose() * (data.weights / data.weights.sum()).asDiagonal();
  Matrix<T> gamma = factor_with_least_shift<T>("fit_gp", Triangle<T>(multiply<T>(weighted, h)), 0, 1e-14)
                        .solve(multiply<T>(weighted, y));
  y -= h.lazyProduct(gamma);
  return gamma;
}

template <Real T>
T TrendBasis<T>::log_jacobian() const {
  T sum = 0;
  for (const Slope& slope : slopes_) sum += 2 * std::log(slope.scale);
  return sum;
}

#ifdef QMCF_SEPARATE_COMPILATION
template class TrendBasis<double>;
#endif

}  // namespace qmcf::detail
