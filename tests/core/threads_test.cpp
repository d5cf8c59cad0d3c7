// Parallel loops within parallel loops.
#include <atomic>
#include <mutex>
#include <qmcf/core/threads.hpp>
#include <set>
#include <thread>
#include "support.hpp"

namespace qmcf::test {
namespace {

using detail::parallel_for;

TEST(Threads, RunEveryInnerTaskOnce) {
  for (Index outer = 1; outer < 6; ++outer) {
    Eigen::VectorXi visits = Eigen::VectorXi::Zero(outer * 7 * 50);
    parallel_for(outer, [&](Index i) {
      parallel_for(7, [&](Index j) { parallel_for(50, [&](Index k) { ++visits((i * 7 + j) * 50 + k); }); });
    });
    EXPECT_TRUE(visits.isOnes(0));
  }
}

/// The threads that run the inner tasks of one of two outer ones. It gives a helper some seconds to come.
std::size_t threads_of_an_inner_loop(Index tasks) {
  std::mutex lock;
  std::set<std::thread::id> threads;
  const auto note = [&] {
    const std::scoped_lock held(lock);
    threads.insert(std::this_thread::get_id());
    return threads.size();
  };
  parallel_for(tasks, [&](Index /*task*/) {
    if (note() < 2) std::this_thread::sleep_for(std::chrono::milliseconds(1));
  });
  return threads.size();
}

TEST(Threads, HelpWithInnerLoopsOnceTheyAreIdle) {
  if (detail::thread_count() < 2) GTEST_SKIP();
  parallel_for(2, [](Index task) {
    if (task == 1) return;
    EXPECT_GT(threads_of_an_inner_loop(10'000), 1U);
    const detail::OneThread alone;
    EXPECT_EQ(threads_of_an_inner_loop(20), 1U);
  });
}

TEST(Threads, PassOnTheExceptionOfAnInnerTask) {
  for (Index failing = 0; failing < 200; failing += 7) {
    std::atomic<Index> running = 0;
    const auto inner = [&](Index task) {
      if (task == failing) detail::fail("test", "task ", task);
      ++running;
      std::this_thread::yield();
      --running;
    };
    EXPECT_FAILS(parallel_for(2, [&](Index task) { parallel_for(200 * task, inner); }), "task");
    EXPECT_EQ(running, 0);
  }
}

}  // namespace
}  // namespace qmcf::test
