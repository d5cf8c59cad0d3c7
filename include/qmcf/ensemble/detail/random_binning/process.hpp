#pragma once

#include <qmcf/ensemble/detail/grids/ranked_rows.hpp>
#include <qmcf/ensemble/detail/parallel_map.hpp>
#include <qmcf/ensemble/detail/random_binning/grid_sampler.hpp>
#include <qmcf/ensemble/detail/random_binning/kernel.hpp>

namespace qmcf::detail {

template <Real T>
using WeightedGrids = std::vector<std::pair<Grid, T>>;

/// A Gaussian process for one score on a random binning kernel, under Laplace's approximation for classes.
///
/// It learns the grids' weights by MacKay's fixed point of the marginal likelihood: with u = inv(K) y, a weight moves
/// by the ratio of |B' u|^2 to its expectation, which draws from the process itself estimate. The first lane of a
/// `Quads` is for the targets, and the other three are for those draws, which also speed up its solver.
template <Real T = float>
class RandomBinningProcess {
  static constexpr Index grids = random_binning::grids;
  static constexpr StoppingRule<T> rough{random_binning::rough_tolerance, random_binning::rough_iterations};
  static constexpr StoppingRule<T> fine{random_binning::fine_tolerance, random_binning::fine_iterations};

 public:
  /// It refers to its arguments. The baseline is 1 x rows.
  RandomBinningProcess(const RankedRows<T>& data, const Matrix<T>& baseline, ProgressTracker& progress)
      : data_(data),
        baseline_(baseline),
        progress_(progress),
        scores_(baseline),
        u_(Quads<T>::Zero(4, data.training_rows)) {}

  /// Starts from some grids, if there are any, or else from fresh ones. Their weights are made to add up to `variance`,
  /// in units of the noise's.
  template <Real U>
  WeightedGrids<T> learn(GridSampler<U>& sampler, WeightedGrids<T> learned, T variance) {
    const Index rounds = learned.empty() ? random_binning::rounds : random_binning::further_rounds;
    while (std::ssize(learned) < grids) learned.emplace_back(sampler.fresh(), 1);
    kernel_.terms = terms_of(std::exchange(learned, {}), RandomStream(sampler.random().bits()));
    scale_weights(variance);
    for (Index round = 0; round < rounds; ++round) {
      newton_step(rough);
      update_kernel(sampler);
    }
    find_mode(random_binning::warm_newton_steps, fine);
    for (const BinningTerm& term : kernel_.terms) learned.emplace_back(term.grid, term.weight);
    return learned;
  }

  /// What the process adds to the baseline, as 1 x validation rows.
  [[nodiscard]] Matrix<T> validation_scores() const { return (scores_ - baseline_).rightCols(data_.validation_rows()); }

  /// The posterior mode for some grids, as a table for each.
  std::vector<CellTable<T>> fit(const WeightedGrids<T>& learned, StoppingRule<T> rule = fine) {
    kernel_.terms = terms_of(learned, RandomStream(1));
    find_mode(random_binning::cold_newton_steps, rule);
    return parallel_map(kernel_.terms, [&](BinningTerm& term) -> CellTable<T> {
      return {std::move(term.grid), std::move(term.numbers), term.weight * term.totals(u_).row(0)};
    });
  }

 private:
  [[nodiscard]] std::vector<BinningTerm> terms_of(const WeightedGrids<T>& some, RandomStream seeds) const {
    return parallel_map(some, [&](const std::pair<Grid, T>& own) -> BinningTerm {
      return {own.first, own.second, seeds.bits(&own - some.data()), data_.ranks};
    });
  }

  void find_mode(Index newton_steps, StoppingRule<T> rule) {
    rule.lanes = 1;
    StoppingRule<T> early = rule;
    early.tolerance *= random_binning::early_slack;
    for (Index left = data_.loss->is_quadratic() ? 1 : newton_steps; left > 0; --left)
      newton_step(left > random_binning::warm_newton_steps ? early : rule);
  }

  void newton_step(StoppingRule<T> rule) {
    const Index n = data_.training_rows;
    Matrix<T> negative_gradient;
    Matrix<T> hessian;
    data_.derivatives(scores_, negative_gradient, hessian);
    Quads<T> roots(4, n);
    for (Index i = 0; i < n; ++i) roots.col(i).setConstant(std::sqrt(hessian(i)));
    Quads<T> b = roots * kernel_.draw(n) + kernel_.signs(n, RandomStream(0));
    for (Index i = 0; i < n; ++i)
      b(0, i) = roots(0, i) * (scores_(i) - baseline_(i) + negative_gradient(i) / hessian(i));
    kernel_.solve(roots, b, u_, rule, progress_);
    scores_ = baseline_ + kernel_.times(u_, data_.rows()).row(0).matrix();
    if (data_.loss->is_quadratic()) noise_ = std::max(lane_dots<T>(b, u_ / roots)(0) / static_cast<T>(n), T{1e-20F});
  }

  /// |B' u|^2 for the targets, and what it would be on average if the kernel were right.
  [[nodiscard]] std::pair<T, T> observed_and_expected(const BinningTerm& term) const {
    const Quads<T> totals = term.totals(u_);
    const Eigen::Array<T, 4, 1> squares = lane_dots<T>(totals, totals);
    return {squares(0) / noise_, squares.template tail<3>().mean()};
  }

  /// Moves each weight, and their sum, by the ratio of observed to expected, and replaces the grids with the least.
  template <Real U>
  void update_kernel(GridSampler<U>& sampler) {
    const T max_variance =
        data_.loss->is_quadratic() ? random_binning::max_quadratic_variance : random_binning::max_logistic_variance;
    std::vector<std::pair<T, std::size_t>> ratios;
    Vector<U> merits(grids);
    const T variance = total_weight();
    T all_observed = 1;
    T all_expected = 1;
    const std::vector<std::pair<T, T>> squares =
        parallel_map(kernel_.terms, [&](const BinningTerm& term) { return observed_and_expected(term); });
    for (BinningTerm& term : kernel_.terms) {
      const auto [observed, expected] = squares[ratios.size()];
      all_observed += term.weight * observed;
      all_expected += term.weight * expected;
      merits(std::ssize(ratios)) = std::max<T>(term.weight * (observed - expected), random_binning::least_merit);
      ratios.emplace_back((term.weight * observed + 1) / (term.weight * expected + 1), ratios.size());
      term.weight *= ratios.back().first;
    }
    std::sort(ratios.begin(), ratios.end());
    const WeightedGrids<T> best = best_candidates(sampler, merits, variance / grids);
    for (std::size_t k = 0; BinningTerm & term : terms_of(best, RandomStream(sampler.random().bits())))
      kernel_.terms[ratios[k++].second] = std::move(term);
    const T wanted = variance * std::pow(all_observed / all_expected, random_binning::over_relaxation);
    scale_weights(std::min(wanted, max_variance));
  }

  void scale_weights(T total) {
    const T factor = total / total_weight();
    for (BinningTerm& term : kernel_.terms) term.weight *= factor;
  }

  /// The most promising of many new grids. Half of those are mutations of the present grids of most merit.
  template <Real U>
  WeightedGrids<T> best_candidates(GridSampler<U>& sampler, const Vector<U>& merits, T weight) const {
    constexpr T tiny = 1e-20F;
    const auto parent = [&] { return static_cast<std::size_t>(sampler.random().pick(merits, 1)[0]); };
    std::vector<Grid> candidates;
    for (std::size_t r = 0; r < random_binning::candidates; ++r)
      candidates.push_back(r % 2 == 0 ? sampler.fresh() : sampler.mutated(kernel_.terms[parent()].grid));
    std::vector<std::pair<T, const Grid*>> order = parallel_map(candidates, [&](const Grid& grid) {
      if ((&grid - candidates.data()) % 8 == 0) progress_.tick();
      const BinningTerm term(grid, 0, 0, data_.ranks);
      const auto [observed, expected] = observed_and_expected(term);
      const T certainty = std::sqrt(static_cast<T>(std::min(term.cells, random_binning::ample_cells)));
      return std::pair(std::log((expected + tiny) / (observed + tiny)) * certainty, &grid);
    });
    std::sort(order.begin(), order.end());
    WeightedGrids<T> best;
    for (std::size_t k = 0; k < random_binning::renewed_grids; ++k) best.emplace_back(*order[k].second, weight);
    return best;
  }

  [[nodiscard]] T total_weight() const {
    T total = 0;
    for (const BinningTerm& term : kernel_.terms) total += term.weight;
    return total;
  }

  const RankedRows<T>& data_;
  const Matrix<T>& baseline_;
  ProgressTracker& progress_;
  Matrix<T> scores_;
  Quads<T> u_;  // 4 x training rows.
  BinningKernel<T> kernel_;
  T noise_ = 1;
};

}  // namespace qmcf::detail
