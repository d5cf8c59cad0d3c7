#pragma once

#include <qmcf/ensemble/detail/boosting/part.hpp>
#include <qmcf/ensemble/detail/fourier/part.hpp>
#include <qmcf/ensemble/detail/parts.hpp>
#include <qmcf/ensemble/detail/random_binning/part.hpp>
#include <qmcf/ensemble/detail/rough_kernel/part.hpp>

namespace qmcf::detail {

template <Real T, Real Single>
void add_parts(PartialStack<T, Single>& stack, const Recipe& recipe) {
  add_fourier_part(stack, recipe);
  if (!recipe.trees) return;
  add_boosted_part(stack);
  add_random_binning_parts(stack, recipe);
  if (recipe.rough_kernel) add_rough_kernel_part(stack);
}

#ifdef QMCF_SEPARATE_COMPILATION
template void add_parts(PartialStack<double, float>&, const Recipe&);
#endif

}  // namespace qmcf::detail
