#pragma once

#include <qmcf/ensemble/detail/boosting/split_finder.hpp>
#include <qmcf/ensemble/detail/grids/cell_table.hpp>
#include <qmcf/ensemble/detail/progress_tracker.hpp>
#include <span>

namespace qmcf::detail {

struct BoostingOptions {
  Index min_depth;  ///< Each tree draws its depth from this range.
  Index max_depth;
  Index max_trees;
  float learning_rate;
  float l2_penalty;  ///< Is added to each leaf's Hessian.
};

/// The scores of some rows while trees are added, each with a shrunken Newton step in every leaf.
template <Real T = float>
class NewtonBoosting {
 public:
  NewtonBoosting(const RankedRows<T>& data, Matrix<T> baseline, const BoostingOptions& options)
      : data_(data), options_(options), scores_(std::move(baseline)) {
    data_.derivatives(scores_, negative_gradient_, hessian_);
  }

  [[nodiscard]] const Matrix<T>& scores() const { return scores_; }
  [[nodiscard]] const Matrix<T>& negative_gradient() const { return negative_gradient_; }
  [[nodiscard]] const Matrix<T>& hessian() const { return hessian_; }

  /// Fits the leaves to the training rows, and adds them to the scores of all the rows.
  CellTable<T> step(Grid tree) {
    tree.locate(data_.ranks, leaves_);
    std::vector<Code> numbers(static_cast<std::size_t>(tree.keys()), 1);
    Matrix<T> gradient_sums = Matrix<T>::Zero(data_.outputs(), number_cells(numbers) + 1);
    Matrix<T> hessian_sums = gradient_sums;
    const Code* const leaves = leaves_.data();
    for (Index i = 0; data_.outputs() == 1 && i < data_.training_rows; ++i) {
      gradient_sums(leaves[i] + 1) += negative_gradient_(i);
      hessian_sums(leaves[i] + 1) += hessian_(i);
    }
    for (Index i = 0; data_.outputs() > 1 && i < data_.training_rows; ++i) {
      gradient_sums.col(leaves[i] + 1) += negative_gradient_.col(i);
      hessian_sums.col(leaves[i] + 1) += hessian_.col(i);
    }
    CellTable<T> table{std::move(tree), std::move(numbers),
                       options_.learning_rate * gradient_sums.array() / (hessian_sums.array() + options_.l2_penalty)};
    table.add_to(leaves_, scores_);
    data_.derivatives(scores_, negative_gradient_, hessian_);
    return table;
  }

 private:
  const RankedRows<T>& data_;
  BoostingOptions options_;
  Matrix<T> scores_;
  Matrix<T> negative_gradient_;
  Matrix<T> hessian_;
  std::vector<Code> leaves_;  // Of each row, in the latest tree.
};

/// Gradient-boosted oblivious trees.
template <Real T = float>
struct BoostedTrees {
  std::vector<CellTable<T>> trees;
  std::vector<T> losses;  ///< Of the validation rows, at the baseline and after each tree.
  Eigen::VectorXd gains;  ///< Of each input.

  /// Adds trees on the first `inputs` columns until the validation rows have long stopped gaining.
  static BoostedTrees learn(const RankedRows<T>& data, Index inputs, const Matrix<T>& baseline,
                            const BoostingOptions& options, RandomStream stream, ProgressTracker& progress) {
    RandomSequence random(stream);
    HistogramSplitFinder<T> finder(data, inputs, random);
    NewtonBoosting<T> boosted(data, baseline, options);
    BoostedTrees fit{{}, {data.validation_loss(baseline)}, {}};
    for (Index count = 1, best = 0; count <= options.max_trees && count < best + best / 4 + boosting::patience;
         ++count) {
      progress.tick();
      const Index depth = options.min_depth + random.below(options.max_depth - options.min_depth + 1);
      fit.trees.push_back(
          boosted.step(finder.find(boosted.negative_gradient(), boosted.hessian(), depth, options.l2_penalty)));
      fit.losses.push_back(data.validation_loss(boosted.scores()));
      if (fit.losses.back() < fit.losses[static_cast<std::size_t>(best)]) best = count;
    }
    fit.gains = finder.gains();
    return fit;
  }

  /// Early stopping at the length that suits all the folds together. Each alone would follow its rows' luck.
  static void trim(std::span<BoostedTrees> folds) {
    std::size_t longest = 0;
    for (const BoostedTrees& fold : folds) longest = std::max(longest, fold.losses.size());
    std::vector<T> totals(longest);
    for (const BoostedTrees& fold : folds) {
      for (std::size_t k = 0; k < longest; ++k) totals[k] += fold.losses[std::min(k, fold.trees.size())];
    }
    const auto best = static_cast<std::size_t>(std::min_element(totals.begin(), totals.end()) - totals.begin());
    for (BoostedTrees& fold : folds) fold.trees.resize(std::min(best, fold.trees.size()));
  }

  /// What the trees add to the baseline, as scores x validation rows.
  [[nodiscard]] Matrix<T> validation_scores(const RankedRows<T>& data) const {
    return sum_of(trees, data.ranks.bottomRows(data.validation_rows()), data.outputs());
  }

  /// The same trees, with their leaves fitted again to other rows.
  [[nodiscard]] std::vector<CellTable<T>> refit(const RankedRows<T>& data, const Matrix<T>& baseline,
                                                const BoostingOptions& options, ProgressTracker& progress) const {
    NewtonBoosting<T> boosted(data, baseline, options);
    std::vector<CellTable<T>> refitted;
    for (const CellTable<T>& tree : trees) {
      progress.tick();
      refitted.push_back(boosted.step(tree.grid));
    }
    return refitted;
  }
};

}  // namespace qmcf::detail
