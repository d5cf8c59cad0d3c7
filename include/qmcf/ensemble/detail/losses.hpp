#pragma once

#include <qmcf/detail/simd/decay.hpp>
#include <qmcf/detail/simd/logistic.hpp>
#include <qmcf/ensemble/detail/task.hpp>

namespace qmcf::detail {

/// What the parts minimise. Every matrix is scores x rows.
template <Real T>
class Loss {
 public:
  /// For rows of weight 1. The Hessian is diagonal, and large enough to make a Newton step safe.
  virtual void derivatives(const Matrix<T>& y, const Matrix<T>& scores, Matrix<T>& negative_gradient,
                           Matrix<T>& hessian) const = 0;

  /// The inverse link: the mean of the targets that some scores stand for.
  [[nodiscard]] virtual Matrix<T> mean(Matrix<T> scores) const = 0;

  /// What early stopping adds up. For classes this is the Brier score, which no single row can sway.
  QMCF_KEPT [[nodiscard]] virtual Matrix<T> validation_terms(const Matrix<T>& y, Matrix<T> scores) const {
    return (y - mean(std::move(scores))).cwiseAbs2();
  }

  /// If so, one Newton step is exact, and the scale of the noise is free.
  QMCF_KEPT [[nodiscard]] virtual bool is_quadratic() const { return false; }

 protected:
  ~Loss() = default;

  static constexpr T max_step =
      4;  // Of one row's own Newton step. A row that is sure and wrong has next to no Hessian.
};

template <Real T>
class SquaredLoss final : public Loss<T> {
 public:
  QMCF_KEPT void derivatives(const Matrix<T>& y, const Matrix<T>& scores, Matrix<T>& negative_gradient,
                             Matrix<T>& hessian) const override {
    negative_gradient = y - scores;
    hessian.setOnes(y.rows(), y.cols());
  }
  QMCF_KEPT [[nodiscard]] Matrix<T> mean(Matrix<T> scores) const override { return scores; }
  QMCF_KEPT [[nodiscard]] bool is_quadratic() const override { return true; }
};

/// The logistic loss if there is one score, the log odds of the second class. Otherwise the softmax loss.
template <Real T>
class CrossEntropy final : public Loss<T> {
  static constexpr T min_hessian = 1e-4F;    // Keeps the working weights of sure rows positive.
  static constexpr T softmax_damping = 1.5;  // Rival classes each take the whole of a step that they should share.

 public:
  QMCF_KEPT void derivatives(const Matrix<T>& y, const Matrix<T>& scores, Matrix<T>& negative_gradient,
                             Matrix<T>& hessian) const override {
    const T damping = scores.rows() > 1 ? softmax_damping : 1;
    hessian = mean(scores);
    negative_gradient = y - hessian;
    hessian = (damping * hessian.array() * (1 - hessian.array()))
                  .max(negative_gradient.array().abs() / this->max_step)
                  .max(min_hessian);
  }

  QMCF_KEPT [[nodiscard]] Matrix<T> mean(Matrix<T> scores) const override {
    if (scores.rows() == 1) {
      simd::run(simd::Logistic<T>{scores.size(), scores.data()});
      return scores;
    }
    for (Index i = 0; i < scores.cols(); ++i) scores.col(i).array() = scores.col(i).maxCoeff() - scores.col(i).array();
    simd::run(simd::Decay<T>{scores.size(), scores.data(), scores.data(), std::numbers::log2e_v<T>});
    for (Index i = 0; i < scores.cols(); ++i) scores.col(i) *= 1 / scores.col(i).sum();
    return scores;
  }
};

/// The gamma deviance with a log link, for the mean of a positive target. Its Hessian is Fisher's information.
template <Real T>
class GammaLoss final : public Loss<T> {
 public:
  QMCF_KEPT void derivatives(const Matrix<T>& y, const Matrix<T>& scores, Matrix<T>& negative_gradient,
                             Matrix<T>& hessian) const override {
    negative_gradient = (y.array() * (-scores.array()).exp() - 1).min(2 * this->max_step);
    hessian.setOnes(y.rows(), y.cols());
  }
  QMCF_KEPT [[nodiscard]] Matrix<T> mean(Matrix<T> scores) const override { return scores.array().exp(); }
  QMCF_KEPT [[nodiscard]] Matrix<T> validation_terms(const Matrix<T>& y, Matrix<T> scores) const override {
    return y.array() * (-scores.array()).exp() + scores.array();
  }
};

template <Real T>
inline constexpr SquaredLoss<T> squared_loss{};
template <Real T>
inline constexpr CrossEntropy<T> cross_entropy{};
template <Real T>
inline constexpr GammaLoss<T> gamma_loss{};

template <Real T>
const Loss<T>* loss_of(const Task& task) {
  return PerTask<const Loss<T>*>{&squared_loss<T>, &cross_entropy<T>}[task];
}

}  // namespace qmcf::detail
