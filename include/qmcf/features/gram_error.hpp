#pragma once

#include <qmcf/detail/dense/multiply.hpp>
#include <qmcf/features/feature_map.hpp>
#include <qmcf/kernels/gram.hpp>

namespace qmcf {

/// How far an approximation is from a Gram matrix K.
struct GramError {
  double spectral = 0;      ///< The norm of the difference over that of K.
  double frobenius = 0;     ///< The Frobenius norm of the difference, relative to that of the exact matrix.
  double max_entry = 0;     ///< The largest entry of the difference, in magnitude.
  double mean_squared = 0;  ///< The mean square of its entries.
};

namespace detail {

template <Real T>
GramError compare_grams(const DenseView<T>& exact, const DenseView<T>& approximate);

template <Real T>
double least_delta(const DenseView<T>& exact, const DenseView<T>& approximate, double lambda);

}  // namespace detail

/// The inner products of the features of x's rows; for complex features, their real part.
///
/// For n rows and M features the result is n x n, and costs 2 n^2 M operations. Throws std::invalid_argument if the map
/// refuses x, or if n^2 is past `limits::matrix_entries`.
template <FeatureMap Map, Rows X>
[[nodiscard]] Eigen::MatrixXd approximate_gram(const Map& map, const X& x) {
  detail::check_entries("approximate_gram", "the Gram matrix", x.rows(), x.rows());
  const typename std::remove_cvref_t<decltype(map.transform(x))>::PlainObject z = map.transform(x);
  const auto products = [](const auto& part) { return detail::multiply(part, part.transpose()); };
  if constexpr (SparseRows<std::remove_const_t<decltype(z)>>) {
    return Eigen::MatrixXd((z * z.transpose()).template cast<double>());
  } else if constexpr (Real<typename decltype(z)::Scalar>) {
    return products(z);
  } else {
    using Part = Matrix<typename Map::Scalar>;
    return products(Part(z.real())) + products(Part(z.imag()));
  }
}

/// Four measures of the difference between two symmetric n x n matrices.
///
/// The time is cubic in n, for the spectral norm. Throws std::invalid_argument if they are not symmetric, finite and of
/// one order of at most `limits::direct_order`, or if `exact` is zero.
template <DenseRows K, DenseRows Approximation>
[[nodiscard]] GramError gram_error(const K& exact, const Approximation& approximate) {
  return detail::compare_grams(*detail::Doubles(exact), *detail::Doubles(approximate));
}

/// The same for `gram(kernel, x)` and `approximate_gram(map, x)`.
template <Kernel K, FeatureMap Map, DenseRows X>
[[nodiscard]] GramError gram_error(const K& kernel, const Map& map, const X& x) {
  const auto& rows = detail::stored(x);
  return gram_error(gram(kernel, rows), approximate_gram(map, rows));
}

/// The least Delta with (1 - Delta)(K + lambda I) <= approximate + lambda I <= (1 + Delta)(K + lambda I).
/// For the system that `fit_ridge` solves, pass its lambda times the number of rows.
///
/// The matrices and the cost are as for `gram_error`. Throws std::runtime_error if K + lambda I is singular.
template <DenseRows K, DenseRows Approximation>
[[nodiscard]] double spectral_delta(const K& exact, const Approximation& approximate, double lambda) {
  return detail::least_delta(*detail::Doubles(exact), *detail::Doubles(approximate), lambda);
}

}  // namespace qmcf

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/features/gram_error.ipp>
#endif
