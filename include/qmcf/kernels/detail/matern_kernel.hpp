#pragma once

#include <qmcf/kernels/detail/separable_kernel.hpp>

namespace qmcf::detail {

/// `Policy` is that of Boost's Bessel and gamma functions.
template <class Policy>
class MaternKernel {
 public:
  MaternKernel(double nu, double sigma) : MaternKernel(nu, LengthScales("Matern", sigma)) {}
  MaternKernel(double nu, Eigen::VectorXd sigma) : MaternKernel(nu, LengthScales("Matern", std::move(sigma))) {}

  [[nodiscard]] double nu() const { return nu_; }
  [[nodiscard]] const Eigen::VectorXd& sigma() const { return scales_.values(); }
  [[nodiscard]] MaternKernel scaled(double factor) const { return MaternKernel(nu_, scales_.times(factor)); }

  [[nodiscard]] KernelParameters parameters() const { return scales_.parameters(); }
  [[nodiscard]] MaternKernel with_parameters(std::span<const double> values) const {
    return MaternKernel(nu_, scales_.with_parameters(values));
  }

  double operator()(const Point& x, const Point& z) const;

  [[nodiscard]] KernelProfile profile() const;

  /// One normal coordinate per input, and then one for the radius.
  [[nodiscard]] Index coordinates(Index inputs) const {
    scales_.check_inputs(inputs);
    return inputs + 1;
  }

  [[nodiscard]] Eigen::MatrixXd frequencies(const Eigen::MatrixXd& points) const;

  [[nodiscard]] double spectral_density(const Point& frequency) const;

 private:
  MaternKernel(double nu, LengthScales scales) : nu_(nu), scales_(std::move(scales)) {
    check_positive("Matern", "nu", nu);
  }

  [[nodiscard]] double at_distance(double r) const {
    return r == 0 ? 1 : nu_ > 20 ? as_mixture(r) : as_bessel(std::sqrt(2 * nu_) * r);
  }

  /// Replaces each squared distance by the profile's derivative of some order, which may be 0.
  void apply_profile(KernelProfile::Values s, int order) const;

  [[nodiscard]] double as_bessel(double z) const;

  /// For large nu, where the Bessel form overflows: the mean of exp(-r^2 / 2g) over a gamma-distributed g of mean 1.
  /// The density of log g is nearly normal, so the trapezoidal rule is exact to rounding.
  [[nodiscard]] double as_mixture(double r, int order = 0) const;

  /// sqrt(2 nu / chi^2). It is capped where the angle would have no digits left, so that it stays finite in float.
  [[nodiscard]] double stretch_at(double t) const;

  friend double stretch_of(const MaternKernel& kernel, double t) { return kernel.stretch_at(t); }

  double nu_;
  LengthScales scales_;
};

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/kernels/detail/matern_kernel.ipp>
#endif
