#pragma once

#include <qmcf/ensemble/detail/grid.hpp>
#include <qmcf/tuning/detail/weighted_rows.hpp>

namespace qmcf::detail {

/// What a score stands for, and so how it is judged.
enum class Loss {
  squared,   ///< The target itself.
  logistic,  ///< The log odds of the second of two classes.
  softmax,   ///< One score for each class: its log probability, up to a constant.
  spread,    ///< The log of the mean of a positive target.
};

/// Rows that grids are fitted to. Targets and scores have a column for each row.
template <Real T = float>
struct Task {
  Loss loss = Loss::squared;
  Ranks ranks;  ///< Of the inputs, and last of a prediction that was made from them.
  Matrix<T> y;
  Vector<T> weights;
  Index learning = 0;  ///< The rows after so many are held out.

  [[nodiscard]] Index rows() const { return y.cols(); }
  [[nodiscard]] Index outputs() const { return y.rows(); }
  [[nodiscard]] Index held() const { return rows() - learning; }

  /// The same rows, turned so that the `count` before `end` come last and are held out.
  [[nodiscard]] Task rotated(Index end, Index count) const {
    Task result{loss, ranks, y, weights, rows() - count};
    rotate_rows(result.ranks, end);
    rotate_rows(result.weights, end);
    std::rotate(result.y.data(), result.y.data() + end * outputs(), result.y.data() + y.size());
    return result;
  }

  /// Each row's negative gradient, and a curvature with which a Newton step is safe, both times its weight.
  void derivatives(const Matrix<T>& scores, Matrix<T>& pull, Matrix<T>& curvature) const {
    constexpr T least_curvature = 1e-4F;
    constexpr T longest_step = 4;  // A row that is sure and wrong has next to no curvature.
    // Rival classes each take the whole of a step that they should share.
    const T rivalry = loss == Loss::softmax ? T{1.5} : 1;
    if (loss == Loss::squared) {
      pull = y - scores;
      curvature.setOnes(outputs(), rows());
    } else if (loss == Loss::spread) {
      pull = (y.array() * (-scores.array()).exp() - 1).min(2 * longest_step);
      curvature.setOnes(outputs(), rows());
    } else {
      curvature = probabilities(scores);
      pull = y - curvature;
      curvature = (rivalry * curvature.array() * (1 - curvature.array()))
                      .max(pull.array().abs() / longest_step)
                      .max(least_curvature);
    }
    if (outputs() == 1) {  // As vectors, which is several times as fast.
      Vector<T>::Map(pull.data(), rows()).array() *= weights.array();
      Vector<T>::Map(curvature.data(), rows()).array() *= weights.array();
    } else {
      pull *= weights.asDiagonal();
      curvature *= weights.asDiagonal();
    }
  }

  /// What the scores, or their probabilities, leave of the held-out rows' targets.
  [[nodiscard]] Matrix<T> held_misses(const Matrix<T>& scores) const {
    Matrix<T> own = scores.rightCols(held());
    return y.rightCols(held()) - (loss == Loss::squared ? std::move(own) : probabilities(std::move(own)));
  }

  /// The weighted loss of the held-out rows. For classes it is the Brier score, which no single row can sway.
  [[nodiscard]] T held_loss(const Matrix<T>& scores) const {
    Matrix<T> terms;
    if (loss == Loss::spread) {
      const Matrix<T> own = scores.rightCols(held());
      terms = y.rightCols(held()).array() * (-own.array()).exp() + own.array();
    } else {
      terms = held_misses(scores).cwiseAbs2();
    }
    return outputs() == 1 ? Vector<T>::Map(terms.data(), held()).dot(weights.tail(held()))
                          : terms.colwise().sum().dot(weights.tail(held()));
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
