#pragma once

#include <qmcf/ridge/accumulator.hpp>

namespace qmcf {

/// Ridge regression on the map's features, which are computed in blocks and never held whole.
///
/// x is n x d, dense or sparse, and y has n rows and one column per output. A weight of k counts a row k times.
/// For M features it costs n M^2 + M^3 / 3 operations beside the map's, and about 4 M^2 bytes.
///
/// Throws std::invalid_argument if the shapes disagree, an entry is not finite, lambda or a weight is negative, no
/// weight is positive, or M is past `limits::direct_order`. Throws std::runtime_error if lambda is too small to solve
/// with, and `Cancelled` if the progress callback says so.
template <FeatureMap Map, Rows X, DenseRows Y, detail::SampleWeights W>
[[nodiscard]] RidgeModel<Map> fit_ridge(const Map& map, const X& x, const Y& y, const W& weights,
                                        const RidgeOptions& options = {}) {
  constexpr std::string_view where = "fit_ridge";
  detail::check_non_negative(where, "lambda", options.lambda);
  detail::check_direct_order(where, detail::real_columns(map));
  const auto& rows = detail::stored(x);
  const detail::MapStream features(where, map, detail::view_of(rows));
  const detail::Targets targets(where, x.rows(), y, weights);
  detail::check_has_rows(where, targets.total_weight());

  // The accumulator's own steps, except that nothing needs the sums afterwards, so they are factorised in place.
  detail::RidgeSums<typename Map::Scalar> sums;
  sums.add(where, features, targets, options.progress);
  return {map, detail::solve_directly(where,
                                      detail::normal_equations(std::move(sums.products).total(), sums.shift,
                                                               detail::kind_of<Map>, options.intercept),
                                      options)};
}

/// The same with equal weights.
template <FeatureMap Map, Rows X, DenseRows Y>
[[nodiscard]] RidgeModel<Map> fit_ridge(const Map& map, const X& x, const Y& y, const RidgeOptions& options = {}) {
  return fit_ridge(map, x, y, detail::Unweighted{}, options);
}

}  // namespace qmcf
