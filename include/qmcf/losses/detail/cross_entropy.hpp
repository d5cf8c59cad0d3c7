#pragma once

#include <numbers>
#include <qmcf/detail/simd/decay.hpp>
#include <qmcf/detail/simd/logistic.hpp>
#include <qmcf/losses/detail/loss.hpp>
#include <qmcf/losses/detail/softmax.hpp>

namespace qmcf::detail {

/// l = -sum y log p, where p = softmax(f). With one score it is the logistic loss: y and f belong to the second of two
/// classes, and the first has the score 0.
template <Real T>
class CrossEntropy final : public Loss<T> {
 public:
  QMCF_KEPT [[nodiscard]] Vector<T> values(const Matrix<T>& y, const Matrix<T>& scores) const override {
    const Matrix<T> logs = log_softmax<T>(scores.transpose(), std::max<Index>(y.rows(), 2));
    return Vector<T>::NullaryExpr(y.cols(), [&](Index i) -> T {
      return y.rows() > 1 ? -logs.row(i).dot(y.col(i)) : -y(i) * logs(i, 1) - (1 - y(i)) * logs(i, 0);
    });
  }

  QMCF_KEPT void derivatives(const Matrix<T>& y, const Matrix<T>& scores, Matrix<T>& negative_gradient,
                             Matrix<T>& hessian) const override {
    hessian = mean(scores);
    negative_gradient = y - hessian;
    hessian.array() *= 1 - hessian.array();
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

  QMCF_KEPT [[nodiscard]] bool is_probabilistic() const override { return true; }
};

template <Real T>
inline constexpr CrossEntropy<T> cross_entropy{};

}  // namespace qmcf::detail
