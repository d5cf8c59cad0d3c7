#pragma once

#include <qmcf/losses/detail/loss.hpp>

namespace qmcf::detail {

/// l = f + y exp(-f): the gamma likelihood with a log link, for one positive target.
template <Real T>
class GammaLoss final : public Loss<T> {
 public:
  QMCF_KEPT [[nodiscard]] Vector<T> values(const Matrix<T>& y, const Matrix<T>& scores) const override {
    const auto f = Eigen::ArrayX<T>::Map(scores.data(), scores.size());
    return Eigen::ArrayX<T>::Map(y.data(), y.size()) * (-f).exp() + f;
  }

  QMCF_KEPT void derivatives(const Matrix<T>& y, const Matrix<T>& scores, Matrix<T>& negative_gradient,
                             Matrix<T>& hessian) const override {
    negative_gradient = y.array() * (-scores.array()).exp() - 1;
    hessian.setOnes(y.rows(), y.cols());
  }

  QMCF_KEPT [[nodiscard]] Matrix<T> mean(Matrix<T> scores) const override { return scores.array().exp(); }
};

template <Real T>
inline constexpr GammaLoss<T> gamma_loss{};

}  // namespace qmcf::detail
