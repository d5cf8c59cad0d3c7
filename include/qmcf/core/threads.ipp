#pragma once

#include <algorithm>
#include <atomic>
#include <exception>
#include <qmcf/core/threads.hpp>
#include <vector>

#ifdef _OPENMP
#include <omp.h>
#endif

namespace qmcf::detail {

QMCF_INLINE Index thread_count() {
#ifdef _OPENMP
  return omp_in_parallel() != 0 ? 1 : omp_get_max_threads();
#else
  return 1;
#endif
}

/// Each thread walks its own run of tasks in order, so that neighbours share a cache, then helps with the others'.
QMCF_INLINE void run_on_threads(Index tasks, Index threads, FunctionRef<void(Index)> body) {
  struct alignas(64) Run {
    std::atomic<Index> next;
    Index end;
  };
  std::vector<Run> runs(static_cast<std::size_t>(threads));
  for (Index t = 0; Run & run : runs) {
    run.next = tasks * t / threads;
    run.end = tasks * ++t / threads;
  }
  std::atomic<bool> failed = false;
  std::exception_ptr error;
#ifdef _OPENMP
#pragma omp parallel for schedule(static, 1)
#endif
  for (std::size_t own = 0; own < runs.size(); ++own) {
    try {
      for (std::size_t step = 0; step < runs.size(); ++step) {
        Run& run = runs[(own + step) % runs.size()];
        for (Index task = run.next++; task < run.end && !failed; task = run.next++) body(task);
      }
    } catch (...) {  // An exception must not leave an OpenMP region.
      if (!failed.exchange(true)) error = std::current_exception();
    }
  }
  if (error) std::rethrow_exception(error);
}

QMCF_INLINE void parallel_for(Index tasks, FunctionRef<void(Index)> body) {
  const Index threads = tasks > 1 ? std::min(tasks, thread_count()) : 1;
  if (threads > 1) return run_on_threads(tasks, threads, body);
  for (Index task = 0; task < tasks; ++task) body(task);
}

QMCF_INLINE void parallel_blocks(Index total, Index size, FunctionRef<void(Index, Index)> body) {
  parallel_for(ceil_div(total, size), [&](Index block) { body(block * size, std::min(size, total - block * size)); });
}

}  // namespace qmcf::detail
