#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <qmcf/detail/random.hpp>
#include <vector>

namespace qmcf::detail {

/// Some amounts over their sum, or zeros if there are none.
template <class Amounts>
Amounts shares_of(const Amounts& amounts) {
  return amounts / (amounts.sum() > 0 ? amounts.sum() : 1);
}

/// A random stream, read in order.
class RandomSequence {
 public:
  explicit RandomSequence(RandomStream stream) : stream_(stream) {}

  std::uint64_t bits() { return stream_.bits(next_++); }
  double uniform() { return stream_.uniform(next_++); }
  Index below(Index bound) { return stream_.below(bound, next_++); }
  double exponential() { return -std::log1p(-uniform()); }

  /// At most `count` distinct indices, drawn in turn in proportion to their chances.
  template <Real T>
  std::vector<Index> pick(const Vector<T>& chances, Index count) {
    std::vector<std::pair<double, Index>> race;
    for (Index j = 0; j < chances.size(); ++j) {
      if (chances(j) > 0) race.emplace_back(exponential() / chances(j), j);
    }
    const auto last = race.begin() + std::min(count, std::ssize(race));
    std::partial_sort(race.begin(), last, race.end());
    std::vector<Index> winners;
    for (auto runner = race.begin(); runner != last; ++runner) winners.push_back(runner->second);
    return winners;
  }

 private:
  RandomStream stream_;
  Index next_ = 0;
};

}  // namespace qmcf::detail
