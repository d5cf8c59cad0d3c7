#pragma once

#include <chrono>
#include <deque>
#include <qmcf/core/threads.hpp>
#include <queue>
#include <vector>

// How long a job would take on more cores than this machine has, from the times of its tasks on one.
namespace schedule {

/// Serial stretches, with a parallel loop between each two.
struct Task {
  std::vector<double> seconds;
  std::vector<std::vector<Task>> loops;
};

/// Runs the library's parallel loops on this thread, and times their tasks.
class Recorder final : public qmcf::detail::Scheduler {
 public:
  static Task record(qmcf::detail::FunctionRef<void()> job) {
    const qmcf::detail::OneThread alone;
    return Recorder().timed(job);
  }

  void run(qmcf::Index tasks, qmcf::detail::FunctionRef<void(qmcf::Index)> body) override {
    Task* const parent = task_;
    parent->seconds.push_back(lap());
    std::vector<Task>& loop = parent->loops.emplace_back();
    for (qmcf::Index k = 0; k < tasks; ++k) loop.push_back(timed([&] { body(k); }));
    task_ = parent;
  }

 private:
  Task timed(qmcf::detail::FunctionRef<void()> job) {
    Task task;
    task_ = &task;
    job();
    task.seconds.push_back(lap());
    task_ = nullptr;
    return task;
  }

  double lap() {
    const auto before = std::exchange(last_, std::chrono::steady_clock::now());
    return std::chrono::duration<double>(last_ - before).count();
  }

  Task* task_ = nullptr;
  std::chrono::steady_clock::time_point last_ = std::chrono::steady_clock::now();
};

/// Plays the tasks out by the rules of `parallel_for`. It knows nothing of shared caches or of memory's bandwidth.
class Simulation {
 public:
  static double seconds(const Task& job, int cores) {
    Simulation simulation(cores);
    simulation.schedule({.task = &job});
    while (!simulation.events_.empty()) simulation.advance();
    return simulation.now_;
  }

 private:
  static constexpr double waking = 5e-6;  // Seconds, before a helper starts.

  struct Loop;

  /// A thread's place in a task.
  struct Place {
    const Task* task;
    std::size_t stretch = 0;
    Loop* loop = nullptr;
    bool owner = true;  // Of the loop. In an inner one it waits for its helpers, and helps no other.
    double end = 0;

    bool operator<(const Place& other) const { return end > other.end; }
  };

  struct Loop {
    Place parent;
    std::size_t next = 0;
    int running = 0;

    [[nodiscard]] const std::vector<Task>& tasks() const { return parent.task->loops[parent.stretch]; }
    [[nodiscard]] bool has_more() const { return next < tasks().size(); }
  };

  explicit Simulation(int cores) : idle_(cores - 1) {}

  void schedule(Place place, double delay = 0) {
    place.end = now_ + delay + place.task->seconds[place.stretch];
    events_.push(place);
  }

  void take_task(Loop& loop, bool owner, double delay = 0) {
    ++loop.running;
    schedule({&loop.tasks()[loop.next++], 0, &loop, owner}, delay);
    for (; owner && idle_ > 0 && loop.has_more(); --idle_) take_task(loop, false, waking);
  }

  void advance() {
    const Place place = events_.top();
    events_.pop();
    now_ = place.end;
    if (place.stretch < place.task->loops.size()) return take_task(loops_.emplace_back(Loop{place}), true);
    if (place.loop == nullptr) return;
    Loop& loop = *place.loop;
    --loop.running;
    if (loop.has_more()) return take_task(loop, place.owner);
    const bool outermost = loop.parent.loop == nullptr;
    if (outermost || !place.owner) ++idle_;
    if (loop.running > 0) return;
    if (outermost) --idle_;
    Place resumed = loop.parent;
    ++resumed.stretch;
    schedule(resumed);
  }

  int idle_;
  double now_ = 0;
  std::priority_queue<Place> events_;
  std::deque<Loop> loops_;
};

}  // namespace schedule
