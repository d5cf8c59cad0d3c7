#pragma once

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
    std::vector<std::pair<std::uint64_t, Index>> rows;
    for (Index i = 0; const double value : column) {
      if (weights(i) > 0) rows.emplace_back(key_of(value), i);
      ++i;
    }
    std::sort(rows.begin(), rows.end());
    std::vector<double> values;
    std::vector<double> rarities;
    for (std::size_t k = 0; k < rows.size(); ++k) {
      if (k == 0 || rows[k].first != rows[k - 1].first) {
        values.push_back(column[static_cast<std::size_t>(rows[k].second)]);
        rarities.push_back(0);
      }
      rarities.back() -= weights(rows[k].second);
    }
    values = selected(values, rising_order(rarities));
    return {input, Eigen::VectorXd::Map(values.data(), std::ssize(values))};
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
