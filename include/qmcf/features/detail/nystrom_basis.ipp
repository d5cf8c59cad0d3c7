#pragma once

#include <qmcf/features/detail/nystrom_basis.hpp>
#include <qmcf/features/detail/polynomial_scale.hpp>
#include <qmcf/features/feature_map.hpp>

namespace qmcf::detail {

QMCF_INLINE Eigen::VectorXd diagonal_of(const Cholesky<>& factor) {
  Eigen::VectorXd diagonal = Eigen::VectorXd::Zero(factor.size());
  for (Index i = 0; i < factor.size(); ++i) {
    for (Index j = 0; j <= i; ++j) diagonal(i) += factor.lower()(i, j) * factor.lower()(i, j);
  }
  return diagonal;
}

template <Real T>
NystromBasis nystrom_basis(std::string_view where, KernelRef kernel, const KernelForm& form, Matrix<T> landmarks) {
  constexpr T most_rounding = 1e-6;  // A kernel that is computed in float needs about so much.
  check_range(where, "the number of landmarks", landmarks.rows(), 1, limits::direct_order);
  check_range(where, "the number of inputs", landmarks.cols(), 1);
  check_finite(where, "landmarks", view_of(landmarks));
  bool pruned = false;
  for (T rounding = gram_rounding(landmarks.rows()); rounding <= most_rounding;) {
    KernelBank<T> bank(form, view_of(landmarks));
    Triangle<T> values = kernel_triangle(where, kernel, bank, view_of(landmarks));
    T largest = 0;
    for (Index i = 0; i < values.size(); ++i) largest = std::max(largest, values(i, i));
    if (largest > largest_feature * largest_feature)
      refuse(where, "the kernel is ", largest, " at a landmark; the limit is 1e24, so rescale x");
    const T ridge = rounding * (largest > 0 ? largest : 1);  // A kernel of zeros has a feature of zeros.
    std::optional<Cholesky<T>> factor = Cholesky<T>::of(std::move(values), ridge, ridge / 2);
    if (!factor) {
      rounding *= 10;
      continue;
    }
    std::vector<Index> useful;
    for (Index i = 0; i < factor->size(); ++i) {
      if (pruned || std::pow(factor->lower()(i, i), 2) > idle_ridges * ridge) useful.push_back(i);
    }
    if (std::ssize(useful) == landmarks.rows()) return {std::move(landmarks), std::move(bank), std::move(*factor)};
    check_polynomial_scale(where, form, RowSource<T>(view_of(landmarks)), std::ssize(useful), landmarks.rows());
    if (useful.empty()) useful = {0};
    landmarks = Matrix<T>(landmarks(useful, Eigen::indexing::all));
    pruned = true;
  }
  refuse_indefinite(where);
}

template <Real T>
Vector<T> nystrom_residuals(std::string_view where, KernelRef kernel, const NystromBasis& basis,
                            const RowSource<T>& x) {
  constexpr T rounding = 1e-10;  // Of the kernel's size. The factor's ridge alone leaves residuals that come near it.
  const T largest = basis.diagonal.maxCoeff();
  Vector<T> residuals(x.rows());
  x.visit([&](Index first, const Matrix<T>& columns) {
    const Matrix<T> values = kernel_matrix(where, kernel, basis.bank, view_of(columns.transpose()));
    const Vector<T> explained = basis.factor.whiten(values.transpose()).rowwise().squaredNorm();
    for (Index i = 0; i < explained.size(); ++i) {
      const T whole = kernel_value(where, kernel, columns.col(i), columns.col(i));
      residuals(first + i) = std::max(whole - explained(i) - rounding * std::max(whole, largest), T{0});
    }
  });
  return residuals;
}

#ifdef QMCF_SEPARATE_COMPILATION
template NystromBasis nystrom_basis(std::string_view, KernelRef, const KernelForm&, Eigen::MatrixXd);
template Eigen::VectorXd nystrom_residuals(std::string_view, KernelRef, const NystromBasis&, const RowSource<>&);
#endif

}  // namespace qmcf::detail
