#pragma once

#include <algorithm>
#include <bit>
#include <qmcf/core/function_ref.hpp>
#include <qmcf/core/types.hpp>

namespace qmcf::detail {

/// The threads that a call may use: one inside a parallel region, ours or the user's, and in a child that was forked
/// after our threads started, where OpenMP would wait for them for ever.
Index thread_count();

/// The largest one from 1 up to both bounds. As a number of tasks, it divides evenly among the usual threads.
constexpr Index power_of_two_within(Index wanted, Index most) {
  return static_cast<Index>(std::bit_floor(static_cast<std::size_t>(std::clamp<Index>(wanted, 1, most))));
}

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

/// While one lives, it runs this thread's parallel loops. So a benchmark can time their tasks, and a test reorder them.
class Scheduler {
 public:
  Scheduler(const Scheduler&) = delete;
  Scheduler& operator=(const Scheduler&) = delete;

  virtual void run(Index tasks, FunctionRef<void(Index)> body) = 0;

  static Scheduler*& current() {
    thread_local Scheduler* scheduler = nullptr;
    return scheduler;
  }

 protected:
  Scheduler() { current() = this; }
  ~Scheduler() { current() = nullptr; }
};

/// Calls body(0) ... body(tasks - 1) and rethrows the first exception. It throws nothing of its own, and a single
/// task starts no thread. A loop within a task is shared with the threads that have run out of tasks.
void parallel_for(Index tasks, FunctionRef<void(Index)> body);

/// Calls body(first, count) on consecutive blocks of at most `size` of `total` items.
void parallel_blocks(Index total, Index size, FunctionRef<void(Index, Index)> body);

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/core/threads.ipp>
#endif
