#pragma once

#include <qmcf/detail/dense/spectrum.hpp>
// After our own header, which prepares for Eigen's.
#include <Eigen/Eigenvalues>

namespace qmcf::detail {

template <Real T>
Spectrum<T> spectrum_of(const Matrix<T>& symmetric, bool with_vectors) {
  const Eigen::SelfAdjointEigenSolver<Matrix<T>> solver(
      symmetric, with_vectors ? Eigen::ComputeEigenvectors : Eigen::EigenvaluesOnly);
  return {solver.eigenvalues(), with_vectors ? solver.eigenvectors() : Matrix<T>()};
}

#ifdef QMCF_SEPARATE_COMPILATION
template Spectrum<double> spectrum_of(const Eigen::MatrixXd&, bool);
#endif

}  // namespace qmcf::detail
