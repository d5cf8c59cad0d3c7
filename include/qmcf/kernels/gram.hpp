#pragma once

#include <qmcf/core/input.hpp>
#include <qmcf/kernels/detail/kernel_bank.hpp>

namespace qmcf {

/// The Gram matrix of a kernel: entry (i, j) is k(row i of x, row j of z), always in double.
///
/// For x of n x d and z of m x d the result is n x m, and costs nm values of the kernel, shared between the threads.
/// Throws std::invalid_argument if the columns differ, if an input or a value is not finite, or if nm is past
/// `limits::matrix_entries`.
template <Kernel K, DenseRows X, DenseRows Z>
[[nodiscard]] Eigen::MatrixXd gram(const K& kernel, const X& x, const Z& z) {
  return detail::gram_of_rows({kernel, x.cols()}, *detail::Doubles(x), *detail::Doubles(z));
}

/// The same for the rows of x with each other.
template <Kernel K, DenseRows X>
[[nodiscard]] Eigen::MatrixXd gram(const K& kernel, const X& x) {
  const detail::Doubles rows(x);
  return detail::gram_of_rows({kernel, x.cols()}, *rows, *rows);
}

}  // namespace qmcf
