#pragma once

#include <qmcf/features/equispaced_map.hpp>
#include <qmcf/ridge/detail/communicator.hpp>
#include <qmcf/ridge/detail/iterative_fit.hpp>
#include <qmcf/ridge/detail/targets.hpp>

namespace qmcf::detail {

using RowsVisitor = FunctionRef<void(const DenseView<double>& x, const Targets& targets)>;

/// The iterative fit on a grid's fast path. One pass gives the transforms of the weights and of the targets. The Gram
/// matrix is Toeplitz in the first, so a step of conjugate gradients is two FFTs.
template <Real T>
IterativeFit fit_toeplitz(const GridFeatures<T>& features, FunctionRef<void(RowsVisitor)> pass,
                          const IterativeRidgeOptions& options, const Communicator& ranks);

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/ridge/detail/toeplitz_fit.ipp>
#endif
