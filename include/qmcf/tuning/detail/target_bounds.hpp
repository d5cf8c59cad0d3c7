#pragma once

#include <numbers>
#include <optional>
#include <qmcf/resampling/detail/weighted_rows.hpp>
#include <qmcf/ridge/detail/targets.hpp>
#include <qmcf/tuning/detail/constants.hpp>

namespace qmcf::detail {

struct Bounds {
  double least = std::numeric_limits<double>::lowest();
  double most = std::numeric_limits<double>::max();
};

/// The least and the greatest target of one output, among the rows that have weight.
inline Bounds extremes_of(const Targets& targets, Index output) {
  Bounds extremes{Bounds{}.most, Bounds{}.least};
  for (Index i = 0; i < targets.y().rows(); ++i) {
    const double y = targets.y()(i, output);
    if (targets.weight(i) > 0) extremes = {std::min(extremes.least, y), std::max(extremes.most, y)};
  }
  return extremes;
}

/// The bounds that one output clearly keeps to: an extreme that is a point mass, or else 0, 1 or 100. Normal
/// errors of the size `rmse` about the `prediction` for some rows must have crossed it several times, had they been
/// free.
template <Real T>
Bounds clear_bounds(const Targets& targets, Index output, const WeightedRows& rows, const Vector<T>& prediction,
                    T rmse) {
  if (rows.rows() < bounding::min_rows) return {};
  const Bounds extremes = extremes_of(targets, output);
  Matrix<T> standard = rows.y.col(output);
  const T deviation = standardise<T>(standard, rows.weights)(0);
  const T mean = rows.y(0, output) - deviation * standard(0);
  const T effect = design_effect(rows.y.col(output) - prediction, rows.weights, rows.memberships);

  const auto is_binding = [&](T bound, T side) {
    if (rmse <= bounding::least_noise * deviation) return false;
    T crossings = 0;
    for (const T value : prediction) crossings += std::erfc(side * (bound - value) / rmse / std::numbers::sqrt2) / 2;
    return crossings >= bounding::min_crossings * std::sqrt(effect);
  };
  const auto is_point_mass = [&](T value) {
    std::vector<Index> equal = range_of(0, rows.rows());
    std::erase_if(equal, [&](Index i) { return rows.y(i, output) != value; });
    const Index clusters =
        rows.memberships.empty() ? std::ssize(equal) : cluster_count(selected(rows.memberships, equal));
    return clusters >= bounding::min_mass_clusters &&
           static_cast<T>(equal.size()) >= bounding::min_mass_share * static_cast<T>(rows.rows());
  };
  const auto bound_on = [&](T side, T extreme) -> std::optional<T> {
    if (is_point_mass(extreme) && is_binding(extreme, side)) return extreme;
    if (side * extreme <= 0 && (is_binding(0, side) || std::abs(mean) < bounding::skewed_mean * deviation)) return 0;
    for (const T whole : {1, 100}) {
      if (side > 0 && extremes.least >= 0 && extreme <= whole && is_binding(whole, side)) return whole;
    }
    return std::nullopt;
  };
  return {bound_on(-1, extremes.least).value_or(Bounds{}.least), bound_on(1, extremes.most).value_or(Bounds{}.most)};
}

}  // namespace qmcf::detail
