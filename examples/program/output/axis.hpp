#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

namespace output {

/// From values to pixels along one side of the plot.
class Axis {
 public:
  Axis(const std::vector<double>& values, bool log, double from, double to) : log_(log), from_(from), to_(to) {
    for (const double value : values) {
      least_ = std::min(least_, scaled(value));
      most_ = std::max(most_, scaled(value));
    }
    if (least_ > most_) least_ = most_ = 0;
    const double margin = most_ - least_ > 1e-9 * std::abs(most_) ? (most_ - least_) / 25 : 0.5 + std::abs(most_) / 100;
    least_ -= margin;
    most_ += margin;
  }

  [[nodiscard]] double operator()(double value) const {
    return std::round(100 * (from_ + (to_ - from_) * (scaled(value) - least_) / (most_ - least_))) / 100;
  }

  [[nodiscard]] std::vector<double> ticks() const {
    std::vector<double> values;
    const double span = most_ - least_;
    if (log_ && span > 0.7) {
      for (auto power = static_cast<int>(std::floor(least_)); power <= most_; power += 1 + static_cast<int>(span / 9)) {
        for (const double factor : {1, 2, 5}) {
          if (factor == 1 || span < 2.8) values.push_back(factor * std::pow(10, power));
        }
      }
    } else {
      const double low = log_ ? std::pow(10, least_) : least_;
      const double length = (log_ ? std::pow(10, most_) : most_) - low;
      const double decade = std::pow(10, std::floor(std::log10(length / 3)));
      const double step = decade * (length / decade > 15 ? 5 : length / decade > 7 ? 2 : 1);
      for (int k = 0; k < 12; ++k) values.push_back((std::floor(low / step) + k) * step);
    }
    std::erase_if(values, [this](double value) { return scaled(value) < least_ || scaled(value) > most_; });
    return values;
  }

 private:
  [[nodiscard]] double scaled(double value) const { return log_ ? std::log10(std::max(value, 1e-18)) : value; }

  bool log_;
  double from_;
  double to_;
  double least_ = std::numeric_limits<double>::max();
  double most_ = -least_;
};

}  // namespace output
