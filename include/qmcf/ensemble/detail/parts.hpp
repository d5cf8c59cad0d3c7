#pragma once

#include <qmcf/ensemble/detail/part.hpp>

namespace qmcf::detail {

/// Cross-validates the Fourier model, the trees, the random grids and the rough kernel, and adds them to the stack.
template <Real T, Real Single>
void add_parts(PartialStack<T, Single>& stack, const Recipe& recipe);

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/ensemble/detail/parts.ipp>
#endif
