#pragma once

#include <qmcf/features/detail/feature_operator.hpp>

// Products with the features Z of all the rows, which are computed a few rows at a time and never held. Their sums are
// in double precision, and their last row is for a column of ones after Z.
namespace qmcf::detail {

/// Sets or changes the values of some rows, from `first` on. Several threads call it.
using Respond = FunctionRef<void(Index first, Eigen::MatrixXd& values)>;

/// (Z, 1)' respond(Z coefficients), with each feature computed once for both products.
template <Real T, Real Sum = double>
Matrix<Sum> sweep(const FeatureOperator<T>& z, const Eigen::MatrixXd& coefficients, Respond respond);

/// (Z, 1)' U, where `fill` sets the rows of U.
template <Real T, Real Sum = double>
Matrix<Sum> transposed_product(const FeatureOperator<T>& z, Index outputs, Respond fill);

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/features/detail/sweep.ipp>
#endif
