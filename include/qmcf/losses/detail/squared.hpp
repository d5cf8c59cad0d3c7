#pragma once

#include <qmcf/losses/detail/loss.hpp>

namespace qmcf::detail {

/// l = |y - f|^2 / 2.
template <Real T>
class SquaredLoss final : public Loss<T> {
 public:
  QMCF_KEPT [[nodiscard]] Vector<T> values(const Matrix<T>& y, const Matrix<T>& scores) const override {
    if (y.rows() > 1) return (y - scores).colwise().squaredNorm() / 2;
    return (Vector<T>::Map(y.data(), y.size()) - Vector<T>::Map(scores.data(), y.size())).cwiseAbs2() /
           2;  // Vectorised.
  }

  QMCF_KEPT void derivatives(const Matrix<T>& y, const Matrix<T>& scores, Matrix<T>& negative_gradient,
                             Matrix<T>& hessian) const override {
    negative_gradient = y - scores;
    hessian.setOnes(y.rows(), y.cols());
  }

  QMCF_KEPT [[nodiscard]] Matrix<T> mean(Matrix<T> scores) const override { return scores; }
  QMCF_KEPT [[nodiscard]] bool is_quadratic() const override { return true; }
};

template <Real T>
inline constexpr SquaredLoss<T> squared_loss{};

}  // namespace qmcf::detail
