#pragma once

#include <qmcf/kernels/detail/kernel_tree.hpp>
#include <qmcf/kernels/rotation_invariant.hpp>

// The spectrum of a composed kernel, multiplied out into a sum of products.
namespace qmcf::detail {

/// A kernel at a difference, and its spectral density at a frequency.
struct SpectralDensity {
  SharedFunction<double(const Point&)> kernel_at;
  SharedFunction<double(const Point&)> at;
};

/// A kernel with k(0) = 1, on some columns.
struct SpectralFactor {
  std::vector<Index> columns;
  Index coordinates;
  SharedFunction<Eigen::MatrixXd(const Eigen::MatrixXd&)> frequencies;

  /// The length scales of a rotation-invariant kernel, or else none.
  Eigen::VectorXd sigma{};
  double nu = 0;  ///< Its smoothness, which is 0 for the Gaussian.

  /// For a periodic kernel of one input, the weights of the multiples 0, 1, ... of its lowest frequency.
  std::vector<double> harmonics{};
  double fundamental = 0;

  std::optional<SpectralDensity> density{};
};

struct SpectralTerm {
  double variance = 1;
  std::vector<SpectralFactor> factors{};
};

using SpectralTerms = std::vector<SpectralTerm>;

template <SpectralKernel K>
SpectralFactor factor_of(const K& kernel, const KernelInputs& inputs) {
  const auto frequencies = [kernel](const Eigen::MatrixXd& points) -> Eigen::MatrixXd {
    return kernel.frequencies(points);
  };
  SpectralFactor factor{inputs.columns, kernel.coordinates(inputs.size()), frequencies};
  if constexpr (RotationInvariantKernel<K>) factor.sigma = kernel.sigma();
  if constexpr (std::same_as<K, Matern>) factor.nu = kernel.nu();
  if constexpr (DensityKernel<K>) {
    factor.density = {[kernel, origin = Eigen::VectorXd(Eigen::VectorXd::Zero(inputs.size()))](
                          const Point& u) -> double { return kernel(u, origin); },
                      [kernel](const Point& w) -> double { return kernel.spectral_density(w); }};
  }
  return factor;
}

/// Composed kernels overload it.
template <SpectralKernel K>
SpectralTerms spectrum_of(const K& kernel, const KernelInputs& inputs) {
  return {{1, {factor_of(kernel, inputs)}}};
}

/// A kernel that is spectral, or composed of such.
template <class K>
concept HasSpectrum = requires(const K& kernel, const KernelInputs& inputs) {
  spectrum_of(kernel, inputs);
};

SpectralTerms sum_of(SpectralTerms left, const SpectralTerms& right);

SpectralTerms product_of(const SpectralTerms& left, const SpectralTerms& right);

/// The sum over l of weights(l) cos(frequencies.row(l) u) approximates the kernel at the difference u.
struct SpectralRule {
  Eigen::MatrixXd frequencies;
  Eigen::VectorXd weights;
};

enum class SpectralUse {
  single,  ///< Each frequency gives one feature, so that w and -w differ.
  pairs,   ///< A cosine and a sine each.
  sample,  ///< The same, for a posterior sample, whose variance near the data is all in the spectrum's tail.
};

/// The most that any term takes.
Index coordinates_of(const SpectralTerms& terms);

/// One frequency for each of the points. Each term has a run of them to itself.
template <Real T = double>
SpectralRule spectral_rule(std::string_view where, const SpectralTerms& terms, const Eigen::MatrixXd& points,
                           Index inputs, SpectralUse use);

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/kernels/detail/spectral_terms.ipp>
#endif
