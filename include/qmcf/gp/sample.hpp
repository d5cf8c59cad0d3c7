#pragma once

#include <qmcf/gp/detail/process.hpp>
#include <qmcf/ridge/model.hpp>

namespace qmcf {
namespace detail {

/// Matheron's rule: f(x) + mean(x | y - f(X) - e), for a draw f from the prior and e from the noise (Wilson et al.,
/// 2020).
template <Real T = double>
class SamplePath {
 public:
  SamplePath(std::shared_ptr<const Process<T>> process, std::uint64_t seed, Index features);

  [[nodiscard]] Matrix<T> predict(const DenseView<T>& x) const;

  [[nodiscard]] Matrix<T> gradient(const DenseView<T>& x, Index output) const;

 private:
  [[nodiscard]] Matrix<T> centred(const DenseView<T>& x) const;

  std::shared_ptr<const Process<T>> process_;
  RidgeModel<FourierMap<T>> prior_;  // Of x less the first point, so that a time stamp keeps its digits.
  typename Process<T>::Mean update_;
};

}  // namespace detail

/// One function from the posterior of a Gaussian process, as `GpModel::sample` returns it. It is the same function
/// wherever and however often it is asked. An immutable value, safe to share between threads.
class GpSample {
 public:
  /// For `GpModel`.
  explicit GpSample(detail::SamplePath<> path) : path_(std::move(path)) {}

  /// One row per row of x and one column per output. A row costs the model's mean and the sample's features.
  /// Throws std::invalid_argument unless x has the model's inputs and is finite.
  template <DenseRows X>
  [[nodiscard]] Eigen::MatrixXd predict(const X& x) const {
    move_mark_.check("predict");
    return path_.predict(*detail::Doubles(x));
  }

  /// The derivatives of one output in the inputs, in the shape of x.
  template <DenseRows X>
  [[nodiscard]] Eigen::MatrixXd gradient(const X& x, Index output = 0) const {
    move_mark_.check("gradient");
    return path_.gradient(*detail::Doubles(x), output);
  }

  QMCF_VALUE_SEMANTICS(GpSample)

 private:
  detail::SamplePath<> path_;
};

}  // namespace qmcf

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/gp/sample.ipp>
#endif
