#pragma once

#include <qmcf/ensemble/detail/grids/grid.hpp>
#include <qmcf/tuning/detail/weighted_rows.hpp>

namespace qmcf::detail {

/// What a score stands for, and so how it is judged.
enum class Loss {
  squared,    ///< The target itself.
  logistic,   ///< The log odds of the second of two classes.
  softmax,    ///< One score for each class: its log probability, up to a constant.
  intervals,  ///< The log of the mean of a positive target.
};

/// Rows that grids are fitted to. Targets and scores have a column for each row.
template <Real T = float>
struct RankedRows {
  Loss loss = Loss::squared;
  Ranks ranks;  ///< Of the inputs, and last of a prediction that was made from them.
  Matrix<T> y;
  Vector<T> weights;
  Index training_rows = 0;  ///< The rows after so many are held out.

  [[nodiscard]] Index rows() const { return y.cols(); }
  [[nodiscard]] Index outputs() const { return y.rows(); }
  [[nodiscard]] Index validation() const { return rows() - training_rows; }

  /// The same rows, turned so that the `count` before `end` come last and are held out.
  [[nodiscard]] RankedRows rotated(Index end, Index count) const {
    RankedRows result{loss, ranks, y, weights, rows() - count};
    rotate_rows(result.ranks, end);
    rotate_rows(result.weights, end);
    std::rotate(result.y.data(), result.y.data() + end * outputs(), result.y.data() + y.size());
    return result;
  }

  /// Each row's negative gradient, and a curvature with which a Newton step is safe, both times its weight.
  void derivatives(const Matrix<T>& scores, Matrix<T>& negative_gradient, Matrix<T>& hessian) const {
    constexpr T least_curvature = 1e-4F;
    constexpr T longest_step = 4;  // A row that is sure and wrong has next to no curvature.
    // Rival classes each take the whole of a step that they should share.
    const T rivalry = loss == Loss::softmax ? T{1.5} : 1;
    if (loss == Loss::squared) {
      negative_gradient = y - scores;
      hessian.setOnes(outputs(), rows());
    } else if (loss == Loss::intervals) {
      negative_gradient = (y.array() * (-scores.array()).exp() - 1).min(2 * longest_step);
      hessian.setOnes(outputs(), rows());
    } else {
      hessian = probabilities(scores);
      negative_gradient = y - hessian;
      hessian = (rivalry * hessian.array() * (1 - hessian.array()))
                    .max(negative_gradient.array().abs() / longest_step)
                    .max(least_curvature);
    }
    if (outputs() == 1) {  // As vectors, which is several times as fast.
      Vector<T>::Map(negative_gradient.data(), rows()).array() *= weights.array();
      Vector<T>::Map(hessian.data(), rows()).array() *= weights.array();
    } else {
      negative_gradient *= weights.asDiagonal();
      hessian *= weights.asDiagonal();
    }
  }

  /// What the scores, or their probabilities, leave of the held-out rows' targets.
  [[nodiscard]] Matrix<T> validation_residuals(const Matrix<T>& scores) const {
    Matrix<T> own = scores.rightCols(validation());
    return y.rightCols(validation()) - (loss == Loss::squared ? std::move(own) : probabilities(std::move(own)));
  }

  /// The weighted loss of the held-out rows. For classes it is the Brier score, which no single row can sway.
  [[nodiscard]] T validation_loss(const Matrix<T>& scores) const {
    Matrix<T> terms;
    if (loss == Loss::intervals) {
      const Matrix<T> own = scores.rightCols(validation());
      terms = y.rightCols(validation()).array() * (-own.array()).exp() + own.array();
    } else {
      terms = validation_residuals(scores).cwiseAbs2();
    }
    return outputs() == 1 ? Vector<T>::Map(terms.data(), validation()).dot(weights.tail(validation()))
                          : terms.colwise().sum().dot(weights.tail(validation()));
  }

  [[nodiscard]] Matrix<T> probabilities(Matrix<T> scores) const {
    constexpr T surest = 30;  // Keeps clear of subnormal numbers, which are slow.
    if (loss == Loss::logistic) return (1 + (-scores.array()).min(surest).exp()).inverse();
    for (Index i = 0; i < scores.cols(); ++i) scores.col(i).array() -= scores.col(i).maxCoeff();
    scores = scores.array().max(-surest).exp();
    for (Index i = 0; i < scores.cols(); ++i) scores.col(i) /= scores.col(i).sum();
    return scores;
  }
};

}  // namespace qmcf::detail
