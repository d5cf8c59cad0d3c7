#pragma once

#include <qmcf/ensemble/detail/grid_kernel.hpp>
#include <qmcf/ensemble/detail/grid_source.hpp>
#include <qmcf/ensemble/detail/task.hpp>

namespace qmcf::detail {

/// A Gaussian process for one score, whose kernel is a weighted sum of random grids. It learns the weights, and which
/// grids to keep, by comparing what each grid finds in the targets with what it finds in draws from the process itself.
///
/// The first lane of a `Quads` is for the targets, and the other three are for draws.
template <Real T = float>
class GridProcess {
  // Learning needs only rough solutions, as the draws are as rough as the targets.
  static constexpr Effort<T> rough{0.3F, 60};
  static constexpr Effort<T> fine{0.08F, 100};

 public:
  static constexpr Index grids = 128;
  static constexpr Index rounds = 8;

  GridProcess(const Task<T>& task, const Matrix<T>& start, Pulse& pulse)
      : task_(task), start_(start), pulse_(pulse), scores_(start), u_(Quads<T>::Zero(4, task.learning)) {}

  /// Starts from weights that add up to `total`, in units of the noise. Returns the grids, without their rows.
  template <Real U>
  std::vector<std::pair<Grid, T>> learn(GridSource<U>& source, T total) {
    for (Index r = 0; r < grids; ++r) kernel_.terms.push_back(term_of(source.fresh(), total / grids, source));
    for (Index round = 0; round < rounds; ++round) {
      step(true);
      adapt(source);
    }
    converge(2);
    std::vector<std::pair<Grid, T>> learned;
    for (const GridTerm& term : kernel_.terms) learned.emplace_back(term.grid, term.weight);
    return learned;
  }

  /// What the process adds to the scores of the held-out rows.
  [[nodiscard]] Matrix<T> held_sums() const { return (scores_ - start_).rightCols(task_.held()); }

  /// The posterior mean for some grids and their weights.
  std::vector<CellTable<T>> fit(const std::vector<std::pair<Grid, T>>& learned, Effort<T> effort = fine) {
    final_ = effort;
    for (const auto& [grid, weight] : learned) kernel_.terms.emplace_back(grid, weight, 0, task_.ranks);
    converge(5);
    std::vector<CellTable<T>> tables;
    for (GridTerm& term : kernel_.terms)
      tables.push_back({std::move(term.grid), std::move(term.numbers), term.weight * term.totals(u_).row(0)});
    return tables;
  }

 private:
  template <Real U>
  GridTerm term_of(Grid grid, T weight, GridSource<U>& source) const {
    return {std::move(grid), weight, source.draws().bits(), task_.ranks};
  }

  void converge(Index newton_steps) {
    u_.bottomRows(3).setZero();
    for (Index k = 0; k < (task_.loss == Loss::squared ? 1 : newton_steps); ++k) step(false);
  }

  /// One Newton step.
  void step(bool with_draws) {
    const Index n = task_.learning;
    Matrix<T> pull;
    Matrix<T> curvature;
    task_.derivatives(scores_, pull, curvature);
    Quads<T> roots(4, n);
    for (Index i = 0; i < n; ++i) roots.col(i).setConstant(std::sqrt(curvature(i)));
    Quads<T> b = Quads<T>::Zero(4, n);
    if (with_draws) b = roots * kernel_.draw(n) + kernel_.signs(n, RandomStream(0));
    for (Index i = 0; i < n; ++i) b(0, i) = roots(0, i) * (scores_(i) - start_(i) + pull(i) / curvature(i));
    kernel_.solve(roots, b, u_, with_draws ? rough : final_, pulse_);
    scores_ = start_ + kernel_.times(u_, task_.rows()).row(0).matrix();
    if (task_.loss == Loss::squared) noise_ = std::max(kernel_.dot(b, u_ / roots)(0) / static_cast<T>(n), T{1e-20F});
  }

  /// The squared length of B' u for the targets, and what it would be on average if the kernel were right.
  [[nodiscard]] std::pair<T, T> found_and_expected(const GridTerm& term) const {
    const Quads<T> totals = term.totals(u_);
    const Eigen::Array<T, 4, 1> squares = kernel_.dot(totals, totals);
    return {squares(0) / noise_, squares.template tail<3>().mean()};
  }

  /// Moves each weight, and their sum, by the ratio of found to expected, and renews the grids with the least.
  template <Real U>
  void adapt(GridSource<U>& source) {
    constexpr T haste = 1.5;  // The sum moves further, as the ratio understates how far off it is.
    const T most_total = task_.loss == Loss::squared ? 30 : 100;  // More would slow the solver.
    std::vector<std::pair<T, std::size_t>> ratios;
    Vector<U> merits(grids);
    const T total = total_weight();
    T all_found = 1;
    T all_expected = 1;
    for (GridTerm& term : kernel_.terms) {
      const auto [found, expected] = found_and_expected(term);
      all_found += term.weight * found;
      all_expected += term.weight * expected;
      merits(std::ssize(ratios)) = std::max(term.weight * (found - expected), T{1e-3F});
      ratios.emplace_back((term.weight * found + 1) / (term.weight * expected + 1), ratios.size());
      term.weight *= ratios.back().first;
    }
    std::sort(ratios.begin(), ratios.end());
    for (std::size_t k = 0; Grid & grid : best_rivals(source, merits))
      kernel_.terms[ratios[k++].second] = term_of(std::move(grid), total / grids, source);
    const T factor = std::min(total * std::pow(all_found / all_expected, haste), most_total) / total_weight();
    for (GridTerm& term : kernel_.terms) term.weight *= factor;
  }

  /// The most promising of many new grids. Half of those are like the present grids of most merit.
  template <Real U>
  std::vector<Grid> best_rivals(GridSource<U>& source, const Vector<U>& merits) const {
    constexpr std::size_t renewed = grids / 4;
    constexpr Index ample_cells = 300;  // A ratio is surer with more cells, up to a point.
    constexpr T tiny = 1e-20F;
    std::vector<Grid> rivals;
    std::vector<std::pair<T, std::size_t>> order;
    for (std::size_t r = 0; r < 8 * renewed; ++r) {
      if (r % 8 == 0) pulse_.beat();
      rivals.push_back(
          r % 2 == 0 ? source.fresh()
                     : source.like(kernel_.terms[static_cast<std::size_t>(source.draws().pick(merits, 1)[0])].grid));
      const GridTerm term(rivals.back(), 0, 0, task_.ranks);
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
    for (const GridTerm& term : kernel_.terms) total += term.weight;
    return total;
  }

  const Task<T>& task_;
  const Matrix<T>& start_;
  Pulse& pulse_;
  Matrix<T> scores_;
  Quads<T> u_;
  GridKernel<T> kernel_;
  Effort<T> final_ = fine;
  T noise_ = 1;
};

}  // namespace qmcf::detail
