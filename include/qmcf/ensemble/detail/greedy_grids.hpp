#pragma once

#include <qmcf/ensemble/detail/cell_table.hpp>
#include <qmcf/ensemble/detail/cut_finder.hpp>
#include <qmcf/ensemble/detail/pulse.hpp>

namespace qmcf::detail {

struct GreedyPlan {
  Index least_cuts;  ///< Each grid draws its number of cuts from this range.
  Index most_cuts;
  Index most_grids;
  float rate;     ///< The share of a Newton step that a grid takes.
  float penalty;  ///< Is added to each cell's curvature.
};

/// Takes Newton steps in the cells of one grid after another, for the rows of a task that are not held out.
template <Real T = float>
class CellSteps {
 public:
  CellSteps(const Task<T>& task, Matrix<T> start, const GreedyPlan& plan)
      : task_(task), plan_(plan), scores_(std::move(start)) {
    task_.derivatives(scores_, pull_, curvature_);
  }

  [[nodiscard]] const Matrix<T>& scores() const { return scores_; }
  [[nodiscard]] const Matrix<T>& pull() const { return pull_; }
  [[nodiscard]] const Matrix<T>& curvature() const { return curvature_; }

  CellTable<T> step(Grid grid) {
    grid.locate(task_.ranks, keys_);
    std::vector<Code> numbers(static_cast<std::size_t>(grid.keys()), 1);
    Matrix<T> pulls = Matrix<T>::Zero(task_.outputs(), number_cells(numbers) + 1);
    Matrix<T> curvatures = pulls;
    const Code* const keys = keys_.data();
    for (Index i = 0; task_.outputs() == 1 && i < task_.learning; ++i) {
      pulls(keys[i] + 1) += pull_(i);
      curvatures(keys[i] + 1) += curvature_(i);
    }
    for (Index i = 0; task_.outputs() > 1 && i < task_.learning; ++i) {
      pulls.col(keys[i] + 1) += pull_.col(i);
      curvatures.col(keys[i] + 1) += curvature_.col(i);
    }
    CellTable<T> table{std::move(grid), std::move(numbers),
                       plan_.rate * pulls.array() / (curvatures.array() + plan_.penalty)};
    table.add_to(keys_, scores_);
    task_.derivatives(scores_, pull_, curvature_);
    return table;
  }

 private:
  const Task<T>& task_;
  const GreedyPlan& plan_;
  Matrix<T> scores_;
  Matrix<T> pull_;
  Matrix<T> curvature_;
  std::vector<Code> keys_;
};

/// A sum of small steps, each on a grid that was cut for what the others had left.
template <Real T = float>
struct GreedyGrids {
  std::vector<CellTable<T>> tables;
  std::vector<T> losses;  ///< Of the held-out rows, at the start and after each table.
  Eigen::VectorXd gains;  ///< Of each input.

  /// Adds grids across the first `inputs` columns until the held-out rows have long stopped gaining.
  static GreedyGrids learn(const Task<T>& task, Index inputs, const Matrix<T>& start, const GreedyPlan& plan,
                           RandomStream random, Pulse& pulse) {
    constexpr Index patience = 60;
    Draws draws(random);
    CutFinder<T> finder(task, inputs, draws);
    CellSteps<T> steps(task, start, plan);
    GreedyGrids fit{{}, {task.held_loss(start)}, {}};
    for (Index count = 1, best = 0; count <= plan.most_grids && count < best + best / 4 + patience; ++count) {
      pulse.beat();
      const Index cuts = plan.least_cuts + draws.below(plan.most_cuts - plan.least_cuts + 1);
      fit.tables.push_back(steps.step(finder.find(steps.pull(), steps.curvature(), cuts, plan.penalty)));
      fit.losses.push_back(task.held_loss(steps.scores()));
      if (fit.losses.back() < fit.losses[static_cast<std::size_t>(best)]) best = count;
    }
    fit.gains = finder.gains();
    return fit;
  }

  /// Trims the folds to the length that suits their held-out rows together. Each alone would follow its rows' luck.
  static void trim(const std::vector<GreedyGrids*>& folds) {
    std::size_t longest = 0;
    for (const GreedyGrids* fold : folds) longest = std::max(longest, fold->losses.size());
    std::vector<T> totals(longest);
    for (const GreedyGrids* fold : folds) {
      for (std::size_t k = 0; k < longest; ++k) totals[k] += fold->losses[std::min(k, fold->tables.size())];
    }
    const auto best = static_cast<std::size_t>(std::min_element(totals.begin(), totals.end()) - totals.begin());
    for (GreedyGrids* fold : folds) fold->tables.resize(std::min(best, fold->tables.size()));
  }

  /// What the tables add to the scores of the held-out rows.
  [[nodiscard]] Matrix<T> held_sums(const Task<T>& task) const {
    return sum_of(tables, task.ranks.bottomRows(task.held()), task.outputs());
  }

  /// The same grids, with their steps taken again for other rows.
  [[nodiscard]] std::vector<CellTable<T>> refit(const Task<T>& task, const Matrix<T>& start, const GreedyPlan& plan,
                                                Pulse& pulse) const {
    CellSteps<T> steps(task, start, plan);
    std::vector<CellTable<T>> refitted;
    for (const CellTable<T>& table : tables) {
      pulse.beat();
      refitted.push_back(steps.step(table.grid));
    }
    return refitted;
  }
};

}  // namespace qmcf::detail
