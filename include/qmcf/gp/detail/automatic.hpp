#pragma once

#include <qmcf/gp/detail/learn.hpp>
#include <qmcf/kernels/algebra.hpp>

namespace qmcf::detail {

using SmoothPlusRough = KernelSum<ScaledKernel<Gaussian>, ScaledKernel<Matern>>;

/// The kernel of `fit_gp(x, y)`, with its hyperparameters.
template <Real T>
std::pair<SmoothPlusRough, Hyperparameters> learn_automatically(const GpProblem<T>& problem);

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/gp/detail/automatic.ipp>
#endif
