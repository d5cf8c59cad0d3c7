#pragma once

#include <qmcf/ensemble/detail/part.hpp>

namespace qmcf::detail {

/// Learns every kind of part in all the folds, and adds them to the stack.
template <Real T, Real Single>
void add_parts(PartialStack<T, Single>& stack);

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/ensemble/detail/parts.ipp>
#endif
