#pragma once

#include <qmcf/kernels/matern.hpp>

namespace qmcf {

/// A kernel of the Euclidean length of (x - z) / sigma. Only then does its spectral density stay the same under
/// rotation, so that frequencies may be made orthogonal. `Laplacian` and `Cauchy` are products over the inputs, and
/// are not.
template <class K>
concept RotationInvariantKernel = std::same_as<K, Gaussian> || std::same_as<K, Matern>;

namespace detail {

/// The quantile of the length of a standard normal vector. Matern's radial factor is the root of the same law's
/// inverse.
template <class Policy = MathPolicy>
double chi_quantile(Index degrees, double t) {
  return std::sqrt(static_cast<double>(degrees)) /
         stretch_of(MaternKernel<Policy>(static_cast<double>(degrees) / 2, 1), t);
}

/// The spectrum of such a kernel: normal vectors, each times a stretch, and each input over its length scale.
struct RadialSpectrum {
  Eigen::VectorXd sigma;
  Eigen::VectorXd stretches;
};

/// A Matern kernel takes its stretches from the last coordinate of the points, which is removed.
template <RotationInvariantKernel K>
RadialSpectrum take_radial_spectrum(const K& kernel, Index inputs, Eigen::MatrixXd& points) {
  RadialSpectrum spectrum{kernel.sigma().replicate(inputs / kernel.sigma().size(), 1),
                          Eigen::VectorXd::Ones(points.rows())};
  if constexpr (std::same_as<K, Matern>) {
    spectrum.stretches = apply_quantile([&](double t) { return stretch_of(kernel, t); }, points.rightCols(1));
    points.conservativeResize(Eigen::NoChange, points.cols() - 1);
  }
  return spectrum;
}

}  // namespace detail
}  // namespace qmcf
