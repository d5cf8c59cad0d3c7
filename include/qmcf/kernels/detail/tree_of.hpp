#pragma once

#include <qmcf/kernels/detail/profile_tree.hpp>

namespace qmcf::detail {

/// Whether a kernel has an overload of `tree_of` to itself, and is quickest through that.
template <class K>
inline constexpr bool has_own_tree = false;

/// Whatever parameters it has are not the kernel's.
template <Kernel K>
KernelTree leaf_of(const K& kernel, const KernelInputs& inputs) {
  if constexpr (ProfileKernel<K>) {
    return profile_tree(kernel.profile(), inputs);
  } else {
    return pointwise_tree(kernel, inputs);
  }
}

/// The tree of a kernel, with the same parameters in the same order. It refuses inputs that do not fit the kernel.
template <Kernel K>
KernelTree tree_of(const K& kernel, const KernelInputs& inputs) {
  const KernelParameters parameters = parameters_of(kernel);
  if constexpr (ProfileKernel<K>) {
    KernelProfile profile = kernel.profile();
    if (are_length_scales(parameters, profile)) return profile_tree(std::move(profile), inputs);
  }
  const auto at = [&](std::span<const double> values) { return leaf_of(with_parameters(kernel, values), inputs); };
  return differenced_tree(leaf_of(kernel, inputs), parameters, inputs, at);
}

template <Real T = double>
KernelTree tree_of(const Polynomial& kernel, const KernelInputs& inputs) {
  return polynomial_tree<T>(kernel, inputs);
}

}  // namespace qmcf::detail
