#pragma once

#include <qmcf/kernels/detail/kernel_tree.hpp>
#include <qmcf/kernels/polynomial.hpp>

namespace qmcf::detail {

/// The leaf for a profile. If that has a derivative, the leaf's parameters are its length scales.
template <Real T = double>
KernelTree profile_tree(KernelProfile profile, const KernelInputs& inputs);

/// Whether a kernel's parameters are those of the leaf for its profile.
bool are_length_scales(const KernelParameters& parameters, const KernelProfile& profile);

template <Real T = double>
KernelTree polynomial_tree(const Polynomial& kernel, const KernelInputs& inputs);

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/kernels/detail/profile_tree.ipp>
#endif
