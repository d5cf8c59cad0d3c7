#pragma once

#include <qmcf/kernels/detail/separable_kernel.hpp>

namespace qmcf {
// Shift-invariant kernels of u = (x - z) / sigma, where the length scale sigma is one number or one per input:
//
//     const qmcf::Gaussian same_for_all{2.0};
//     const qmcf::Laplacian one_each{Eigen::VectorXd{{1.0, 0.5}}};
//
// Each is a `SpectralKernel`, a `ProductKernel` and a `ScalableKernel`, and `sigma()` returns its length scales.
// A value costs a few operations per input. They throw std::invalid_argument if a length scale is not positive and
// finite, or if a vector of them meets another number of inputs.

/// exp(-|u|^2 / 2). scikit-learn's gamma is 1 / (2 sigma^2).
using Gaussian = detail::SeparableKernel<detail::GaussianShape>;

/// exp(-sum |u_j|): the L1 norm, not the L2.
using Laplacian = detail::SeparableKernel<detail::LaplacianShape>;

/// The product of 1 / (1 + u_j^2).
using Cauchy = detail::SeparableKernel<detail::CauchyShape>;

}  // namespace qmcf
