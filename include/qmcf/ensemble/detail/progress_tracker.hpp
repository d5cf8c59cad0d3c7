#pragma once

#include <atomic>
#include <exception>
#include <qmcf/core/progress.hpp>
#include <thread>

namespace qmcf::detail {

/// The progress of a fit that works on several threads. Only the one that made it calls the callback, and once that has
/// cancelled or thrown, every thread's next tick throws the same.
class ProgressTracker {
 public:
  /// The stages of each round have shares that add up to at most 100.
  ProgressTracker(std::string_view where, const ProgressCallback& callback, Index rounds)
      : where_(where), callback_(callback), total_(100 * rounds) {}

  /// Starts a stage of about so many ticks. No other thread may be at work.
  void begin(std::string_view stage, Index share, Index ticks) {
    stage_ = stage;
    before_ += share_;
    share_ = share;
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
