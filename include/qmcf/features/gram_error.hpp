#pragma once

#include <Eigen/Eigenvalues>
#include <qmcf/detail/dense/cholesky.hpp>
#include <qmcf/detail/dense/multiply.hpp>
#include <qmcf/features/feature_map.hpp>
#include <qmcf/kernels/gram.hpp>

namespace qmcf {

/// How far an approximation is from a Gram matrix K.
struct GramError {
  double spectral = 0;      ///< The norm of the difference over that of K.
  double frobenius = 0;     ///< Likewise.
  double max_entry = 0;     ///< The largest entry of the difference, in magnitude.
  double mean_squared = 0;  ///< The mean square of its entries.
};

namespace detail {

template <DenseRows K>
Eigen::MatrixXd symmetric_copy(std::string_view where, std::string_view name, const K& matrix, Index order) {
  check_range(where, concat(name, ".rows()"), matrix.rows(), 1, limits::direct_order);
  check_equal(where, concat(name, ".rows()"), matrix.rows(), "exact.rows()", order);
  check_equal(where, concat(name, ".cols()"), matrix.cols(), "exact.rows()", order);
  Eigen::MatrixXd copy = finite_copy(where, name, *detail::Doubles(matrix));
  if (!copy.isApprox(copy.transpose(), 1e-5)) refuse(where, name, " is not symmetric");
  return copy;
}

template <class Symmetric>
double spectral_norm(const Symmetric& matrix) {
  return Eigen::SelfAdjointEigenSolver<Symmetric>(matrix, Eigen::EigenvaluesOnly).eigenvalues().cwiseAbs().maxCoeff();
}

}  // namespace detail

/// The inner products of the features of x's rows; for complex features, their real part.
template <FeatureMap Map, Rows X>
[[nodiscard]] Eigen::MatrixXd approximate_gram(const Map& map, const X& x) {
  detail::check_entries("approximate_gram", "the Gram matrix", x.rows(), x.rows());
  const auto z = map.transform(x).eval();
  const auto products = [](const Eigen::MatrixXd& part) { return detail::multiply(part, part.transpose()); };
  if constexpr (Real<typename decltype(z)::Scalar>) {
    return products(z.template cast<double>());
  } else {
    return products(z.real().template cast<double>()) + products(z.imag().template cast<double>());
  }
}

/// Takes time cubic in the order, for the spectral norm.
template <DenseRows K, DenseRows Approximation>
[[nodiscard]] GramError gram_error(const K& exact, const Approximation& approximate) {
  const Eigen::MatrixXd k = detail::symmetric_copy("gram_error", "exact", exact, exact.rows());
  const Eigen::MatrixXd difference = k - detail::symmetric_copy("gram_error", "approximate", approximate, k.rows());
  detail::check_positive("gram_error", "the norm of exact", k.norm());
  using Symmetric = Matrix<detail::Deferred<double, K>>;
  return {.spectral = detail::spectral_norm<Symmetric>(difference) / detail::spectral_norm<Symmetric>(k),
          .frobenius = difference.norm() / k.norm(),
          .max_entry = difference.cwiseAbs().maxCoeff(),
          .mean_squared = difference.squaredNorm() / static_cast<double>(k.size())};
}

template <Kernel K, FeatureMap Map, DenseRows X>
[[nodiscard]] GramError gram_error(const K& kernel, const Map& map, const X& x) {
  const auto& rows = detail::stored(x);
  return gram_error(gram(kernel, rows), approximate_gram(map, rows));
}

/// The least Delta with (1 - Delta)(K + lambda I) <= approximate + lambda I <= (1 + Delta)(K + lambda I).
/// For the system that `fit_ridge` solves, pass its lambda times the number of rows.
template <DenseRows K, DenseRows Approximation>
[[nodiscard]] double spectral_delta(const K& exact, const Approximation& approximate, double lambda) {
  constexpr std::string_view where = "spectral_delta";
  detail::check_non_negative(where, "lambda", lambda);
  const Eigen::MatrixXd k = detail::symmetric_copy(where, "exact", exact, exact.rows());
  const Eigen::MatrixXd difference = detail::symmetric_copy(where, "approximate", approximate, k.rows()) - k;
  using T = detail::Deferred<double, K>;
  const auto factor = detail::Cholesky<T>::of(detail::Triangle<T>(k), lambda, 1e-15 * k.diagonal().maxCoeff());
  if (!factor) detail::fail_singular(where, lambda);
  return detail::spectral_norm(factor->whiten(factor->whiten(difference).transpose()));
}

}  // namespace qmcf
