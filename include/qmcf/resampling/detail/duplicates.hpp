#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <numeric>
#include <qmcf/detail/random.hpp>
#include <qmcf/resampling/detail/constants.hpp>
#include <qmcf/resampling/detail/row_hash.hpp>
#include <qmcf/resampling/detail/weighted_rows.hpp>
#include <unordered_map>
#include <vector>

// Rows that repeat are evidence if they could do so by chance, and copies if they could not.
namespace qmcf::detail {

/// One column per row of (x, y), in units of the bulk of each input and output, and about its median.
template <Real T>
Matrix<T> comparable_rows(const Matrix<T>& x, const Matrix<T>& y) {
  const Index n = x.rows();
  Matrix<T> columns(n, x.cols() + y.cols());
  for_each_column(columns, [&](Index j) {
    const T* const column = j < x.cols() ? &x(0, j) : &y(0, j - x.cols());
    std::vector<T> sorted(column, column + n);
    const auto ranked = [&](Index k) {
      std::nth_element(sorted.begin(), sorted.begin() + k, sorted.end());
      return sorted[static_cast<std::size_t>(k)];
    };
    T unit = (ranked(n - 1 - n / 6) - ranked(n / 6)) / 2;  // The deviation, for a normal law.
    if (unit <= 0) unit = ranked(n - 1) - ranked(0);
    const T median = ranked(n / 2);
    for (Index i = 0; i < n; ++i)
      columns(i, j) = unit > 0 ? std::clamp((column[i] - median) / unit, T{-1e100}, T{1e100}) : 0;
  });
  return columns.transpose();
}

/// For each of some distinct rows, the first row that it is a rounded or jittered copy of, or else itself.
///
/// Pairs that are close by chance grow at least fourfold when the radius does. So where a radius holds some pairs, and
/// four times that radius hardly more, they are copies.
template <Real T>
std::vector<Index> originals_of(const Matrix<T>& x, const Matrix<T>& y) {
  constexpr T narrowest = 1e-15;  // A unit in the last place.
  const Matrix<T> rows = comparable_rows(x, y);
  const Index n = rows.cols();
  const T root = std::sqrt(static_cast<T>(rows.rows()));
  const Vector<T> direction =
      Vector<T>::NullaryExpr(rows.rows(), [](Index j) { return 2 * RandomStream(0).uniform(j) - 1; }).normalized();
  std::vector<std::pair<T, Index>> line;
  for (Index i = 0; i < n; ++i) line.emplace_back(direction.dot(rows.col(i)), i);
  std::sort(line.begin(), line.end());

  // Past the span of a typical window, pairs would be missed, which would pass for a gap.
  const auto at = [&](Index k) { return line[static_cast<std::size_t>(k)]; };
  const T reach = n <= 4 * sampling::neighbour_window
                      ? sampling::max_copy_distance
                      : std::min(sampling::max_copy_distance, (at(3 * n / 4).first - at(n / 4).first) * 2 *
                                                                  sampling::neighbour_window / static_cast<T>(n));
  struct Pair {
    T distance;
    Index first;
    Index second;
  };
  constexpr Index block = 2048;
  std::vector<std::vector<Pair>> of_blocks(static_cast<std::size_t>(ceil_div(n, block)));
  parallel_blocks(n, block, [&](Index first, Index count) {
    std::vector<Pair> own;
    for (Index k = first; k < first + count; ++k) {
      for (Index l = k + 1; l < std::min(n, k + sampling::neighbour_window); ++l) {
        const T distance = (rows.col(at(k).second) - rows.col(at(l).second)).norm() / root;
        if (distance < reach) own.push_back({distance, at(k).second, at(l).second});
      }
    }
    of_blocks[static_cast<std::size_t>(first / block)] = std::move(own);
  });
  std::vector<Pair> pairs;
  for (const std::vector<Pair>& own : of_blocks) pairs.insert(pairs.end(), own.begin(), own.end());
  const auto within = [&](T radius) {
    return static_cast<T>(
        std::count_if(pairs.begin(), pairs.end(), [&](const Pair& pair) { return pair.distance < radius; }));
  };
  const T least_pairs = std::max(T{3}, static_cast<T>(n) / 100);  // Fewer can be luck, and do no harm.
  T radius = reach / 4;
  for (; radius > narrowest && within(4 * radius) > (1 + sampling::chance_pair_share) * within(radius); radius /= 2) {
  }
  if (radius <= narrowest || within(radius) < least_pairs) radius = 0;

  std::vector<Index> originals(static_cast<std::size_t>(n));
  std::iota(originals.begin(), originals.end(), Index{0});
  const auto original = [&](Index i) -> Index& {
    while (originals[static_cast<std::size_t>(i)] != i) i = originals[static_cast<std::size_t>(i)];
    return originals[static_cast<std::size_t>(i)];
  };
  for (const Pair& pair : pairs) {
    if (pair.distance < radius)
      original(pair.first) = original(pair.second) = std::min(original(pair.first), original(pair.second));
  }
  for (Index i = 0; i < n; ++i) originals[static_cast<std::size_t>(i)] = original(i);
  return originals;
}

/// Whether every input is a whole number or takes few values, so that new rows may well have the inputs of old ones.
template <Real T>
bool are_discrete(const Matrix<T>& x) {
  std::atomic<bool> discrete = true;
  for_each_column(x, [&](Index j) {
    const T* const column = &x(0, j);
    if (!discrete || std::all_of(column, column + x.rows(), [](T value) { return value == std::floor(value); })) return;
    std::vector<T> values(column, column + x.rows());
    std::sort(values.begin(), values.end());
    if (std::unique(values.begin(), values.end()) - values.begin() > std::max(sampling::few_values, x.rows() / 4))
      discrete = false;
  });
  return discrete;
}

/// Whether the repeats of some distinct rows, which stood `counts` times, could have arisen by chance.
///
/// They could if equal inputs also come with different targets, and different inputs often enough with equal targets.
/// They could too if discrete inputs give the same target many times over, as a table without noise does.
template <Real T>
bool repeat_by_chance(const Matrix<T>& x, const Matrix<T>& y, const Vector<T>& counts, bool discrete) {
  const T n = counts.sum();
  if (n == static_cast<T>(x.rows())) return false;
  if (discrete && n >= sampling::many_repeats * static_cast<T>(x.rows())) return true;

  struct Tally {
    T rows = 0;
    Index kinds = 0;
  };
  std::unordered_map<std::uint64_t, Tally> by_input;
  std::unordered_map<std::uint64_t, Tally> by_target;
  by_input.reserve(static_cast<std::size_t>(x.rows()));
  const auto pairs_of = [](T rows) { return rows * (rows - 1) / 2; };
  T equal_rows = 0;
  for (Index i = 0; i < x.rows(); ++i) {
    for (Tally* tally : {&by_input[hash_of(0, x.row(i))], &by_target[hash_of(0, y.row(i))]})
      *tally = {tally->rows + counts(i), tally->kinds + 1};
    equal_rows += pairs_of(counts(i));
  }
  T equal_inputs = 0;
  T equal_targets = 0;
  T repeated = 0;
  T mixed = 0;
  for (const auto& [key, tally] : by_target) equal_targets += pairs_of(tally.rows);
  for (const auto& [key, tally] : by_input) {
    equal_inputs += pairs_of(tally.rows);
    repeated += tally.rows > 1 ? tally.rows : 0;
    mixed += tally.kinds > 1 ? tally.rows : 0;
  }
  const T chance = (equal_targets - equal_rows) / std::max(pairs_of(n) - equal_inputs, T{1});
  return mixed >= sampling::min_mixed_share * repeated &&
         equal_rows <= sampling::max_agreement_ratio * chance * equal_inputs;
}

}  // namespace qmcf::detail
