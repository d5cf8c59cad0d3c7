#pragma once

#include <qmcf/detail/dense/panels.hpp>
#include <qmcf/kernels/detail/kernel_form.hpp>

namespace qmcf::detail {

/// Some points, laid out so that a kernel's values at them come a panel at a time.
template <Real T = double>
class KernelBank {
 public:
  static constexpr Index width = simd::width<T>;

  KernelBank() = default;

  /// The points are rows, and are checked already.
  KernelBank(KernelForm form, const DenseView<T>& points);

  [[nodiscard]] const KernelForm& form() const { return form_; }
  [[nodiscard]] Index size() const { return size_; }
  [[nodiscard]] Index count() const { return ceil_div(size_, width); }

  /// Whether `fill` takes only rows that are each contiguous.
  [[nodiscard]] bool calls_kernel() const { return form_.family == KernelForm::Family::other; }

  /// Writes panel p, with a step in depth for each row of x and zeros past the last point. `kernel` is that of the
  /// form. A value that is not finite is refused.
  void fill(std::string_view where, KernelRef kernel, Index p, const DenseView<T>& x, T* out) const;

 private:
  void fill_tuned(std::string_view where, Index p, const DenseView<T>& x, T* out) const;

  KernelForm form_;
  Index size_ = 0;
  Panels<T> panels_;
  Matrix<T> columns_;  // The points, if the kernel is called.
  Vector<T> scales_;   // One over sigma, for each input.
};

/// k(x, z), refused unless finite.
double kernel_value(std::string_view where, KernelRef kernel, const Point& x, const Point& z);

/// The kernel's values for checked rows: a row for each of the bank's points, and a column for each row of z.
template <Real T>
Matrix<T> kernel_matrix(std::string_view where, KernelRef kernel, const KernelBank<T>& bank, const DenseView<T>& z);

/// The lower triangle of those for some checked rows with each other.
template <Real T>
Triangle<T> kernel_triangle(std::string_view where, KernelRef kernel, const KernelBank<T>& bank,
                            const DenseView<T>& points);

/// `gram`, with its checks.
template <Real T>
Matrix<T> gram_of_rows(KernelRef kernel, KernelForm form, const DenseView<T>& x, const DenseView<T>& z);

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/kernels/detail/kernel_bank.ipp>
#endif
