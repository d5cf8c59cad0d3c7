#pragma once

#include <qmcf/detail/dense/cholesky.hpp>
#include <qmcf/features/detail/feature_operator.hpp>

// Between the features Z = U inv(L') and the raw columns U.
namespace qmcf::detail {

/// From coefficients of Z to those of U that give the same scores.
template <Real T>
Matrix<T> raw_coefficients(const RawColumns& raw, Matrix<T> coefficients);

/// From U' v to Z' v. Further rows stay as they are.
template <Real T>
Matrix<T> whitened_products(const RawColumns& raw, Matrix<T> products);

/// From the sums of u u' over some rows to those of z z'. Further columns, such as a target's, stay as they are.
template <Real T>
Triangle<T> whitened_sums(const std::vector<RawColumns::Run>& runs, Triangle<T> sums, Index rows);

/// Whitening the sums costs as much as whitening twice as many rows as there are columns, and rows lose fewer digits.
template <Real T>
const RawColumns* raw_for_sums(const FeatureOperator<T>& features) {
  return features.rows() > 2 * features.columns() ? features.raw(RawUse::sums) : nullptr;
}

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/features/detail/raw_columns.ipp>
#endif
