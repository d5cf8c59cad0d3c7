#pragma once

#include <qmcf/detail/dense/cholesky.hpp>
#include <qmcf/features/nystrom_options.hpp>
#include <qmcf/kernels/detail/kernel_bank.hpp>

namespace qmcf::detail {

/// All of a Nystrom map but its kernel.
struct NystromBasis {
  Eigen::MatrixXd landmarks;
  KernelBank<> bank;
  Cholesky<> factor;  ///< Of the landmarks' Gram matrix, with a ridge of the size of its rounding.
};

/// Checks the options and x, and returns the random rows of x that the landmarks are found among.
template <class View>
Eigen::MatrixXd candidate_rows(const View& x, const NystromOptions& options);

template <Real T>
Matrix<T> choose_landmarks(KernelRef kernel, const KernelForm& form, const Matrix<T>& candidates,
                           const NystromOptions& options);

/// Checks the landmarks, and drops those that add nothing to the ones before them.
template <Real T>
NystromBasis nystrom_basis(std::string_view where, KernelRef kernel, const KernelForm& form, Matrix<T> landmarks);

inline std::shared_ptr<const NystromBasis> to_shared(NystromBasis basis) {
  return std::make_shared<NystromBasis>(std::move(basis));
}

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/features/detail/landmarks.ipp>
#endif
