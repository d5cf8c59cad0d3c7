#pragma once

#include <algorithm>
#include <qmcf/ensemble/detail/grids/grid.hpp>
#include <qmcf/losses/detail/loss.hpp>
#include <qmcf/resampling/detail/index_lists.hpp>

namespace qmcf::detail {

/// The rows that trees and grids are fitted to: the training rows, and after them the validation rows.
template <Real T = float>
struct RankedRows {
  const Loss<T>* loss = nullptr;
  Ranks ranks;  ///< Rows x (inputs + 1). The last column ranks a prediction that was made from the inputs.
  Matrix<T> y;  ///< Scores x rows, like every matrix of scores and derivatives.
  Vector<T> weights;
  Index training_rows = 0;

  [[nodiscard]] Index rows() const { return y.cols(); }
  [[nodiscard]] Index outputs() const { return y.rows(); }
  [[nodiscard]] Index validation_rows() const { return rows() - training_rows; }

  /// The same rows, turned so that the `count` before `end` come last and are the validation rows.
  [[nodiscard]] RankedRows rotated(Index end, Index count) const {
    std::vector<Index> order = range_of(0, rows());
    std::rotate(order.begin(), order.begin() + end, order.end());
    return {loss, select_rows(ranks, order), select_rows(Matrix<T>(y.transpose()), order).transpose(),
            select_rows(weights, order), rows() - count};
  }

  /// The loss's derivatives at every row, times the row's weight, and bounded so that a Newton step is safe.
  void derivatives(const Matrix<T>& scores, Matrix<T>& negative_gradient, Matrix<T>& hessian) const {
    if (outputs() == 1 && loss->is_quadratic()) {  // The commonest case, in one pass.
      negative_gradient.resize(1, rows());
      hessian.resize(1, rows());
      Vector<T>::Map(negative_gradient.data(), rows()) =
          (Vector<T>::Map(y.data(), rows()) - Vector<T>::Map(scores.data(), rows())).cwiseProduct(weights);
      std::copy_n(weights.data(), rows(), hessian.data());
      return;
    }
    loss->derivatives(y, scores, negative_gradient, hessian);
    if (!loss->is_quadratic()) bound_step(negative_gradient, hessian);
    if (outputs() == 1) {  // As vectors, which is several times as fast.
      Vector<T>::Map(negative_gradient.data(), rows()).array() *= weights.array();
      Vector<T>::Map(hessian.data(), rows()).array() *= weights.array();
    } else {
      negative_gradient *= weights.asDiagonal();
      hessian *= weights.asDiagonal();
    }
  }

  /// Scores x validation rows, given the scores of all the rows.
  [[nodiscard]] Matrix<T> validation_residuals(const Matrix<T>& scores) const {
    return y.rightCols(validation_rows()) - loss->mean(scores.rightCols(validation_rows()));
  }

  /// What early stopping minimises: the deviance, or for probabilities Brier's score, which no single row can sway.
  [[nodiscard]] T validation_loss(const Matrix<T>& scores) const {
    const Index count = validation_rows();
    if (!loss->is_probabilistic())
      return 2 * loss->values(y.rightCols(count), scores.rightCols(count)).dot(weights.tail(count));
    const Matrix<T> terms = validation_residuals(scores).cwiseAbs2();
    return outputs() == 1 ? Vector<T>::Map(terms.data(), count).dot(weights.tail(count))
                          : terms.colwise().sum().dot(weights.tail(count));
  }

 private:
  static void bound_step(Matrix<T>& negative_gradient, Matrix<T>& hessian) {
    constexpr T max_step = 4;         // Of one row's own. A row that is sure and wrong has next to no Hessian.
    constexpr T min_hessian = 1e-4F;  // Keeps the working weights of sure rows positive.
    const T damping = hessian.rows() > 1 ? 1.5F : 1;  // A diagonal Hessian lets rival classes each take a whole step.
    negative_gradient = negative_gradient.cwiseMin(2 * max_step);
    hessian = (damping * hessian.array()).max(negative_gradient.array().abs() / max_step).max(min_hessian);
  }
};

}  // namespace qmcf::detail
