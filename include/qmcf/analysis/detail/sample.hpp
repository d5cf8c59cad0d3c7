#pragma once

#include <qmcf/features/detail/basic_maps.hpp>
#include <qmcf/features/detail/map_operator.hpp>
#include <qmcf/features/detail/shifted_operator.hpp>

namespace qmcf::detail {

/// The features of some rows, in double precision whatever the map's.
struct Sample {
  const FeatureOperator<double>& features;
  double epsilon;  ///< Of the map's precision.
};

/// Checks the rows, and returns use(sample).
template <RealFeatureMap Map, Rows X, std::invocable<const Sample&> Use>
auto with_sample(std::string_view where, const Map& map, const X& x, const Use& use) {
  constexpr double epsilon = std::numeric_limits<typename Map::Scalar>::epsilon();
  const auto& rows = stored(x);
  const MapOperator features(where, map, view_of(rows));
  if constexpr (std::same_as<typename Map::Scalar, double>) {
    return use(Sample{features, epsilon});
  } else {
    return use(Sample{ShiftedOperator<double, float>(features), epsilon});
  }
}

/// Refuses an empty or a misshapen sample by its own name.
template <RealFeatureMap Map, Rows X>
void check_sample(std::string_view where, std::string_view name, const Map& map, const X& x) {
  check_not_moved(where, map);
  check_range(where, concat(name, ".rows()"), x.rows(), 1);
  check_equal(where, concat(name, ".cols()"), x.cols(), "the map's inputs", map.inputs());
  check_finite(where, name, view_of(stored(x)));
}

}  // namespace qmcf::detail
