#pragma once

#include <qmcf/ensemble/detail/boosting/part.hpp>
#include <qmcf/ensemble/detail/fourier/part.hpp>
#include <qmcf/ensemble/detail/parts.hpp>
#include <qmcf/ensemble/detail/random_binning/part.hpp>
#include <qmcf/ensemble/detail/rough_kernel/part.hpp>

namespace qmcf::detail {

/// Each kind adds none, one or several `Part`s. The first also sets the folds up.
template <Real T, Real Single>
void add_parts(PartialStack<T, Single>& stack) {
  add_fourier_part(stack);
  add_boosted_parts(stack);
  add_random_binning_parts(stack);
  add_rough_kernel_part(stack);
}

#ifdef QMCF_SEPARATE_COMPILATION
template void add_parts(PartialStack<double, float>&);
#endif

}  // namespace qmcf::detail
