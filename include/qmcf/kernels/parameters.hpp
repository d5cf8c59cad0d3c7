#pragma once

#include <limits>
#include <qmcf/core/checks.hpp>
#include <qmcf/kernels/kernel.hpp>
#include <span>
#include <string>
#include <vector>

namespace qmcf {

/// A positive number of a kernel that `fit_gp` can learn. Equal bounds hold it fixed.
struct KernelParameter {
  std::string name;                                   ///< Such as "variance", "period", "sigma" or "sigma(2)".
  double value = 1;                                   ///< What it is now.
  double lower = 0;                                   ///< It is never learned to be less.
  double upper = std::numeric_limits<double>::max();  ///< Nor more.
};

/// Those of one kernel, from left to right in its formula.
using KernelParameters = std::vector<KernelParameter>;

/// A kernel that lists its parameters, and can make itself again with other values of them, in the same order.
template <class K>
concept LearnableKernel = Kernel<K> && requires(const K& kernel, std::span<const double> values) {
  { kernel.parameters() } -> std::same_as<KernelParameters>;
  { kernel.with_parameters(values) } -> std::same_as<K>;
};

namespace detail {

inline void check_parameter_count(std::span<const double> values, std::size_t count) {
  check_equal("with_parameters", "values.size()", std::ssize(values), "the number of parameters",
              static_cast<Index>(count));
}

/// A kernel that is not learnable has none.
template <Kernel K>
KernelParameters parameters_of(const K& kernel) {
  if constexpr (LearnableKernel<K>) {
    return kernel.parameters();
  } else {
    return {};
  }
}

template <Kernel K>
K with_parameters(const K& kernel, std::span<const double> values) {
  if constexpr (LearnableKernel<K>) {
    return kernel.with_parameters(values);
  } else {
    check_parameter_count(values, 0);
    return kernel;
  }
}

inline KernelParameters joined(KernelParameters first, const KernelParameters& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

}  // namespace detail
}  // namespace qmcf
