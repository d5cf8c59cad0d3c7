#pragma once

#include <qmcf/kernels/detail/any_kernel.hpp>
#include <qmcf/kernels/detail/pair_bank.hpp>

namespace qmcf::detail {

/// A kernel and some points, laid out so that its values at them come a panel at a time.
template <Real T = double>
class KernelBank {
 public:
  static constexpr Index width = simd::width<T>;

  /// The points are rows, and are checked already.
  KernelBank(AnyKernel kernel, const DenseView<T>& points);

  [[nodiscard]] const AnyKernel& kernel() const { return kernel_; }
  [[nodiscard]] Index size() const { return size_; }
  [[nodiscard]] Index count() const { return ceil_div(size_, width); }

  /// Writes panel p, with a step in depth for each row of x and zeros past the last point. Unless the kernel is tuned,
  /// each row must be contiguous. A value that is not finite is refused.
  void fill(std::string_view where, Index p, const DenseView<T>& x, T* out) const;

  /// The values for checked rows: a row for each of the points, and a column for each row of z.
  [[nodiscard]] Matrix<T> matrix(std::string_view where, const DenseView<T>& z) const;

  /// The lower triangle of the Gram matrix, given the same points again.
  [[nodiscard]] Triangle<T> triangle(std::string_view where, const DenseView<T>& points) const;

 private:
  AnyKernel kernel_;
  Index size_;
  PairBank<T> pairs_;  // For a kernel with a profile.
  Panels<T> points_;   // For one with a tree.
  Matrix<T> columns_;  // The points, for any other.
};

/// `gram`, with its checks.
template <Real T>
Matrix<T> gram_of_rows(AnyKernel kernel, const DenseView<T>& x, const DenseView<T>& z);

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/kernels/detail/kernel_bank.ipp>
#endif
