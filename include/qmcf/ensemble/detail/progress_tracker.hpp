#pragma once

#include <atomic>
#include <exception>
#include <qmcf/core/progress.hpp>
#include <thread>

namespace qmcf::detail {

struct FitStage {
  std::string_view name;  ///< As the callback gets it.
  Index percent;          ///< Its usual share of the time of one stack.
};

namespace stages {
inline constexpr FitStage contrasts{"contrasts", 2};
inline constexpr FitStage fourier{"waves", 42};
inline constexpr FitStage boosting{"greedy grids", 17};
inline constexpr FitStage random_binning{"random grids", 11};  // Once for each baseline.
inline constexpr FitStage rough_kernel{"rough kernel", 6};
inline constexpr FitStage refit{"rows", 11};
}  // namespace stages

/// The progress of a fit that works on several threads. Only the one that made it calls the callback, and once that has
/// cancelled or thrown, every thread's next tick throws the same.
class ProgressTracker {
 public:
  ProgressTracker(std::string_view where, const ProgressCallback& callback, Index stacks)
      : where_(where), callback_(callback), total_(100 * stacks) {}

  /// Starts a stage that expects `ticks` calls of `tick`. No other thread may be at work.
  void begin(FitStage stage, Index ticks) {
    stage_ = stage.name;
    before_ += share_;
    share_ = stage.percent;
    expected_ = std::max<Index>(ticks, 1);
    ticks_ = 0;
    tell(before_);
  }

  void tick() {
    constexpr Index most_silent = 32;
    if (stopped_) std::rethrow_exception(reason_);
    const Index done = before_ + std::min(share_ * ++ticks_ / expected_, std::max<Index>(share_ - 1, 0));
    if (std::this_thread::get_id() == caller_ && (done > told_ || ++silent_ > most_silent)) tell(done);
  }

  /// A tick from the kernel search.
  void operator()(std::string_view /*stage*/, double /*objective*/) { tick(); }

  /// A callback that ticks, for the library's solvers.
  [[nodiscard]] ProgressCallback as_callback() {
    return [this](const Progress& /*progress*/) {
      tick();
      return true;
    };
  }

  void finish() { tell(total_); }

 private:
  void tell(Index done) {
    told_ = done;
    silent_ = 0;
    try {
      report(where_, callback_, {stage_, done, total_});
    } catch (...) {
      reason_ = std::current_exception();
      stopped_ = true;
      throw;
    }
  }

  std::string_view where_;
  const ProgressCallback& callback_;
  std::thread::id caller_ = std::this_thread::get_id();
  Index total_;

  std::string_view stage_;
  Index before_ = 0;
  Index share_ = 0;
  Index expected_ = 1;
  std::atomic<Index> ticks_ = 0;

  Index told_ = 0;
  Index silent_ = 0;
  std::exception_ptr reason_;
  std::atomic<bool> stopped_ = false;
};

}  // namespace qmcf::detail
