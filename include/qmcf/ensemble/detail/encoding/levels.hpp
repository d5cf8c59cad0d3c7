#pragma once

#include <map>
#include <qmcf/core/checks.hpp>
#include <qmcf/detail/random.hpp>
#include <qmcf/resampling/detail/index_lists.hpp>
#include <span>

namespace qmcf::detail {

/// The level of a value that no training row had.
inline constexpr Index unseen_level = -1;

/// Numbers the values of a categorical input.
class Levels {
 public:
  /// Each value's place is its level.
  Levels(Index input, Eigen::VectorXd values)
      : input_(input), values_(std::move(values)), order_(range_of(0, values_.size())) {
    std::ranges::sort(order_, {}, [this](Index level) { return key_at(level); });
  }

  /// The commonest level comes first. Equally common ones are shuffled, or neighbouring codes could pass for near
  /// copies.
  static Levels of(Index input, std::span<const double> column, const Eigen::VectorXd& weights) {
    std::map<std::uint64_t, std::pair<double, double>> by_key;  // Each value, and its weight.
    for (Index i = 0; const double value : column) {
      if (const double weight = weights(i++); weight > 0)
        by_key.try_emplace(key_of(value), value, 0).first->second.second += weight;
    }
    std::vector<std::pair<double, double>> levels;
    for (const auto& entry : by_key) levels.push_back(entry.second);
    std::ranges::stable_sort(levels, std::greater{}, &std::pair<double, double>::second);
    return {input, Eigen::VectorXd::NullaryExpr(std::ssize(levels), [&](Index k) { return levels.data()[k].first; })};
  }

  [[nodiscard]] Index input() const { return input_; }
  [[nodiscard]] const Eigen::VectorXd& values() const { return values_; }

  [[nodiscard]] Index level_of(double value) const {
    const std::uint64_t key = key_of(value);
    const auto place = std::ranges::lower_bound(order_, key, {}, [this](Index level) { return key_at(level); });
    return place != order_.end() && key_at(*place) == key ? *place : unseen_level;
  }

 private:
  /// One to one, but for the two zeros.
  static std::uint64_t key_of(double value) {
    return RandomStream::hash(0, magnitude_bits(value) == 0 ? 0 : std::bit_cast<std::uint64_t>(value));
  }

  [[nodiscard]] std::uint64_t key_at(Index level) const { return key_of(values_(level)); }

  Index input_;
  Eigen::VectorXd values_;
  std::vector<Index> order_;  // The levels by their keys.
};

}  // namespace qmcf::detail
