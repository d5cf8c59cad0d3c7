#pragma once

#include <qmcf/core/checks.hpp>
#include <qmcf/detail/dense/memory.hpp>
#include <qmcf/features/forms.hpp>

namespace qmcf {

/// Takes rows of `inputs()` numbers to rows of `features()`. `transform` is called from several threads at once.
template <class M>
concept FeatureMap = std::copy_constructible<M> && Real<typename M::Scalar> &&
    requires(const M& map, const Matrix<typename M::Scalar>& x) {
  { map.inputs() } -> std::convertible_to<Index>;
  { map.features() } -> std::convertible_to<Index>;
  { map.transform(x).rows() } -> std::convertible_to<Index>;
};

/// Any map but a complex one.
template <class M>
concept RealFeatureMap = FeatureMap<M> && !requires {
  requires std::same_as<typename M::Form, Complex>;
};

struct MapOptions {
  Index inputs = 0;      ///< Columns of x.
  Index features = 512;  ///< Columns of the result.
};

namespace detail {

/// Whether a map has a `check_domain` for the solvers to call before they start, so that its errors name the row.
template <class Map>
inline constexpr bool has_domain = false;

inline Eigen::VectorXd equal_weights(Index count) {
  return Eigen::VectorXd::Constant(count, 1 / static_cast<double>(count));
}

inline void check_map_options(std::string_view where, const MapOptions& options) {
  check_range(where, "inputs", options.inputs, 1);
  check_range(where, "features", options.features, 1, limits::features);
}

template <class Map, Rows X>
void check_inputs(std::string_view where, const Map& map, const X& x) {
  check_equal(where, "x.cols()", x.cols(), "the map's inputs", map.inputs());
}

/// Uninitialised room for the features of x.
template <class Feature, class Map, Rows X>
Matrix<Feature> allocate_features(const Map& map, const X& x) {
  check_inputs("transform", map, x);
  check_entries("transform", "the features", x.rows(), map.features());
  return fresh_matrix<Feature>(x.rows(), map.features());
}

inline void check_even(std::string_view where, Index features) {
  if (features % 2 != 0) refuse(where, "features is ", features, "; it must be even, as CosSin features come in pairs");
}

}  // namespace detail
}  // namespace qmcf
