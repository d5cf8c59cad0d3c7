#pragma once

#include <qmcf/kernels/detail/matern_kernel.hpp>
#include <qmcf/kernels/shift_invariant.hpp>

namespace qmcf {
/// Matern{nu, sigma}, in r = |(x - z) / sigma|: exp(-r) at nu = 1/2, tending to the Gaussian as nu grows.
/// Sigma is one number or one per input, and `nu()` and `sigma()` return both. It is a `SpectralKernel` and a
/// `ScalableKernel`, whose frequencies take one more coordinate than there are inputs. Values are quick at nu = 1/2,
/// 3/2, 5/2 and so on, and otherwise cost a Bessel function. Throws std::invalid_argument unless nu and sigma are
/// positive and finite.
using Matern = detail::MaternKernel<MathPolicy>;

}  // namespace qmcf
