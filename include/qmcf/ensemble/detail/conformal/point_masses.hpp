#pragma once

#include <map>
#include <qmcf/resampling/detail/weighted_rows.hpp>
#include <qmcf/tuning/detail/constants.hpp>

namespace qmcf::detail {

/// The atoms of a target's distribution, such as zero among claims, or the common values of a count.
///
/// The residuals come from the folds' fits and are normalised, so a quantile that belongs on an atom lands a hair
/// beside it. An interval could then lose the whole atom, however small the miss.
template <Real T>
struct PointMasses {
  Vector<T> values{};
  T reach = 0;  ///< How near a quantile must come, at a row whose errors have the mean size.

  static PointMasses of(const WeightedRows& rows, Index output, T reach) {
    std::map<T, T> weights;
    for (Index i = 0; i < rows.rows(); ++i) weights[rows.y(i, output)] += rows.weights(i);
    const T least = std::max<T>(bounding::min_mass_clusters, bounding::min_mass_share * rows.weights.sum());
    std::erase_if(weights, [&](const auto& entry) { return entry.second < least; });
    PointMasses masses{Vector<T>(std::ssize(weights)), reach};
    for (Index k = 0; const auto& entry : weights) masses.values(k++) = entry.first;
    return masses;
  }

  /// The nearest atom within reach on the quantile's side of the prediction, or else the quantile. So quantiles keep
  /// their order, and an interval that holds the prediction still does.
  [[nodiscard]] T snapped(T quantile, T size, T prediction, T signed_level) const {
    const T side = quantile != prediction ? quantile - prediction : signed_level;
    T nearest = quantile;
    T distance = size * reach;
    for (const T value : values) {
      if (std::abs(value - quantile) < distance && (side < 0 ? value <= prediction : value >= prediction))
        std::tie(nearest, distance) = std::pair(value, std::abs(value - quantile));
    }
    return nearest;
  }
};

}  // namespace qmcf::detail
