#pragma once

#include <qmcf/ensemble/detail/grids/ranked_rows.hpp>
#include <qmcf/ensemble/detail/grids/ranks.hpp>
#include <qmcf/ensemble/detail/task.hpp>
#include <qmcf/losses/detail/cross_entropy.hpp>
#include <qmcf/losses/detail/squared.hpp>
#include <qmcf/resampling/detail/weighted_rows.hpp>

// From weighted rows to what trees and grids are fitted to.
namespace qmcf::detail {

template <Real T>
const Loss<T>* loss_of(const Task& task) {
  return PerTask<const Loss<T>*>{&squared_loss<T>, &cross_entropy<T>}[task];
}

/// The scores of the mean target.
template <Real T>
Vector<T> constant_scores(const Task& task, const WeightedRows& sample) {
  if (std::holds_alternative<Regression>(task)) return Vector<T>::Zero(1);
  return scores_of_rates<T>(sample.y.transpose().lazyProduct(sample.weights));
}

template <Real T>
RankedRows<T> ranked_rows(const Task& task, const std::vector<Warp>& ranking, const WeightedRows& rows,
                          Index training_rows) {
  return {loss_of<T>(task), ranks_of(ranking, rows.x),
          rows.y.rightCols(score_count(task)).transpose().template cast<T>(), rows.weights.cast<T>(), training_rows};
}

}  // namespace qmcf::detail
