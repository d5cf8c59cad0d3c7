#pragma once

#include <map>
#include <qmcf/ensemble/detail/encoding/cell_means.hpp>

namespace qmcf::detail {

/// Finds the pairs of categorical columns whose cells predict, for held-out rows, what the single columns leave.
template <Real T = double>
class PairScreen {
  static constexpr Index sweeps = 8;  // Of Gauss-Seidel, for a regression.

 public:
  /// It refers to the sample. The targets y are standardised.
  PairScreen(const WeightedRows& sample, const std::vector<Levels>& categories, Matrix<T> y, RandomStream random)
      : sample_(sample), pairs_(candidates(categories, sample.rows())), y_(std::move(y)), residuals_(y_) {
    if (pairs_.empty()) return;
    folds_ = inner_folds(sample, sample.rows(), random);
    for (const Levels& levels : categories) singles_[levels.input()];
    parallel_for(std::ssize(categories), [&](Index k) {
      const Index column = categories[static_cast<std::size_t>(k)].input();
      singles_.at(column) = held_out_means({column, column});
    });
    for (Index sweep = 0; sweep < sweeps; ++sweep) {
      for (const auto& [column, means] : singles_) regress_out(means, residuals_);
    }
  }

  /// At most `count`, the clearest first.
  [[nodiscard]] std::vector<Crossing> best(Index count) const {
    std::vector<double> doubts(pairs_.size());
    parallel_for(std::ssize(pairs_),
                 [&](Index k) { doubts[static_cast<std::size_t>(k)] = -z_score(pairs_[static_cast<std::size_t>(k)]); });
    std::vector<Index> order = rising_order(doubts);
    std::erase_if(order, [&](Index k) {
      return -doubts[static_cast<std::size_t>(k)] < encoding::z_needed(static_cast<double>(pairs_.size()));
    });
    order.resize(std::min(order.size(), static_cast<std::size_t>(count)));
    return selected(pairs_, order);
  }

 private:
  /// If there are too many to try, those with the most cells, which the trees need most help with.
  [[nodiscard]] static std::vector<Crossing> candidates(const std::vector<Levels>& categories, Index rows) {
    std::vector<Crossing> pairs;
    std::vector<double> smallness;
    for (auto first = categories.begin(); first != categories.end(); ++first) {
      for (auto second = first + 1; second != categories.end(); ++second) {
        const Index cells = first->values().size() * second->values().size();
        if (cells < encoding::min_pair_cells) continue;
        pairs.push_back({first->input(), second->input()});
        smallness.push_back(-static_cast<double>(cells));
      }
    }
    std::vector<Index> order = rising_order(smallness);
    order.resize(
        std::min(order.size(), static_cast<std::size_t>(encoding::screened_rows / std::max<Index>(rows, 1024))));
    return selected(pairs, order);
  }

  [[nodiscard]] Matrix<T> held_out_means(Crossing crossing) const {
    const CellMeans<T> cells(sample_, crossing);
    return cells.cross_fitted(y_, cells.prior_rows(y_), folds_).rightCols(y_.cols());
  }

  void regress_out(const Matrix<T>& means, Matrix<T>& values) const {
    const auto dot = [&](const Matrix<T>& other) -> T {
      return means.cwiseProduct(other).rowwise().sum().dot(sample_.weights);
    };
    if (const T squares = dot(means); squares > 0) values -= dot(values) / squares * means;
  }

  /// Of the agreement between the residuals and what the pair's held-out means add to its columns'.
  [[nodiscard]] T z_score(Crossing pair) const {
    Matrix<T> added = held_out_means(pair);
    for (Index sweep = 0; sweep < sweeps; ++sweep) {
      for (const Index column : {pair.first, pair.second}) regress_out(singles_.at(column), added);
    }
    return agreement(added, residuals_, sample_);
  }

  const WeightedRows& sample_;
  std::vector<Crossing> pairs_;
  std::vector<InnerFold> folds_;
  Matrix<T> y_;
  std::map<Index, Matrix<T>> singles_;  // The held-out means of each column.
  Matrix<T> residuals_;                 // Of y, regressed on those.
};

}  // namespace qmcf::detail
