#pragma once

#include <algorithm>
#include <atomic>
#include <exception>
#include <memory>
#include <new>
#include <qmcf/core/threads.hpp>
#include <utility>

#ifdef _OPENMP
#include <omp.h>
#if _OPENMP >= 200805
#define QMCF_DETAIL_TASKS 1
#endif
#endif
#if defined(__unix__) || defined(__APPLE__)
#define QMCF_DETAIL_FORK 1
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
#ifdef QMCF_DETAIL_TASKS
  return omp_get_level() > 0 ? 1 : omp_get_max_threads();  // Unlike omp_in_parallel, it counts a region of one thread.
#elif defined(_OPENMP)
  return omp_in_parallel() != 0 ? 1 : omp_get_max_threads();
#else
  return 1;
#endif
}

/// The first exception of some tasks, as none may leave an OpenMP region.
class FirstFailure {
 public:
  explicit operator bool() const { return failed_; }

  void guard(FunctionRef<void()> work) {
    try {
      work();
    } catch (...) {
      if (!failed_.exchange(true)) failure_ = std::current_exception();
    }
  }

  void rethrow() const {
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  std::atomic<bool> failed_ = false;
  std::exception_ptr failure_;
};

/// The threads of an outermost loop. Those without a task wait at its barrier, where they take up OpenMP's tasks.
class Team {
 public:
  /// The one that this thread works for.
  static Team*& current() {
    thread_local Team* team = nullptr;
    return team;
  }

  explicit Team(Index idle) : idle_(idle) {}

  /// Does some work on this thread, which is idle afterwards.
  void serve(FirstFailure& failure, FunctionRef<void()> work) {
    Team* const before = std::exchange(current(), this);
    failure.guard(work);
    current() = before;
    ++idle_;
  }

  /// An inner loop. Before each task it asks for helpers, which costs one load while all the threads are busy.
  void share(Index tasks, FunctionRef<void(Index)> body) {
    std::atomic<Index> next = 0;
    FirstFailure failure;
    const auto help = [&] {
      for (Index task = next++; task < tasks && !failure; task = next++) body(task);
    };
    Index helpers = 0;
    for (Index task = next++; task < tasks && !failure; task = next++) {
      for (; next + helpers < tasks && hire(); ++helpers) {
#ifdef QMCF_DETAIL_TASKS
#pragma omp task default(shared)
#endif
        serve(failure, help);
      }
      failure.guard([&] { body(task); });
    }
    if (helpers > 0) {
#ifdef QMCF_DETAIL_TASKS
#pragma omp taskwait
#endif
    }
    failure.rethrow();
  }

 private:
  bool hire() {
    Index idle = idle_;
    return idle > 0 && idle_.compare_exchange_strong(idle, idle - 1);
  }

  alignas(64) std::atomic<Index> idle_;
};

/// Each thread walks its own run of tasks in order, so that neighbours share a cache, then helps with the others'.
/// Returns false, having done nothing, if there is no memory to plan that.
inline bool run_on_threads(Index tasks, Index threads, FunctionRef<void(Index)> body) {
#ifdef QMCF_DETAIL_FORK
  [[maybe_unused]] static const int watching = pthread_atfork(nullptr, nullptr, note_fork);
#endif
  struct alignas(64) Run {
    std::atomic<Index> next;
    Index end;
  };
  const Index count = std::min(tasks, threads);
  const std::unique_ptr<Run[]> storage(new (std::nothrow) Run[static_cast<std::size_t>(count)]);
  Run* const runs = storage.get();
  if (runs == nullptr) return false;
  for (Index t = 0; t < count; ++t) {
    runs[t].next = tasks * t / count;
    runs[t].end = tasks * (t + 1) / count;
  }
  Team team(threads - count);
  FirstFailure failure;
#ifdef _OPENMP
#pragma omp parallel for schedule(static, 1)
#endif
  for (Index own = 0; own < count; ++own) {
    team.serve(failure, [&] {
      for (Index step = 0; step < count; ++step) {
        Run& run = runs[(own + step) % count];
        for (Index task = run.next++; task < run.end && !failure; task = run.next++) body(task);
      }
    });
  }
  failure.rethrow();
  return true;
}

/// Whether this thread runs a task of ours, and not a parallel region that a user's callback has opened within one.
inline bool may_share() {
#ifdef QMCF_DETAIL_TASKS
  return Team::current() != nullptr && OneThread::depth() == 0 && omp_get_level() == 1;
#else
  return false;
#endif
}

QMCF_INLINE void parallel_for(Index tasks, FunctionRef<void(Index)> body) {
  if (tasks > 1) {
    if (Scheduler* const scheduler = Scheduler::current()) return scheduler->run(tasks, body);
    if (may_share()) return Team::current()->share(tasks, body);
    if (const Index threads = thread_count(); threads > 1 && run_on_threads(tasks, threads, body)) return;
  }
  for (Index task = 0; task < tasks; ++task) body(task);
}

QMCF_INLINE void parallel_blocks(Index total, Index size, FunctionRef<void(Index, Index)> body) {
  parallel_for(ceil_div(total, size), [&](Index block) { body(block * size, std::min(size, total - block * size)); });
}

}  // namespace qmcf::detail
