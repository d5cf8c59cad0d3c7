#pragma once

#include <qmcf/kernels/detail/kernel_bank.hpp>

namespace qmcf::detail {

/// For a profile with no bound of its own. The solvers sum the squares of its values.
template <Real T>
void check_profile_values(std::string_view where, const T* values, Index count) {
  constexpr T limit = 1e100;
  if (const T total = Vector<T>::Map(values, count).cwiseAbs().sum(); is_finite(total) && total <= limit) return;
  for (const T* value = values; value != values + count; ++value) {
    if (!is_finite(*value) || std::abs(*value) > limit)
      refuse(where, "the kernel reached ", *value, "; it must be finite, and the limit is 1e100, so rescale x");
  }
}

template <Real T>
KernelBank<T>::KernelBank(AnyKernel kernel, const DenseView<T>& points)
    : kernel_(std::move(kernel)), size_(points.rows()) {
  if (kernel_.has_profile()) {
    pairs_ = PairBank<T>(kernel_.term(), points, kernel_.sigma());
  } else if (kernel_.tree()) {
    points_ = Panels<T>(points);
  } else {
    columns_ = points.transpose();
  }
}

template <Real T>
void KernelBank<T>::fill(std::string_view where, Index p, const DenseView<T>& x, T* out) const {
  const Index points = std::min(width, size_ - p * width);
  if (kernel_.tree()) {
    kernel_.tree()->fill(points_.at(p * width), points, x, out);
    return check_profile_values(where, out, x.rows() * width);
  }
  if (kernel_.has_profile()) {
    pairs_.fill(p, x, out);
    kernel_.apply_profile(out, x.rows() * width);
  } else {
    for (Index k = 0; k < x.rows(); ++k) {
      const Eigen::Map<const Vector<T>> row(x.data() + k * x.rowStride(), x.cols());
      for (Index i = 0; i < points; ++i) out[k * width + i] = kernel_.value(where, columns_.col(p * width + i), row);
    }
  }
  for (Index k = 0; points < width && k < x.rows(); ++k) std::fill_n(out + k * width + points, width - points, T{0});
  if (kernel_.has_profile() && !kernel_.is_bounded()) check_profile_values(where, out, x.rows() * width);
}

template <Real T>
Matrix<T> KernelBank<T>::matrix(std::string_view where, const DenseView<T>& z) const {
  constexpr Index batch = 32;
  constexpr Index run = 64;  // Panels.
  Matrix<T> result = fresh_matrix<T>(size_, z.rows());
  const Index runs = ceil_div(count(), run);
  parallel_for(runs * ceil_div(z.rows(), batch), [&](Index task) {
    const Index first = task / runs * batch;
    const Matrix<T> rows = z.middleRows(first, std::min(batch, z.rows() - first)).transpose();
    Buffer<T> panel(batch * width);
    for (Index p = task % runs * run; p < std::min(count(), (task % runs + 1) * run); ++p) {
      fill(where, p, view_of(rows.transpose()), panel.data());
      for (Index k = 0; k < rows.cols(); ++k)
        std::copy_n(panel.data() + k * width, std::min(width, size_ - p * width), &result(p * width, first + k));
    }
  });
  return result;
}

template <Real T>
Triangle<T> KernelBank<T>::triangle(std::string_view where, const DenseView<T>& points) const {
  return pair_triangle(points, [&](Index p, const DenseView<T>& rows, T* out) { fill(where, p, rows, out); });
}

template <Real T>
Matrix<T> gram_of_rows(AnyKernel kernel, const DenseView<T>& x, const DenseView<T>& z) {
  check_equal("gram", "x.cols()", x.cols(), "z.cols()", z.cols());
  check_entries("gram", "the Gram matrix", x.rows(), z.rows());
  check_entries("gram", "x", x.rows(), x.cols());
  check_entries("gram", "z", z.rows(), z.cols());
  check_finite("gram", "x", x);
  check_finite("gram", "z", z);
  return KernelBank<T>(std::move(kernel), x).matrix("gram", z);
}

#ifdef QMCF_SEPARATE_COMPILATION
template class KernelBank<double>;
template Eigen::MatrixXd gram_of_rows(AnyKernel, const DenseView<double>&, const DenseView<double>&);
#endif

}  // namespace qmcf::detail
