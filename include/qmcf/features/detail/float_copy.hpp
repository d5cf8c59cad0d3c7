#pragma once

#include <qmcf/features/feature_map.hpp>

namespace qmcf::detail {

/// The most by which a pass in float may be off, as a share of the error that it corrects.
inline constexpr double float_roughness = 2e-3;

/// How much of a ridge fit can be done in float.
struct FloatReach {
  double largest_input = 0;  ///< For passes within `float_roughness`. 0 if there are none.
  bool gram = false;         ///< Whether lambda hides the rounding of a Gram matrix.
};

/// A specialisation may also have an optional `map` in float, for the passes that may be rough.
template <class Map>
struct FloatCopy {
  FloatReach reach;

  FloatCopy(const Map& /*original*/, double /*lambda*/) {}
};

/// Fourier features have a squared norm of the weights' sum, and rounding errors of epsilon times one more than the
/// angle. Being independent, those errors give M features the spectral norm that one has, which must be far below the
/// root of lambda. The errors of a Gram matrix's sums are not independent, and do not shrink with M.
template <FeatureMap Waves>
FloatReach float_reach(const Waves& map, double lambda) {
  constexpr double epsilon = std::numeric_limits<float>::epsilon() / 2;
  constexpr double moderate = 1e12;  // Products of three such numbers are still floats.
  const auto features = static_cast<double>(map.features());
  const double norm = map.weights().sum();
  const double frequency = map.frequencies().norm() / std::sqrt(static_cast<double>(map.frequencies().rows()));
  if (!(lambda > 0 && norm > 1 / moderate && frequency > 1 / moderate && frequency < moderate)) return {};
  const double angle = float_roughness * std::min(1.0, std::sqrt(lambda * features / norm)) / epsilon - 1;
  return {std::max(angle, 0.0) / frequency, lambda > epsilon * norm};
}

}  // namespace qmcf::detail
