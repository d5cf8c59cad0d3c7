#pragma once

#include <qmcf/ensemble/detail/greedy_grids.hpp>
#include <qmcf/ensemble/detail/spread.hpp>
#include <qmcf/tuning/detail/held_out.hpp>

namespace qmcf::detail {

/// Fills in a spread's factors and levels, from some errors over their local sizes. A new row counts as one more of
/// mean weight, which may have the largest.
template <Real T>
void set_levels(Spread<T>& spread, const Vector<T>& factors, const Vector<T>& weights) {
  std::vector<std::pair<T, T>> sorted;
  for (Index i = 0; i < factors.size(); ++i) sorted.emplace_back(factors(i), weights(i));
  std::sort(sorted.begin(), sorted.end());
  spread.factors = spread.levels = factors;
  const T total = weights.sum() + weights.squaredNorm() / weights.sum();
  T below = 0;
  for (Index i = 0; const auto& [factor, weight] : sorted) {
    spread.factors(i) = factor;
    spread.levels(i++) = (below += weight) / total;
  }
}

/// From the guesses for some rows that a member had not seen. The sizes of the errors are themselves learned in folds,
/// so that no row's factor rests on its own error.
template <Real T, Real Cell = float>
Spread<T> learn_spread(Ranks& ranks, const Vector<T>& guess, const Vector<T>& y, const Vector<T>& weights,
                       std::uint64_t seed, Pulse& pulse) {
  constexpr Index least_rows = 50;
  constexpr T least_size = 0.02;  // Of the mean error. An interval of no width would miss by a rounding error.
  constexpr GreedyPlan plan{.least_cuts = 1, .most_cuts = 4, .most_grids = 300, .rate = 0.1F, .penalty = 10};
  Spread<T> spread{rank_warp<T>(guess)};
  const Index n = y.size();
  if (n == 0) return spread;
  const Vector<T> errors = (y - guess).cwiseAbs();
  const T mean = errors.dot(weights) / weights.sum();
  if (n < least_rows || mean <= 0) {
    set_levels(spread, errors, weights);
    return spread;
  }

  write_ranks(spread.guess_ranking, guess.data(), ranks, ranks.cols() - 1);
  const Task<Cell> all{Loss::spread, ranks, (errors.array() / mean + least_size).transpose().template cast<Cell>(),
                       weights.template cast<Cell>(), n};
  const Folds folds(n, 5);
  const auto task_of = [&](Index k) { return all.rotated(folds.end(k), folds.size(k)); };
  std::vector<GreedyGrids<Cell>> fits(static_cast<std::size_t>(folds.count()));
  std::vector<GreedyGrids<Cell>*> each;
  for (GreedyGrids<Cell>& fit : fits) each.push_back(&fit);
  parallel_for(folds.count(), [&](Index k) {
    fits[static_cast<std::size_t>(k)] = GreedyGrids<Cell>::learn(task_of(k), ranks.cols(), Matrix<Cell>::Zero(1, n),
                                                                 plan, RandomStream(~seed).substream(k), pulse);
  });
  GreedyGrids<Cell>::trim(each);

  Vector<T> factors = errors.tail(folds.rows());
  for (Index k = 0; GreedyGrids<Cell> & fit : fits) {
    const Matrix<Cell> logs = fit.held_sums(task_of(k));
    for (Index i = 0; i < logs.size(); ++i) factors(folds.offset(k) + i) /= spread.size_of(logs(i));
    append_rounded(std::move(fit.tables), 1 / spread.table_weight / static_cast<T>(folds.count()),
                   RandomStream(seed).substream(k++), spread.tables);
  }
  set_levels<T>(spread, factors, weights.tail(folds.rows()));
  return spread;
}

}  // namespace qmcf::detail
