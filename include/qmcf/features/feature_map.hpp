#pragma once

#include <qmcf/core/checks.hpp>

namespace qmcf {

/// Takes rows of `inputs()` numbers to rows of `features()`. `transform` is called from several threads at once.
template <class M>
concept FeatureMap = std::copy_constructible<M> && Real<typename M::Scalar> &&
    requires(const M& map, const Matrix<typename M::Scalar>& x) {
  { map.inputs() } -> std::convertible_to<Index>;
  { map.features() } -> std::convertible_to<Index>;
  { map.transform(x).rows() } -> std::convertible_to<Index>;
};

struct MapOptions {
  Index inputs = 0;      ///< Columns of x.
  Index features = 512;  ///< Columns of the result.
};

namespace detail {

/// Whether a map has a `check_domain` for the solvers to call before they start, so that its errors name the row.
template <class Map>
inline constexpr bool has_domain = false;

inline void check_map_options(std::string_view where, const MapOptions& options) {
  check_range(where, "inputs", options.inputs, 1);
  check_range(where, "features", options.features, 1, limits::features);
}

inline void check_even(std::string_view where, Index features) {
  if (features % 2 != 0) refuse(where, "features is ", features, "; it must be even, as CosSin features come in pairs");
}

}  // namespace detail
}  // namespace qmcf
