#pragma once

#include <qmcf/points/detail/random.hpp>
#include <qmcf/ridge/detail/targets.hpp>
#include <qmcf/tuning/detail/weighted_rows.hpp>
#include <tuple>
#include <vector>

namespace qmcf::detail {

/// A bounded random sample of rows to learn a metric from. Equal rows are merged and the weights are scaled to a mean
/// of 1, so neither repeats nor the unit of the weights pass for evidence. Rows are ordered by a hash of their inputs:
/// the order of the data does not matter, and equal inputs are neighbours, which a split can keep together.
struct TrainingSample : WeightedRows {
  double weight_scale = 1;  ///< What the given weights were multiplied by.

  template <class View>
  TrainingSample(const View& given_x, const Targets& targets, Index max_rows, std::uint64_t seed) {
    const auto hash = [](std::uint64_t key, const auto& row) {
      for (Index j = 0; j < row.size(); ++j)
        key = RandomStream(key).bits(row(j) == 0 ? 0 : std::bit_cast<std::uint64_t>(double{row(j)}));
      return key;
    };
    struct Entry {
      std::pair<std::uint64_t, std::uint64_t> key;
      Index row;
      double weight;
    };
    std::vector<Entry> entries;
    const auto merge_and_trim = [&] {
      std::sort(entries.begin(), entries.end(),
                [](const Entry& a, const Entry& b) { return std::tie(a.key, a.row) < std::tie(b.key, b.row); });
      std::vector<Entry> kept;
      for (const Entry& entry : entries) {
        if (!kept.empty() && kept.back().key == entry.key) {
          kept.back().weight += entry.weight;
        } else if (std::ssize(kept) < max_rows) {
          kept.push_back(entry);
        }
      }
      entries = std::move(kept);
    };
    // Rows are drawn by a hash of the whole row, as one of the inputs alone would draw few of them when they repeat.
    for (Index i = 0; i < given_x.rows(); ++i) {
      const std::uint64_t of_x = hash(seed, given_x.row(i));
      if (targets.weight(i) > 0) entries.push_back({{hash(of_x, targets.y().row(i)), of_x}, i, targets.weight(i)});
      if (std::ssize(entries) == 4 * max_rows) merge_and_trim();
    }
    merge_and_trim();
    for (Entry& entry : entries) std::swap(entry.key.first, entry.key.second);
    merge_and_trim();

    x.resize(std::ssize(entries), given_x.cols());
    y.resize(x.rows(), targets.y().cols());
    weights.resize(x.rows());
    for (Index i = 0; const Entry& entry : entries) {
      x.row(i) = given_x.row(entry.row).template cast<double>();
      y.row(i) = targets.y().row(entry.row);
      weights(i++) = entry.weight;
    }
    weight_scale = 1 / weights.mean();
    weights *= weight_scale;
  }

  /// The nearest split at or after `row` that parts no equal inputs, or `row` itself if that is too far.
  [[nodiscard]] Index split_near(Index row) const {
    Index split = row;
    while (split > 0 && split < rows() && x.row(split) == x.row(split - 1)) ++split;
    return 2 * (split - row) < rows() - row ? split : row;
  }
};

}  // namespace qmcf::detail
