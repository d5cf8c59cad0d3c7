#pragma once

#include <qmcf/features/detail/orthogonalise.hpp>
#include <qmcf/features/fourier_map.hpp>
#include <qmcf/kernels/rotation_invariant.hpp>

// Yu, Suresh, Choromanski, Holtmann-Rice and Kumar, "Orthogonal Random Features" (NeurIPS 2016), on any generator's
// points.
namespace qmcf {

/// `fourier_map` for many inputs, where no generator is more even than chance. The frequencies are moved a little, so
/// that their second moment is all but exact, which takes out the leading error. With few inputs it is as close as
/// `fourier_map`.
///
/// For s frequencies of d inputs, making it costs about 12 s d min(s, d) operations. It throws what `fourier_map` does.
template <Real Scalar = double, FeatureForm Form = CosSin, RotationInvariantKernel K, PointGenerator Generator>
[[nodiscard]] FourierMap<Scalar, Form> orthogonal_fourier_map(const K& kernel, const Generator& generator,
                                                              const MapOptions& options) {
  const std::string_view where = "orthogonal_fourier_map";
  constexpr Index phases = std::same_as<Form, CosPhase> ? 1 : 0;
  const Index count = detail::checked_frequency_count(where, options, std::same_as<Form, CosSin>);
  detail::check_range(where, "the lesser of the frequencies and the inputs", std::min(count, options.inputs), 1,
                      limits::direct_order);
  Eigen::MatrixXd points =
      detail::points_past_origin(where, generator, count, kernel.coordinates(options.inputs) + phases);
  Eigen::VectorXd offsets = detail::take_last_column_if(phases > 0, points);
  const auto [sigma, stretches] = detail::take_radial_spectrum(kernel, options.inputs, points);
  const Eigen::MatrixXd normal =
      detail::orthogonalised<std::common_type_t<Scalar, double>>(Gaussian{1.0}.frequencies(points));
  return FourierMap<Scalar, Form>(stretches.asDiagonal() * normal * sigma.cwiseInverse().asDiagonal(), {},
                                  std::move(offsets));
}

}  // namespace qmcf
