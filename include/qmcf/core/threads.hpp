#pragma once

#include <qmcf/core/function_ref.hpp>
#include <qmcf/core/types.hpp>

namespace qmcf::detail {

/// The threads that a call may use: one inside a parallel region, ours or the user's.
Index thread_count();

/// Calls body(0) ... body(tasks - 1) and rethrows the first exception. A single task starts no thread.
void parallel_for(Index tasks, FunctionRef<void(Index)> body);

/// Calls body(first, count) on consecutive blocks of at most `size` of `total` items.
void parallel_blocks(Index total, Index size, FunctionRef<void(Index, Index)> body);

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/core/threads.ipp>
#endif
