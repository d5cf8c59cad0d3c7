#pragma once

#include <qmcf/core/function_ref.hpp>
#include <qmcf/core/types.hpp>

namespace qmcf::detail {

template <Real T, Real Single>
class PartialStack;

/// Cross-validates the Fourier model, the trees, the random grids and the rough kernel, and adds them to the stack.
template <Real T, Real Single>
void add_usual_parts(PartialStack<T, Single>& stack);

/// What an ensemble is made of.
template <Real T = double, Real Single = float>
struct Recipe {
  SharedFunction<void(PartialStack<T, Single>&)> add_parts = &add_usual_parts<T, Single>;
  Index max_pairs = 32;                ///< Of categorical columns, with target statistics of their own.
  Index max_contrasts = 12;            ///< Differences and ratios of numeric columns.
  Index max_lookup_numbers = 1 << 20;  ///< In the table of repeated records, which then takes 8 MB of a file.
};

}  // namespace qmcf::detail
