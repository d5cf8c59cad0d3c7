#pragma once

#include <qmcf/core/function_ref.hpp>
#include <qmcf/core/types.hpp>

namespace qmcf::detail {

/// The threads that a call may use: one inside a parallel region, ours or the user's, and in a child that was forked
/// after our threads started, where OpenMP would wait for them for ever.
Index thread_count();

/// While one lives, calls on this thread start no others.
class OneThread {
 public:
  OneThread() { ++depth(); }
  ~OneThread() { --depth(); }
  OneThread(const OneThread&) = delete;
  OneThread& operator=(const OneThread&) = delete;

  static int& depth() {
    thread_local int scopes = 0;
    return scopes;
  }
};

/// Calls body(0) ... body(tasks - 1) and rethrows the first exception. It throws nothing of its own, and a single
/// task starts no thread.
void parallel_for(Index tasks, FunctionRef<void(Index)> body);

/// Calls body(first, count) on consecutive blocks of at most `size` of `total` items.
void parallel_blocks(Index total, Index size, FunctionRef<void(Index, Index)> body);

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/core/threads.ipp>
#endif
