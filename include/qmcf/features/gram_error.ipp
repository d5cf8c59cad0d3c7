#pragma once

#include <qmcf/detail/dense/cholesky.hpp>
#include <qmcf/detail/dense/spectrum.hpp>
#include <qmcf/features/gram_error.hpp>

namespace qmcf::detail {

template <Real T>
Matrix<T> symmetric_copy(std::string_view where, std::string_view name, const DenseView<T>& matrix, Index order) {
  check_range(where, concat(name, ".rows()"), matrix.rows(), 1, limits::direct_order);
  check_equal(where, concat(name, ".rows()"), matrix.rows(), "exact.rows()", order);
  check_equal(where, concat(name, ".cols()"), matrix.cols(), "exact.rows()", order);
  Matrix<T> copy = finite_copy(where, name, matrix);
  if (!copy.isApprox(copy.transpose(), 1e-5)) refuse(where, name, " is not symmetric");
  return copy;
}

template <Real T>
T spectral_norm(const Matrix<T>& symmetric) {
  return spectrum_of(symmetric, false).values.cwiseAbs().maxCoeff();
}

template <Real T>
GramError compare_grams(const DenseView<T>& exact, const DenseView<T>& approximate) {
  const Matrix<T> k = symmetric_copy("gram_error", "exact", exact, exact.rows());
  const Matrix<T> difference = k - symmetric_copy("gram_error", "approximate", approximate, k.rows());
  check_positive("gram_error", "the norm of exact", k.norm());
  return {.spectral = spectral_norm(difference) / spectral_norm(k),
          .frobenius = difference.norm() / k.norm(),
          .max_entry = difference.cwiseAbs().maxCoeff(),
          .mean_squared = difference.squaredNorm() / static_cast<double>(k.size())};
}

template <Real T>
double least_delta(const DenseView<T>& exact, const DenseView<T>& approximate, double lambda) {
  const std::string_view where = "spectral_delta";
  check_non_negative(where, "lambda", lambda);
  const Matrix<T> k = symmetric_copy(where, "exact", exact, exact.rows());
  const Matrix<T> difference = symmetric_copy(where, "approximate", approximate, k.rows()) - k;
  const auto factor = Cholesky<T>::of(Triangle<T>(k), lambda, 1e-15 * k.diagonal().maxCoeff());
  if (!factor) fail_singular(where, lambda);
  return spectral_norm(factor->whiten(factor->whiten(difference).transpose()));
}

#ifdef QMCF_SEPARATE_COMPILATION
template GramError compare_grams(const DenseView<double>&, const DenseView<double>&);
template double least_delta(const DenseView<double>&, const DenseView<double>&, double);
#endif

}  // namespace qmcf::detail
