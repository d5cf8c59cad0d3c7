#pragma once

#include <numbers>
#include <qmcf/detail/simd/decay.hpp>
#include <qmcf/detail/simd/pair_sums.hpp>
#include <qmcf/kernels/detail/kernel_bank.hpp>

namespace qmcf::detail {

/// It has no bound of its own, and the solvers sum its squares.
inline void check_polynomial(std::string_view where, double size) {
  if (!is_finite(size) || size > 1e100)
    refuse(where, "the kernel reached ", size, "; the limit is 1e100, so rescale x");
}

QMCF_INLINE double kernel_value(std::string_view where, KernelRef kernel, const Point& x, const Point& z) {
  const double value = kernel(x, z);
  if (!is_finite(value)) refuse(where, "the kernel returned ", value, "; it must be finite");
  return value;
}

/// Replaces squared distances, each times `factor`, by the values of Matern's kernel of a half-integer order up to 5/2.
template <Real T>
void apply_matern(T nu, T factor, T* values, Index count) {
  constexpr Index run = 8 * simd::width<T>;
  constexpr T negligible = 1e6;  // Any larger square would give 0 too, or else infinity times 0.
  for (Index first = 0; first < count; first += run) {
    Eigen::Map<Eigen::ArrayX<T>> part(values + first, std::min(run, count - first));
    const Eigen::Array<T, Eigen::Dynamic, 1, 0, run> z = part = (2 * nu * factor * part).min(negligible).sqrt();
    simd::run(simd::Decay{part.size(), part.data(), std::numbers::log2e});
    if (nu > 1) part *= 1 + z * (1 + z * (nu > 2 ? T{1} / 3 : 0));
  }
}

template <Real T>
KernelBank<T>::KernelBank(KernelForm form, const DenseView<T>& points) : form_(std::move(form)), size_(points.rows()) {
  if (form_.sigma.size() > 0) {
    scales_ = form_.sigma.cwiseInverse().replicate(points.cols() / form_.sigma.size(), 1);
    if (form_.sigma.minCoeff() < std::numeric_limits<T>::min())
      form_.family = KernelForm::Family::other;  // It has no inverse.
  }
  if (calls_kernel()) {
    columns_ = points.transpose();
  } else {
    panels_ = Panels<T>(points);
  }
}

template <Real T>
void KernelBank<T>::fill(std::string_view where, KernelRef kernel, Index p, const DenseView<T>& x, T* out) const {
  const Index points = std::min(width, size_ - p * width);
  if (!calls_kernel()) fill_tuned(where, p, x, out);
  for (Index k = 0; k < x.rows() && (calls_kernel() || points < width); ++k, out += width) {
    const Eigen::Map<const Vector<T>> row(x.data() + k * x.rowStride(), x.cols());
    for (Index i = 0; calls_kernel() && i < points; ++i)
      out[i] = kernel_value(where, kernel, columns_.col(p * width + i), row);
    std::fill(out + points, out + width, T{0});
  }
}

template <Real T>
void KernelBank<T>::fill_tuned(std::string_view where, Index p, const DenseView<T>& x, T* out) const {
  using Family = KernelForm::Family;
  using simd::PairTerm;
  const Index count = x.rows() * width;
  const auto gather = [&]<PairTerm Term, bool Scaled>() {
    simd::run(simd::PairSums<Term, Scaled>{x.cols(), panels_.at(p * width), scales_.data(), x.rows(), x.data(),
                                           x.rowStride(), x.colStride(), out});
  };
  if (form_.family == Family::laplacian) {
    gather.template operator()<PairTerm::absolute, true>();
    simd::run(simd::Decay{count, out, std::numbers::log2e});
  } else if (form_.family == Family::cauchy) {
    gather.template operator()<PairTerm::cauchy, true>();
    Eigen::Map<Eigen::ArrayX<T>> values(out, count);
    values = values.inverse();
  } else if (form_.family == Family::polynomial) {
    gather.template operator()<PairTerm::product, false>();
    for (T* panel_row = out; panel_row != out + count; panel_row += width) {
      Eigen::Map<Eigen::Array<T, width, 1>> values(panel_row);
      const Eigen::Array<T, width, 1> base = values = form_.offset + form_.scale * values;
      for (int power = 1; power < form_.order; ++power) values *= base;
      check_polynomial(where, values.abs().sum());
    }
  } else {
    // One moderate length scale can wait until the squares are summed.
    const bool waits = form_.sigma.size() == 1 && form_.sigma(0) > 1e-100 && form_.sigma(0) < 1e100;
    waits ? gather.template operator()<PairTerm::square, false>()
          : gather.template operator()<PairTerm::square, true>();
    const T factor = waits ? 1 / (form_.sigma(0) * form_.sigma(0)) : 1;
    form_.family == Family::gaussian ? simd::run(simd::Decay{count, out, factor * std::numbers::log2e / 2})
                                     : apply_matern(form_.order, factor, out, count);
  }
}

template <Real T>
Matrix<T> kernel_matrix(std::string_view where, KernelRef kernel, const KernelBank<T>& bank, const DenseView<T>& z) {
  constexpr Index width = simd::width<T>;
  constexpr Index batch = 32;
  constexpr Index run = 64;  // Panels.
  Matrix<T> result = fresh_matrix<T>(bank.size(), z.rows());
  const Index runs = ceil_div(bank.count(), run);
  parallel_for(runs * ceil_div(z.rows(), batch), [&](Index task) {
    const Index first = task / runs * batch;
    const Matrix<T> rows = z.middleRows(first, std::min(batch, z.rows() - first)).transpose();
    Buffer<T> panel(batch * width);
    for (Index p = task % runs * run; p < std::min(bank.count(), (task % runs + 1) * run); ++p) {
      bank.fill(where, kernel, p, view_of(rows.transpose()), panel.data());
      for (Index k = 0; k < rows.cols(); ++k)
        std::copy_n(panel.data() + k * width, std::min(width, bank.size() - p * width), &result(p * width, first + k));
    }
  });
  return result;
}

template <Real T>
Triangle<T> kernel_triangle(std::string_view where, KernelRef kernel, const KernelBank<T>& bank,
                            const DenseView<T>& points) {
  constexpr Index width = simd::width<T>;
  const Matrix<T> columns = points.transpose();
  Triangle<T> values(bank.size());
  parallel_for(bank.count(), [&](Index p) {
    bank.fill(where, kernel, p, view_of(columns.leftCols(p * width + values.rows_in(p)).transpose()),
              &values(p * width, 0));
  });
  return values;
}

template <Real T>
Matrix<T> gram_of_rows(KernelRef kernel, KernelForm form, const DenseView<T>& x, const DenseView<T>& z) {
  check_equal("gram", "x.cols()", x.cols(), "z.cols()", z.cols());
  check_entries("gram", "the Gram matrix", x.rows(), z.rows());
  check_entries("gram", "x", x.rows(), x.cols());
  check_entries("gram", "z", z.rows(), z.cols());
  check_finite("gram", "x", x);
  check_finite("gram", "z", z);
  return kernel_matrix("gram", kernel, KernelBank<T>(std::move(form), x), z);
}

#ifdef QMCF_SEPARATE_COMPILATION
template class KernelBank<double>;
template Eigen::MatrixXd kernel_matrix(std::string_view, KernelRef, const KernelBank<>&, const DenseView<double>&);
template Triangle<double> kernel_triangle(std::string_view, KernelRef, const KernelBank<>&, const DenseView<double>&);
template Eigen::MatrixXd gram_of_rows(KernelRef, KernelForm, const DenseView<double>&, const DenseView<double>&);
#endif

}  // namespace qmcf::detail
