#pragma once

#include <qmcf/core/input.hpp>
#include <qmcf/kernels/kernel.hpp>

namespace qmcf::detail {

/// A kernel of any type.
using KernelRef = FunctionRef<double(const Point&, const Point&)>;

/// k(x, z), refused unless finite.
double kernel_value(std::string_view where, KernelRef kernel, const Point& x, const Point& z);

/// The Gram matrix of checked samples, which are columns here.
template <Real T>
Matrix<T> gram_of_columns(std::string_view where, KernelRef kernel, const Matrix<T>& x, const Matrix<T>& z);

template <Real T>
Matrix<T> gram_of_rows(KernelRef kernel, const DenseView<T>& x, const DenseView<T>& z);

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/kernels/detail/kernel_values.ipp>
#endif
