#pragma once

#include <qmcf/ensemble/detail/grids/ranked_rows.hpp>
#include <qmcf/ensemble/detail/random_binning/grid_sampler.hpp>
#include <qmcf/ensemble/detail/random_binning/kernel.hpp>

namespace qmcf::detail {

/// A Gaussian process for one score, whose kernel is a weighted sum of random grids. It learns the weights, and which
/// grids to keep, by comparing what each grid finds in the targets with what it finds in draws from the process itself.
///
/// The first lane of a `Quads` is for the targets, and the other three are for draws.
template <Real T = float>
class RandomBinningProcess {
  // Learning needs only rough solutions, as the draws are as rough as the targets.
  static constexpr StoppingRule<T> rough{0.3F, 60};
  static constexpr StoppingRule<T> fine{0.08F, 100};

 public:
  static constexpr Index grids = 128;
  static constexpr Index rounds = 8;

  RandomBinningProcess(const RankedRows<T>& data, const Matrix<T>& start, ProgressTracker& progress)
      : data_(data), start_(start), progress_(progress), scores_(start), u_(Quads<T>::Zero(4, data.training_rows)) {}

  /// Starts from weights that add up to `total`, in units of the noise. Returns the grids, without their rows.
  template <Real U>
  std::vector<std::pair<Grid, T>> learn(GridSampler<U>& sampler, T total) {
    for (Index r = 0; r < grids; ++r) kernel_.terms.push_back(term_of(sampler.fresh(), total / grids, sampler));
    for (Index round = 0; round < rounds; ++round) {
      step(true);
      adapt(sampler);
    }
    converge(2);
    std::vector<std::pair<Grid, T>> learned;
    for (const BinningTerm& term : kernel_.terms) learned.emplace_back(term.grid, term.weight);
    return learned;
  }

  /// What the process adds to the scores of the held-out rows.
  [[nodiscard]] Matrix<T> validation_sums() const { return (scores_ - start_).rightCols(data_.validation()); }

  /// The posterior mean for some grids and their weights.
  std::vector<CellTable<T>> fit(const std::vector<std::pair<Grid, T>>& learned, StoppingRule<T> rule = fine) {
    final_ = rule;
    for (const auto& [grid, weight] : learned) kernel_.terms.emplace_back(grid, weight, 0, data_.ranks);
    converge(5);
    std::vector<CellTable<T>> tables;
    for (BinningTerm& term : kernel_.terms)
      tables.push_back({std::move(term.grid), std::move(term.numbers), term.weight * term.totals(u_).row(0)});
    return tables;
  }

 private:
  template <Real U>
  BinningTerm term_of(Grid grid, T weight, GridSampler<U>& sampler) const {
    return {std::move(grid), weight, sampler.random().bits(), data_.ranks};
  }

  void converge(Index newton_steps) {
    u_.bottomRows(3).setZero();
    for (Index k = 0; k < (data_.loss == Loss::squared ? 1 : newton_steps); ++k) step(false);
  }

  /// One Newton step.
  void step(bool with_draws) {
    const Index n = data_.training_rows;
    Matrix<T> negative_gradient;
    Matrix<T> hessian;
    data_.derivatives(scores_, negative_gradient, hessian);
    Quads<T> roots(4, n);
    for (Index i = 0; i < n; ++i) roots.col(i).setConstant(std::sqrt(hessian(i)));
    Quads<T> b = Quads<T>::Zero(4, n);
    if (with_draws) b = roots * kernel_.draw(n) + kernel_.signs(n, RandomStream(0));
    for (Index i = 0; i < n; ++i) b(0, i) = roots(0, i) * (scores_(i) - start_(i) + negative_gradient(i) / hessian(i));
    kernel_.solve(roots, b, u_, with_draws ? rough : final_, progress_);
    scores_ = start_ + kernel_.times(u_, data_.rows()).row(0).matrix();
    if (data_.loss == Loss::squared) noise_ = std::max(kernel_.dot(b, u_ / roots)(0) / static_cast<T>(n), T{1e-20F});
  }

  /// The squared length of B' u for the targets, and what it would be on average if the kernel were right.
  [[nodiscard]] std::pair<T, T> found_and_expected(const BinningTerm& term) const {
    const Quads<T> totals = term.totals(u_);
    const Eigen::Array<T, 4, 1> squares = kernel_.dot(totals, totals);
    return {squares(0) / noise_, squares.template tail<3>().mean()};
  }

  /// Moves each weight, and their sum, by the ratio of found to expected, and renews the grids with the least.
  template <Real U>
  void adapt(GridSampler<U>& sampler) {
    constexpr T haste = 1.5;  // The sum moves further, as the ratio understates how far off it is.
    const T most_total = data_.loss == Loss::squared ? 30 : 100;  // More would slow the solver.
    std::vector<std::pair<T, std::size_t>> ratios;
    Vector<U> merits(grids);
    const T total = total_weight();
    T all_found = 1;
    T all_expected = 1;
    for (BinningTerm& term : kernel_.terms) {
      const auto [found, expected] = found_and_expected(term);
      all_found += term.weight * found;
      all_expected += term.weight * expected;
      merits(std::ssize(ratios)) = std::max(term.weight * (found - expected), T{1e-3F});
      ratios.emplace_back((term.weight * found + 1) / (term.weight * expected + 1), ratios.size());
      term.weight *= ratios.back().first;
    }
    std::sort(ratios.begin(), ratios.end());
    for (std::size_t k = 0; Grid & grid : best_rivals(sampler, merits))
      kernel_.terms[ratios[k++].second] = term_of(std::move(grid), total / grids, sampler);
    const T factor = std::min(total * std::pow(all_found / all_expected, haste), most_total) / total_weight();
    for (BinningTerm& term : kernel_.terms) term.weight *= factor;
  }

  /// The most promising of many new grids. Half of those are like the present grids of most merit.
  template <Real U>
  std::vector<Grid> best_rivals(GridSampler<U>& sampler, const Vector<U>& merits) const {
    constexpr std::size_t renewed = grids / 4;
    constexpr Index ample_cells = 300;  // A ratio is surer with more cells, up to a point.
    constexpr T tiny = 1e-20F;
    std::vector<Grid> rivals;
    std::vector<std::pair<T, std::size_t>> order;
    for (std::size_t r = 0; r < 8 * renewed; ++r) {
      if (r % 8 == 0) progress_.tick();
      rivals.push_back(
          r % 2 == 0 ? sampler.fresh()
                     : sampler.like(kernel_.terms[static_cast<std::size_t>(sampler.random().pick(merits, 1)[0])].grid));
      const BinningTerm term(rivals.back(), 0, 0, data_.ranks);
      const auto [found, expected] = found_and_expected(term);
      order.emplace_back(
          std::log((expected + tiny) / (found + tiny)) * std::sqrt(static_cast<T>(std::min(term.cells, ample_cells))),
          r);
    }
    std::sort(order.begin(), order.end());
    std::vector<Grid> best;
    for (std::size_t k = 0; k < renewed; ++k) best.push_back(std::move(rivals[order[k].second]));
    return best;
  }

  [[nodiscard]] T total_weight() const {
    T total = 0;
    for (const BinningTerm& term : kernel_.terms) total += term.weight;
    return total;
  }

  const RankedRows<T>& data_;
  const Matrix<T>& start_;
  ProgressTracker& progress_;
  Matrix<T> scores_;
  Quads<T> u_;
  BinningKernel<T> kernel_;
  StoppingRule<T> final_ = fine;
  T noise_ = 1;
};

}  // namespace qmcf::detail
