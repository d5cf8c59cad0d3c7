#pragma once

#include <qmcf/ensemble/detail/boosting/part.hpp>
#include <qmcf/ensemble/detail/fourier/part.hpp>
#include <qmcf/ensemble/detail/parts.hpp>
#include <qmcf/ensemble/detail/random_binning/part.hpp>
#include <qmcf/ensemble/detail/rough_kernel/part.hpp>

namespace qmcf::detail {

template <Real T, Real Single>
void add_usual_parts(PartialStack<T, Single>& stack) {
  add_fourier_part(stack, fourier_search_settings(stack.problem));
  add_boosted_part(stack);
  add_random_binning_parts(stack, {Baseline::fourier, Baseline::mean});
  add_rough_kernel_part(stack);
}

#ifdef QMCF_SEPARATE_COMPILATION
template void add_usual_parts(PartialStack<double, float>&);
template void add_fourier_part(PartialStack<double, float>&, const SearchSettings&);
template SearchSettings fourier_search_settings(const StackProblem<double, float>&);
template void add_boosted_part(PartialStack<double, float>&);
template void add_random_binning_parts(PartialStack<double, float>&, const std::vector<Baseline>&);
template void add_rough_kernel_part(PartialStack<double, float>&);
#endif

}  // namespace qmcf::detail
