#pragma once

#include <qmcf/features/detail/pivoted_cholesky.hpp>
#include <qmcf/kernels/polynomial.hpp>

namespace qmcf::detail {

/// The numerical rank of some rows' Gram matrix, up to `most`.
template <Real T>
Index gram_rank(std::string_view where, const AnyKernel& kernel, const RowSource<T>& rows, Index most, T rounding) {
  PivotedCholesky<T> cholesky(where, kernel, rows, most, rounding, RandomStream(0));
  while (cholesky.extend()) {
  }
  return std::ssize(cholesky.pivots());
}

/// The rows with standardised inputs, a last input that is 1 or 0, and then the length 1. A homogeneous polynomial
/// kernel has the rank on them that one with or without an offset has on the given rows, and is well scaled.
template <Real T>
RowSource<T> standardised_directions(const RowSource<T>& rows, bool offset) {
  const Index d = rows.inputs();
  Vector<T> mean = Vector<T>::Zero(d);
  Vector<T> spread = Vector<T>::Zero(d);
  for (Index i = 0; offset && i < rows.rows(); ++i) mean += (rows.columns(i, 1) - mean) / static_cast<T>(i + 1);
  for (Index i = 0; i < rows.rows(); ++i)
    spread += (rows.columns(i, 1) - mean).cwiseAbs() / static_cast<T>(rows.rows());
  return {rows.rows(), d + 1, [=, &rows](Index first, Index count, T* to) {
            for (Index i = first; i < first + count; ++i, to += d + 1) {
              const Matrix<T> row = rows.columns(i, 1);
              for (Index j = 0; j < d; ++j) to[j] = spread(j) > 0 ? (row(j) - mean(j)) / spread(j) : 0;
              to[d] = offset ? 1 : 0;
              Vector<T>::Map(to, d + 1).normalize();
            }
          }};
}

/// On large inputs, a polynomial kernel's terms of high degree can hide the others in their rounding error, and
/// landmarks for those would be dropped. That shows as a rank below the one that the same rows have once standardised.
/// `kept` is the number of landmarks that were found, and `most` the number wanted.
template <Real T>
void check_polynomial_scale(std::string_view where, const AnyKernel& kernel, const RowSource<T>& rows, Index kept,
                            Index most) {
  constexpr T negligible = 1e-7;  // The default lambda would damp a term of less weight anyway.
  constexpr T distinct = 1e-9;
  if (kernel.degree() == 0 || kept == most) return;
  const T largest = kernel_diagonal(where, kernel, rows).maxCoeff();
  const T rounding = idle_ridges * gram_rounding(most);
  if (rounding * largest < negligible) return;
  // The constant term may go, as a fit's intercept takes its place.
  const auto with_intercept = [&](const Point& x, const Point& z) { return kernel.value(where, x, z) + largest; };
  const Index rank = gram_rank(where, {with_intercept, rows.inputs()}, rows, kept + 1, rounding);
  const Vector<T> origin = Vector<T>::Zero(rows.inputs());
  const bool offset = kernel.value(where, origin, origin) > 0;
  const AnyKernel homogeneous(Polynomial{kernel.degree(), 0}, rows.inputs() + 1);
  if (rank < most && gram_rank(where, homogeneous, standardised_directions(rows, offset), rank + 1, distinct) > rank) {
    refuse(where, "the polynomial kernel reaches ", largest,
           ", and rounding then hides its smaller terms; rescale x, so that each input has about the mean 0 and the "
           "size 1");
  }
}

}  // namespace qmcf::detail
