#pragma once

#include <qmcf/kernels/detail/kernel_values.hpp>

namespace qmcf::detail {

QMCF_INLINE double kernel_value(std::string_view where, KernelRef kernel, const Point& x, const Point& z) {
  const double value = kernel(x, z);
  if (!is_finite(value)) refuse(where, "the kernel returned ", value, "; it must be finite");
  return value;
}

template <Real T>
Matrix<T> gram_of_columns(std::string_view where, KernelRef kernel, const Matrix<T>& x, const Matrix<T>& z) {
  Matrix<T> result(x.cols(), z.cols());
  parallel_blocks(z.cols(), 1 + 4096 / (x.cols() + 1), [&](Index first, Index count) {
    for (Index j = first; j < first + count; ++j) {
      for (Index i = 0; i < x.cols(); ++i) result(i, j) = kernel_value(where, kernel, x.col(i), z.col(j));
    }
  });
  return result;
}

template <Real T>
Matrix<T> gram_of_rows(KernelRef kernel, const DenseView<T>& x, const DenseView<T>& z) {
  check_equal("gram", "x.cols()", x.cols(), "z.cols()", z.cols());
  check_entries("gram", "the Gram matrix", x.rows(), z.rows());
  const Matrix<T> samples = finite_copy("gram", "x", x).transpose();
  return gram_of_columns<T>("gram", kernel, samples, finite_copy("gram", "z", z).transpose());
}

#ifdef QMCF_SEPARATE_COMPILATION
template Eigen::MatrixXd gram_of_columns(std::string_view, KernelRef, const Eigen::MatrixXd&, const Eigen::MatrixXd&);
template Eigen::MatrixXd gram_of_rows(KernelRef, const DenseView<double>&, const DenseView<double>&);
#endif

}  // namespace qmcf::detail
