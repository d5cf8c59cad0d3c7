#pragma once

#include <cmath>
#include <qmcf/core/threads.hpp>
#include <qmcf/kernels/detail/length_scales.hpp>
#include <qmcf/transforms/quantiles.hpp>

namespace qmcf {
namespace detail {

template <QuantileTransform Transform>
Eigen::MatrixXd apply_quantile(const Transform& quantile, Eigen::MatrixXd points) {
  parallel_blocks(points.size(), 4096, [&](Index first, Index count) {
    for (Index i = first; i < first + count; ++i) points(i) = quantile(points(i));
  });
  return points;
}

/// A kernel whose inputs are independent in the spectral density. `Shape` gives it for unit length scales.
template <class Shape>
class SeparableKernel {
 public:
  explicit SeparableKernel(double sigma) : scales_(Shape::name, sigma) {}
  explicit SeparableKernel(Eigen::VectorXd sigma) : scales_(Shape::name, std::move(sigma)) {}

  /// One entry, or one per input.
  [[nodiscard]] const Eigen::VectorXd& sigma() const { return scales_.values(); }
  [[nodiscard]] double sigma(Index input) const { return scales_[input]; }

  /// The same kernel with every length scale multiplied by `factor`.
  [[nodiscard]] SeparableKernel scaled(double factor) const { return SeparableKernel(scales_.times(factor)); }

  double operator()(const Point& x, const Point& z) const { return scales_.of_difference(x, z, Shape{}); }

  [[nodiscard]] double factor(Index input, double difference) const {
    return Shape{}(Eigen::Array<double, 1, 1>(difference / scales_[input]));
  }

  /// With its own digits where the factor is near 1.
  [[nodiscard]] double one_minus_factor(Index input, double difference) const {
    return Shape::deficit(difference / scales_[input]);
  }

  [[nodiscard]] Index coordinates(Index inputs) const {
    scales_.check_inputs(inputs);
    return inputs;
  }

  [[nodiscard]] Eigen::MatrixXd frequencies(const Eigen::MatrixXd& points) const {
    return scales_.divide(apply_quantile(typename Shape::Spectrum{}, points));
  }

 private:
  explicit SeparableKernel(LengthScales scales) : scales_(std::move(scales)) {}

  LengthScales scales_;
};

struct GaussianShape {
  static constexpr std::string_view name = "Gaussian";
  using Spectrum = NormalQuantile;
  double operator()(const auto& u) const { return std::exp(-0.5 * u.square().sum()); }
  static double deficit(double u) { return -std::expm1(-0.5 * u * u); }
};

struct LaplacianShape {
  static constexpr std::string_view name = "Laplacian";
  using Spectrum = CauchyQuantile;
  double operator()(const auto& u) const { return std::exp(-u.abs().sum()); }
  static double deficit(double u) { return -std::expm1(-std::abs(u)); }
};

struct CauchyShape {
  static constexpr std::string_view name = "Cauchy";
  using Spectrum = LaplaceQuantile;
  double operator()(const auto& u) const { return 1 / (1 + u.square()).prod(); }
  static double deficit(double u) { return std::abs(u) < 1 ? u * u / (1 + u * u) : 1 - 1 / (1 + u * u); }
};

}  // namespace detail

// With u = (x - z) / sigma, where sigma is one number or one per input:

/// exp(-|u|^2 / 2). scikit-learn's gamma is 1 / (2 sigma^2).
using Gaussian = detail::SeparableKernel<detail::GaussianShape>;

/// exp(-sum |u_j|): the L1 norm, not the L2.
using Laplacian = detail::SeparableKernel<detail::LaplacianShape>;

/// The product of 1 / (1 + u_j^2).
using Cauchy = detail::SeparableKernel<detail::CauchyShape>;

}  // namespace qmcf
