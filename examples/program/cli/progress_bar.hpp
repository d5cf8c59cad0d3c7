#pragma once

#include <chrono>
#include <cmath>
#include <iostream>
#include <qmcf/core/progress.hpp>
#include <utility>
#include "table/text.hpp"

namespace cli {

inline std::string_view words_for_stage(std::string_view stage) {
  if (stage == "contrasts") return "trying ratios of inputs";
  if (stage == "greedy grids") return "growing trees";
  if (table::is_among(stage, {"random grids", "rough kernel"})) return "fitting local detail";
  return table::is_among(stage, {"rows", "part", "slopes"}) ? "fitting all the rows" : "fitting the smooth part";
}

/// One line that tells how far a fit is. `seconds` have passed since its count began.
inline std::string progress_line(const qmcf::Progress& progress, double seconds) {
  constexpr std::size_t width = 20;
  constexpr double least_seconds = 2;  // Before that, the time left would be a wild guess.
  const std::string_view stage = words_for_stage(progress.stage);
  const double share = std::clamp(
      static_cast<double>(progress.done) / static_cast<double>(std::max<qmcf::Index>(progress.total, 1)), 0.0, 1.0);
  const auto filled = static_cast<std::size_t>(width * share);
  const long left = share > 0 ? std::lround(seconds * (1 - share) / share) : 0;
  const std::string time = left < 120 ? table::concat(left, " s") : table::concat((left + 30) / 60, " min");
  return table::concat("[", std::string(filled, '#'), std::string(width - filled, ' '), "] ",
                       static_cast<int>(100 * share), "% ", stage,
                       seconds >= least_seconds && left > 0 ? ", about " + time + " left" : "");
}

/// Draws on standard error, and clears its line when it ends.
class ProgressBar {
 public:
  ProgressBar(std::string label, bool visible) : label_(std::move(label)), visible_(visible) {}
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar() { draw(""); }

  /// It refers to the bar.
  [[nodiscard]] qmcf::ProgressCallback callback() {
    if (!visible_) return {};
    return [this](const qmcf::Progress& progress) {
      const Clock::time_point now = Clock::now();
      if (progress.done < std::exchange(done_, progress.done)) start_ = now;
      draw(label_ + progress_line(progress, std::chrono::duration<double>(now - start_).count()));
      return true;
    };
  }

 private:
  using Clock = std::chrono::steady_clock;

  void draw(const std::string& line) {
    if (line != drawn_) std::cerr << "\r\x1b[K" << (drawn_ = line) << std::flush;
  }

  std::string label_;
  bool visible_;
  std::string drawn_;
  qmcf::Index done_ = 0;
  Clock::time_point start_ = Clock::now();
};

}  // namespace cli
