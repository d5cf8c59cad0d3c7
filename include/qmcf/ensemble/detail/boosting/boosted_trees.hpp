#pragma once

#include <qmcf/ensemble/detail/boosting/split_finder.hpp>
#include <qmcf/ensemble/detail/grids/cell_table.hpp>
#include <qmcf/ensemble/detail/progress_tracker.hpp>

namespace qmcf::detail {

struct BoostingOptions {
  Index min_depth;  ///< Each grid draws its number of cuts from this range.
  Index max_depth;
  Index max_trees;
  float learning_rate;  ///< The share of a Newton step that a grid takes.
  float penalty;        ///< Is added to each cell's curvature.
};

/// Takes Newton steps in the cells of one grid after another, for the rows of a task that are not held out.
template <Real T = float>
class NewtonBoosting {
 public:
  NewtonBoosting(const RankedRows<T>& data, Matrix<T> start, const BoostingOptions& options)
      : data_(data), options_(options), scores_(std::move(start)) {
    data_.derivatives(scores_, negative_gradient_, hessian_);
  }

  [[nodiscard]] const Matrix<T>& scores() const { return scores_; }
  [[nodiscard]] const Matrix<T>& negative_gradient() const { return negative_gradient_; }
  [[nodiscard]] const Matrix<T>& hessian() const { return hessian_; }

  CellTable<T> step(Grid grid) {
    grid.locate(data_.ranks, keys_);
    std::vector<Code> numbers(static_cast<std::size_t>(grid.keys()), 1);
    Matrix<T> gradient_sums = Matrix<T>::Zero(data_.outputs(), number_cells(numbers) + 1);
    Matrix<T> hessian_sums = gradient_sums;
    const Code* const keys = keys_.data();
    for (Index i = 0; data_.outputs() == 1 && i < data_.training_rows; ++i) {
      gradient_sums(keys[i] + 1) += negative_gradient_(i);
      hessian_sums(keys[i] + 1) += hessian_(i);
    }
    for (Index i = 0; data_.outputs() > 1 && i < data_.training_rows; ++i) {
      gradient_sums.col(keys[i] + 1) += negative_gradient_.col(i);
      hessian_sums.col(keys[i] + 1) += hessian_.col(i);
    }
    CellTable<T> table{std::move(grid), std::move(numbers),
                       options_.learning_rate * gradient_sums.array() / (hessian_sums.array() + options_.penalty)};
    table.add_to(keys_, scores_);
    data_.derivatives(scores_, negative_gradient_, hessian_);
    return table;
  }

 private:
  const RankedRows<T>& data_;
  const BoostingOptions& options_;
  Matrix<T> scores_;
  Matrix<T> negative_gradient_;
  Matrix<T> hessian_;
  std::vector<Code> keys_;
};

/// A sum of small steps, each on a grid that was cut for what the others had left.
template <Real T = float>
struct BoostedTrees {
  std::vector<CellTable<T>> tables;
  std::vector<T> losses;  ///< Of the held-out rows, at the start and after each table.
  Eigen::VectorXd gains;  ///< Of each input.

  /// Adds grids across the first `inputs` columns until the held-out rows have long stopped gaining.
  static BoostedTrees learn(const RankedRows<T>& data, Index inputs, const Matrix<T>& start,
                            const BoostingOptions& options, RandomStream stream, ProgressTracker& progress) {
    constexpr Index patience = 60;
    RandomSequence random(stream);
    HistogramSplitFinder<T> finder(data, inputs, random);
    NewtonBoosting<T> steps(data, start, options);
    BoostedTrees fit{{}, {data.validation_loss(start)}, {}};
    for (Index count = 1, best = 0; count <= options.max_trees && count < best + best / 4 + patience; ++count) {
      progress.tick();
      const Index cuts = options.min_depth + random.below(options.max_depth - options.min_depth + 1);
      fit.tables.push_back(steps.step(finder.find(steps.negative_gradient(), steps.hessian(), cuts, options.penalty)));
      fit.losses.push_back(data.validation_loss(steps.scores()));
      if (fit.losses.back() < fit.losses[static_cast<std::size_t>(best)]) best = count;
    }
    fit.gains = finder.gains();
    return fit;
  }

  /// Trims the folds to the length that suits their held-out rows together. Each alone would follow its rows' luck.
  static void trim(const std::vector<BoostedTrees*>& folds) {
    std::size_t longest = 0;
    for (const BoostedTrees* fold : folds) longest = std::max(longest, fold->losses.size());
    std::vector<T> totals(longest);
    for (const BoostedTrees* fold : folds) {
      for (std::size_t k = 0; k < longest; ++k) totals[k] += fold->losses[std::min(k, fold->tables.size())];
    }
    const auto best = static_cast<std::size_t>(std::min_element(totals.begin(), totals.end()) - totals.begin());
    for (BoostedTrees* fold : folds) fold->tables.resize(std::min(best, fold->tables.size()));
  }

  /// What the tables add to the scores of the held-out rows.
  [[nodiscard]] Matrix<T> validation_sums(const RankedRows<T>& data) const {
    return sum_of(tables, data.ranks.bottomRows(data.validation()), data.outputs());
  }

  /// The same grids, with their steps taken again for other rows.
  [[nodiscard]] std::vector<CellTable<T>> refit(const RankedRows<T>& data, const Matrix<T>& start,
                                                const BoostingOptions& options, ProgressTracker& progress) const {
    NewtonBoosting<T> steps(data, start, options);
    std::vector<CellTable<T>> refitted;
    for (const CellTable<T>& table : tables) {
      progress.tick();
      refitted.push_back(steps.step(table.grid));
    }
    return refitted;
  }
};

}  // namespace qmcf::detail
