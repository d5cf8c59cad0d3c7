#pragma once

#include <qmcf/core/types.hpp>

namespace qmcf {

/// One sample, as a kernel receives it.
using Point = Eigen::Ref<const Eigen::VectorXd>;

/// An exact kernel k(x, z). It is called from several threads at once.
template <class K>
concept Kernel = std::copy_constructible<K> && requires(const K& kernel, const Point& x) {
  { kernel(x, x) } -> std::convertible_to<double>;
};

/// A shift-invariant kernel that can sample its spectral density: for d inputs, `frequencies` takes uniform points of
/// `coordinates(d)` dimensions to frequencies of d, one per row.
template <class K>
concept SpectralKernel = Kernel<K> && requires(const K& kernel, const Eigen::MatrixXd& points, Index inputs) {
  { kernel.coordinates(inputs) } -> std::convertible_to<Index>;
  { kernel.frequencies(points) } -> std::convertible_to<Eigen::MatrixXd>;
};

/// One that also knows that density, whose integral is 1. Both the kernel and the density must be even in each input,
/// and fall along it.
template <class K>
concept DensityKernel = SpectralKernel<K> && requires(const K& kernel, const Point& frequency) {
  { kernel.spectral_density(frequency) } -> std::convertible_to<double>;
};

/// A shift-invariant kernel that is the product over inputs j of the even functions `factor(j, x_j - z_j)`.
template <class K>
concept ProductKernel = std::copy_constructible<K> && requires(const K& kernel, Index input, double difference) {
  { kernel.factor(input, difference) } -> std::convertible_to<double>;
};

}  // namespace qmcf
