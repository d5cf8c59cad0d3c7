#pragma once

#include <qmcf/detail/dense/gram_sum.hpp>
#include <qmcf/features/detail/raw_columns.hpp>

namespace qmcf::detail {

template <Real T>
Matrix<T> raw_coefficients(const RawColumns& raw, Matrix<T> coefficients) {
  for (const RawColumns::Run& run : raw.runs()) {
    for (Index j = 0; j < coefficients.cols(); ++j) {
      auto own = coefficients.col(j).segment(run.first, run.factor->size());
      own = run.factor->solve_root(own);
    }
  }
  return coefficients;
}

template <Real T>
Matrix<T> whitened_products(const RawColumns& raw, Matrix<T> products) {
  for (const RawColumns::Run& run : raw.runs()) {
    auto own = products.middleRows(run.first, run.factor->size());
    own = run.factor->whiten(own.transpose()).transpose();
  }
  return products;
}

/// L magnifies the sums' rounding errors, which could leave them indefinite. So they first get a ridge of the size that
/// those errors have as a random matrix. It only damps the directions in which the sums have no digits left.
template <Real T>
Triangle<T> whitened_sums(const std::vector<RawColumns::Run>& runs, Triangle<T> sums, Index rows) {
  constexpr T block_rows = GramSum<T>::block_rows;
  const Index size = sums.size();
  const auto each_lower_entry = [&](const auto& use) {
    parallel_blocks(size, sums.width, [&](Index first, Index count) {
      for (Index j = 0; j < first + count; ++j) {
        for (Index i = std::max(first, j); i < first + count; ++i) use(i, j);
      }
    });
  };
  Matrix<T> square = fresh_matrix<T>(size, size);
  each_lower_entry([&](Index i, Index j) { square(i, j) = square(j, i) = sums(i, j); });
  for (const auto& [first, factor, whitened_blocks] : runs) {
    const Index m = factor->size();
    const T rounding =
        std::numeric_limits<T>::epsilon() * std::sqrt(static_cast<T>(m) * (64 + static_cast<T>(rows) / block_rows));
    square.diagonal().segment(first, m) *= 1 + rounding;
    square.middleCols(first, m) = factor->whiten(square.middleCols(first, m), whitened_blocks);
    square.middleRows(first, m) = factor->whiten(square.middleRows(first, m).transpose(), whitened_blocks).transpose();
  }
  // The ridge covers the errors of the symmetric part, and not those of one triangle.
  each_lower_entry([&](Index i, Index j) { sums(i, j) = (square(i, j) + square(j, i)) / 2; });
  return sums;
}

#ifdef QMCF_SEPARATE_COMPILATION
template Eigen::MatrixXd raw_coefficients(const RawColumns&, Eigen::MatrixXd);
template Eigen::MatrixXd whitened_products(const RawColumns&, Eigen::MatrixXd);
template Triangle<double> whitened_sums(const std::vector<RawColumns::Run>&, Triangle<double>, Index);
#endif

}  // namespace qmcf::detail
