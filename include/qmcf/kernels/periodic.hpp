#pragma once

#include <qmcf/kernels/algebra.hpp>

namespace qmcf {

/// Periodic{period, sigma} is exp(-2 sum of sin^2(pi (x - z) / period) / sigma^2) over the inputs (MacKay, 1998). With
/// one input it is scikit-learn's `ExpSineSquared`. The smaller sigma, the more detail one period can have.
///
/// It is a `SpectralKernel` and a `LearnableKernel`. It throws std::invalid_argument unless its numbers are positive
/// and finite, or if vectors of them meet another number of inputs.
class Periodic {
 public:
  /// The same for all the inputs.
  Periodic(double period, double sigma) : period_(name, period, "period"), sigma_(name, sigma) {}

  /// One of each for each input.
  Periodic(Eigen::VectorXd period, Eigen::VectorXd sigma)
      : period_(name, std::move(period), "period"), sigma_(name, std::move(sigma)) {
    period_.check_inputs(sigma_.values().size());
  }

  [[nodiscard]] const Eigen::VectorXd& period() const { return period_.values(); }  ///< One entry, or one per input.
  [[nodiscard]] const Eigen::VectorXd& sigma() const { return sigma_.values(); }    ///< Likewise.

  /// Its value at two points of one size.
  double operator()(const Point& x, const Point& z) const;

  /// The periods, and then the sigmas.
  [[nodiscard]] KernelParameters parameters() const {
    return detail::joined(period_.parameters(), sigma_.parameters());
  }

  /// The kernel with these values of its `parameters`.
  [[nodiscard]] Periodic with_parameters(std::span<const double> values) const;

  /// One for each input.
  [[nodiscard]] Index coordinates(Index inputs) const {
    period_.check_inputs(inputs);
    return inputs;
  }

  /// Each is 2 pi m / period, where the integer m has the chance exp(-1 / sigma^2) I_m(1 / sigma^2).
  [[nodiscard]] Eigen::MatrixXd frequencies(const Eigen::MatrixXd& points) const;

 private:
  static constexpr std::string_view name = "Periodic";

  detail::LengthScales period_;
  detail::LengthScales sigma_;
};

namespace detail {

template <>
inline constexpr bool has_own_tree<Periodic> = true;

template <Real T = double>
KernelTree tree_of(const Periodic& kernel, const KernelInputs& inputs);

template <Real T = double>
SpectralTerms spectrum_of(const Periodic& kernel, const KernelInputs& inputs);

}  // namespace detail
}  // namespace qmcf

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/kernels/periodic.ipp>
#endif
