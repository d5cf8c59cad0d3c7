#pragma once

#include <qmcf/ridge/detail/targets.hpp>
#include <qmcf/tuning/detail/constants.hpp>
#include <qmcf/tuning/detail/duplicates.hpp>
#include <tuple>
#include <vector>

namespace qmcf::detail {

/// A row of the data that was drawn, with all those equal to it.
template <Real T>
struct Drawn {
  std::uint64_t key;
  Index row;
  T weight;
  T count = 1;
};

/// The rows with the `max_rows` least keys, in that order. Rows with one key are merged.
template <Real T>
std::vector<Drawn<T>> draw_rows(const Targets& targets, Index max_rows, FunctionRef<std::uint64_t(Index)> key_of) {
  const Index n = targets.y().rows();
  const T least_weight = sampling::negligible_weight * targets.total_weight() / static_cast<T>(n);
  std::vector<Drawn<T>> rows;
  const auto merge_and_trim = [&] {
    std::sort(rows.begin(), rows.end(),
              [](const Drawn<T>& a, const Drawn<T>& b) { return std::tie(a.key, a.row) < std::tie(b.key, b.row); });
    std::vector<Drawn<T>> kept;
    for (const Drawn<T>& row : rows) {
      if (!kept.empty() && kept.back().key == row.key) {
        kept.back().weight += row.weight;
        kept.back().count += row.count;
      } else if (std::ssize(kept) < max_rows) {
        kept.push_back(row);
      }
    }
    rows = std::move(kept);
  };
  for (Index i = 0; i < n; ++i) {
    if (targets.weight(i) > least_weight) rows.push_back({key_of(i), i, targets.weight(i)});
    if (std::ssize(rows) == 4 * max_rows) merge_and_trim();
  }
  merge_and_trim();
  return rows;
}

/// A bounded random sample of rows to learn from, in random order, whose weights add up to the number of independent
/// rows that it is worth. So neither copies, nor the unit of the weights, nor a few heavy rows pass for evidence.
template <Real T = double>
struct TrainingSample : WeightedRows {
  T weight_scale = 1;  ///< What the given weights were multiplied by.

  template <Real U>
  TrainingSample(const DenseView<U>& given, const Targets& targets, Index max_rows, std::uint64_t seed) {
    // Drawing by a hash of the row takes all its copies or none, and ignores the order of the data.
    const auto whole_row = [&](Index i) { return hash_of(hash_of(seed, given.row(i)), targets.y().row(i)); };
    std::vector<Drawn<T>> drawn = draw_rows<T>(targets, max_rows, whole_row);
    gather(given, targets, drawn);
    merge_copies(drawn, originals_of<T>(x, y));
    gather(given, targets, drawn);

    const bool discrete = are_discrete<T>(x);
    const Vector<T> counts =
        Vector<T>::NullaryExpr(rows(), [&](Index i) { return drawn[static_cast<std::size_t>(i)].count; });
    if (repeat_by_chance<T>(x, y, counts, discrete)) {
      drawn = draw_rows<T>(targets, max_rows, [&](Index i) { return RandomStream(seed).bits(i); });
    } else if (!discrete) {  // New rows will have new inputs, so equal ones become neighbours, which a split keeps
                             // together.
      for (Drawn<T>& row : drawn) row.key = hash_of(seed, given.row(row.row));
      std::stable_sort(drawn.begin(), drawn.end(), [](const Drawn<T>& a, const Drawn<T>& b) { return a.key < b.key; });
    }
    gather(given, targets, drawn);
    weight_scale = effective_rows(weights.sum(), weights.squaredNorm(), rows()) / weights.sum();
    weights *= weight_scale;
  }

 private:
  static void merge_copies(std::vector<Drawn<T>>& drawn, const std::vector<Index>& originals) {
    for (std::size_t i = 0; i < drawn.size(); ++i) {
      Drawn<T>& original = drawn[static_cast<std::size_t>(originals[i])];
      if (&original == &drawn[i]) continue;
      original.weight += drawn[i].weight;
      original.count += std::exchange(drawn[i].count, 0);
    }
    std::erase_if(drawn, [](const Drawn<T>& row) { return row.count == 0; });
  }

  template <Real U>
  void gather(const DenseView<U>& given, const Targets& targets, const std::vector<Drawn<T>>& drawn) {
    x.resize(std::ssize(drawn), given.cols());
    y.resize(rows(), targets.y().cols());
    weights.resize(rows());
    for_each_column(x, [&](Index j) {
      for (Index i = 0; const Drawn<T>& row : drawn) x(i++, j) = given(row.row, j);
    });
    for (Index i = 0; const Drawn<T>& row : drawn) {
      for (Index j = 0; j < y.cols(); ++j) y(i, j) = targets.y()(row.row, j);
      weights(i++) = row.weight;
    }
  }
};

}  // namespace qmcf::detail
