#pragma once

#include <qmcf/ensemble/detail/part.hpp>
#include <qmcf/tuning/detail/search_settings.hpp>

// Each function learns one kind of base learner in all the folds, and adds it to the stack.
namespace qmcf::detail {

/// Learns a kernel in each fold by least squares, for classes too. It comes first, as it also sets the folds up.
template <Real T, Real Single>
void add_fourier_part(PartialStack<T, Single>& stack, const SearchSettings& settings);

/// The usual settings of that search. They refer to the problem.
template <Real T, Real Single>
SearchSettings fourier_search_settings(const StackProblem<T, Single>& problem);

/// The trees also measure the inputs' gains.
template <Real T, Real Single>
void add_boosted_part(PartialStack<T, Single>& stack);

/// One part on each baseline in turn, for as long as each is clearly the best part so far. They follow the trees.
template <Real T, Real Single>
void add_random_binning_parts(PartialStack<T, Single>& stack, const std::vector<Baseline>& baselines);

/// It follows the trees, whose gains give its metric.
template <Real T, Real Single>
void add_rough_kernel_part(PartialStack<T, Single>& stack);

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/ensemble/detail/parts.ipp>
#endif
