#pragma once

#include <qmcf/detail/dense/cholesky.hpp>
#include <qmcf/gp/detail/trend_basis.hpp>
#include <qmcf/kernels/detail/kernel_tree.hpp>

// The kriging system of Rasmussen and Williams (2006), section 2.7, with a flat prior on the trend:
//
//     A = H' inv(K) H      gamma = inv(A) H' inv(K) y      alpha = inv(K) (y - H gamma)
//     P = inv(K) - inv(K) H inv(A) H' inv(K)
namespace qmcf::detail {

/// What defines K, beside the data.
struct NoisyKernel {
  KernelTree kernel;
  Eigen::VectorXd noise;  ///< For each component, the variance at a weight of 1.
};

/// The factor of K, whose diagonal has some jitter added so that it is positive definite after rounding.
struct JitteredFactor {
  Cholesky<> factor;
  double share;            ///< Of the mean prior variance. As it is a share, the jitter is smooth in the parameters.
  Eigen::VectorXd jitter;  ///< For each component.
};

/// It is told the rows that are factorised, and may throw.
using RowsDone = FunctionRef<void(Index)>;

/// With the least jitter that works, from just above the rounding error. There is none if the kernel is not finite, or
/// far from positive definite.
template <Real T>
std::optional<JitteredFactor> factorise(const NoisyKernel& covariance, const Observations<T>& data, RowsDone report);

/// The same, given the factor for the first rows. Each further row costs n^2 operations.
template <Real T>
std::optional<JitteredFactor> factorise(const NoisyKernel& covariance, const Observations<T>& data,
                                        const JitteredFactor& earlier);

inline void check_observable(std::string_view where, const KernelTree& kernel, bool gradients) {
  if (!gradients || kernel.traits().derivatives == KernelTree::Derivatives::smooth) return;
  refuse(
      where,
      kernel.traits().derivatives == KernelTree::Derivatives::rough
          ? "the kernel's functions have no gradient to observe; take a smoother kernel, such as Matern with nu above 1"
          : "gradients need the kernel's derivatives; give it a profile, made with_derivative");
}

/// The block of K for two points.
template <Real T>
JetPair jet_pair(const Observations<T>& data, Index i, Index j) {
  return {&data.points(0, i), &data.points(0, j), data.rows_of(i), data.rows_of(j)};
}

/// The mean of the kernel's own variance over the points, for each component.
template <Real T>
Vector<T> prior_variances(const KernelTree& kernel, const Observations<T>& data);

/// A function sum of alpha_i k(x, x_i) + h(x)' gamma for each column.
struct KrigingCoefficients {
  Eigen::MatrixXd alpha;
  Eigen::MatrixXd gamma;
  Eigen::VectorXd misfit;  ///< y' P y.
};

/// The generalised least squares of a trend. It must be given the same factor each time.
template <Real T = double>
class TrendSolver {
 public:
  /// There is none if A is singular to rounding.
  static std::optional<TrendSolver> of(const Cholesky<T>& factor, const Matrix<T>& h);

  /// An upper triangle U with inv(A) = U U'.
  [[nodiscard]] const Matrix<T>& root() const { return root_; }

  /// G = inv(K) H U, so that P = inv(K) - G G'.
  [[nodiscard]] const Matrix<T>& loadings() const { return loadings_; }

  /// Of A.
  [[nodiscard]] T log_determinant() const { return log_determinant_; }

  [[nodiscard]] KrigingCoefficients solve(const Cholesky<T>& factor, Matrix<T> y) const;

 private:
  Vector<T> ones_;         // The first column of H.
  Matrix<T> orthonormal_;  // inv(L) H U.
  Matrix<T> root_;
  Matrix<T> loadings_;
  T log_determinant_ = 0;
};

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/gp/detail/kriging.ipp>
#endif
