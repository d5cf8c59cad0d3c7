#pragma once

#include <algorithm>
#include <atomic>
#include <exception>
#include <memory>
#include <new>
#include <qmcf/core/threads.hpp>

#ifdef _OPENMP
#include <omp.h>
#endif
#ifdef __unix__
#include <pthread.h>
#endif

namespace qmcf::detail {

inline std::atomic<bool> lost_threads_in_fork = false;

/// Runs in a forked child. A shared library with hidden symbols has a flag of its own, so the news also goes through
/// the OpenMP runtime, which all of them share. LLVM's runtime starts new threads by itself.
inline void note_fork() {
  lost_threads_in_fork = true;
#if defined(_OPENMP) && !defined(KMP_VERSION_MAJOR)
  omp_set_num_threads(1);
#endif
}

QMCF_INLINE Index thread_count() {
  if (OneThread::depth() > 0 || lost_threads_in_fork) return 1;
#if defined(_OPENMP) && _OPENMP >= 200805
  return omp_get_level() > 0 ? 1 : omp_get_max_threads();  // Unlike omp_in_parallel, it counts a region of one thread.
#elif defined(_OPENMP)
  return omp_in_parallel() != 0 ? 1 : omp_get_max_threads();
#else
  return 1;
#endif
}

/// Each thread walks its own run of tasks in order, so that neighbours share a cache, then helps with the others'.
/// Returns false, having done nothing, if there is no memory to plan that.
inline bool run_on_threads(Index tasks, Index threads, FunctionRef<void(Index)> body) {
#ifdef __unix__
  [[maybe_unused]] static const int watching = pthread_atfork(nullptr, nullptr, note_fork);
#endif
  struct alignas(64) Run {
    std::atomic<Index> next;
    Index end;
  };
  const std::unique_ptr<Run[]> storage(new (std::nothrow) Run[static_cast<std::size_t>(threads)]);
  Run* const runs = storage.get();
  if (runs == nullptr) return false;
  for (Index t = 0; t < threads; ++t) {
    runs[t].next = tasks * t / threads;
    runs[t].end = tasks * (t + 1) / threads;
  }
  std::atomic<bool> failed = false;
  std::exception_ptr failure;
#ifdef _OPENMP
#pragma omp parallel for schedule(static, 1)
#endif
  for (Index own = 0; own < threads; ++own) {
    try {
      for (Index step = 0; step < threads; ++step) {
        Run& run = runs[(own + step) % threads];
        for (Index task = run.next++; task < run.end && !failed; task = run.next++) body(task);
      }
    } catch (...) {  // An exception must not leave an OpenMP region.
      if (!failed.exchange(true)) failure = std::current_exception();
    }
  }
  if (failure) std::rethrow_exception(failure);
  return true;
}

QMCF_INLINE void parallel_for(Index tasks, FunctionRef<void(Index)> body) {
  const Index threads = tasks > 1 ? std::min(tasks, thread_count()) : 1;
  if (threads > 1 && run_on_threads(tasks, threads, body)) return;
  for (Index task = 0; task < tasks; ++task) body(task);
}

QMCF_INLINE void parallel_blocks(Index total, Index size, FunctionRef<void(Index, Index)> body) {
  parallel_for(ceil_div(total, size), [&](Index block) { body(block * size, std::min(size, total - block * size)); });
}

}  // namespace qmcf::detail
