#pragma once

#include <qmcf/features/detail/row_source.hpp>
#include <qmcf/features/nystrom_options.hpp>
#include <qmcf/kernels/detail/any_kernel.hpp>

namespace qmcf::detail {

void check_nystrom_options(const NystromOptions& options, Index rows, Index inputs);

/// One in each row.
template <Real T>
Matrix<T> choose_landmarks(const AnyKernel& kernel, const RowSource<T>& x, const NystromOptions& options);

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/features/detail/landmarks.ipp>
#endif
