#pragma once

#include <qmcf/core/input.hpp>
#include <qmcf/kernels/kernel.hpp>

namespace qmcf {
namespace detail {

/// k(x, z), refused unless finite.
template <Kernel K>
double kernel_value(std::string_view where, const K& kernel, const Point& x, const Point& z) {
  const double value = kernel(x, z);
  if (!is_finite(value)) refuse(where, "the kernel returned ", value, "; it must be finite");
  return value;
}

/// The Gram matrix of checked samples, which are columns here.
template <Kernel K>
Eigen::MatrixXd gram_of_columns(std::string_view where, const K& kernel, const Eigen::MatrixXd& x,
                                const Eigen::MatrixXd& z) {
  Eigen::MatrixXd result(x.cols(), z.cols());
  parallel_blocks(z.cols(), 1 + 4096 / (x.cols() + 1), [&](Index first, Index count) {
    for (Index j = first; j < first + count; ++j) {
      for (Index i = 0; i < x.cols(); ++i) result(i, j) = kernel_value(where, kernel, x.col(i), z.col(j));
    }
  });
  return result;
}

}  // namespace detail

/// The matrix of k(row i of x, row j of z), always in double.
template <Kernel K, DenseRows X, DenseRows Z>
[[nodiscard]] Eigen::MatrixXd gram(const K& kernel, const X& x, const Z& z) {
  detail::check_equal("gram", "x.cols()", x.cols(), "z.cols()", z.cols());
  detail::check_entries("gram", "the Gram matrix", x.rows(), z.rows());
  const Eigen::MatrixXd samples = detail::finite_copy("gram", "x", x).transpose();
  return detail::gram_of_columns("gram", kernel, samples, detail::finite_copy("gram", "z", z).transpose());
}

template <Kernel K, DenseRows X>
[[nodiscard]] Eigen::MatrixXd gram(const K& kernel, const X& x) {
  const auto& rows = detail::stored(x);
  return gram(kernel, rows, rows);
}

}  // namespace qmcf
