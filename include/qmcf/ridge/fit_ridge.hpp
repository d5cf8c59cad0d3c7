#pragma once

#include <qmcf/ridge/accumulator.hpp>

namespace qmcf {

/// Ridge regression on the map's features, which are computed in blocks and never held whole.
/// `y` has one column per output. A weight of k counts a row k times.
template <FeatureMap Map, Rows X, DenseRows Y, detail::SampleWeights W>
[[nodiscard]] RidgeModel<Map> fit_ridge(const Map& map, const X& x, const Y& y, const W& weights,
                                        const RidgeOptions& options = {}) {
  constexpr std::string_view where = "fit_ridge";
  detail::check_non_negative(where, "lambda", options.lambda);
  detail::check_direct_order(where, map);
  const auto& rows = detail::stored(x);
  const detail::FeatureStream features(where, map, detail::view_of(rows));
  const detail::Targets targets(where, x.rows(), y, weights);
  detail::check_has_rows(where, targets.total_weight());

  // The accumulator's own steps, except that nothing needs the sums afterwards, so they are factorised in place.
  detail::RidgeSums<typename Map::Scalar> sums;
  sums.add(where, features, targets, options.progress);
  return detail::solve_directly(
      where, map, detail::normal_equations<Map>(std::move(sums.products).total(), sums.shift, options.intercept),
      options);
}

template <FeatureMap Map, Rows X, DenseRows Y>
[[nodiscard]] RidgeModel<Map> fit_ridge(const Map& map, const X& x, const Y& y, const RidgeOptions& options = {}) {
  return fit_ridge(map, x, y, detail::Unweighted{}, options);
}

}  // namespace qmcf
