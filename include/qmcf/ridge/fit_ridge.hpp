#pragma once

#include <qmcf/features/detail/shifted_operator.hpp>
#include <qmcf/ridge/accumulator.hpp>
#include <qmcf/ridge/iterative.hpp>
#include <utility>

namespace qmcf {

namespace detail {

/// Sparse features are too many to factorise, so their fit iterates until it has converged.
template <SparseMap Map, Rows X>
LinearFit fit_sparse_fully(std::string_view where, const Map& map, const X& x, const Targets& targets,
                           const RidgeOptions& options) {
  constexpr Index most_iterations = 10000;
  IterativeFit end = fit_sparse(where, map, x, targets,
                                {.lambda = options.lambda,
                                 .intercept = options.intercept,
                                 .max_iterations = most_iterations,
                                 .progress = options.progress});
  if (end.status == Status::cancelled) cancel(where);
  if (end.status != Status::converged) fail_singular(where, options.lambda);
  return std::move(end.fit);
}

/// The accumulator's own steps, except that nothing needs the sums afterwards, so they are centred in place. If a
/// feature's mean has cost them their digits, a second pass sums about the means.
template <Real T>
NormalEquations equations_of_rows(std::string_view where, const FeatureOperator<T>& features, const Targets& targets,
                                  FeatureKind kind, const RidgeOptions& options) {
  const auto pass = [&](const FeatureOperator<T>& columns) {
    RidgeSums<T> sums;
    sums.add(where, columns, targets, options.progress);
    return normal_equations(std::move(sums.products).total(), sums.shift, kind, options.intercept);
  };
  NormalEquations system = pass(features);
  if (!system.off_centre_feature()) return system;
  const Eigen::VectorXd shifts = std::exchange(system, {}).feature_means;
  system = pass(ShiftedOperator<T, T>(features, shifts));
  system.feature_means += shifts;
  return system;
}

}  // namespace detail

/// Ridge regression on the map's features, which are computed in blocks and never held whole.
///
/// x is n x d, dense or sparse, and y has n rows and one column per output. A weight of k counts a row k times.
/// For M features it costs n M^2 + M^3 / 3 operations beside the map's, and about 4 M^2 bytes. A feature whose
/// mean dwarfs its variation, as a time stamp's can, costs a second pass.
///
/// With a `BinningMap` it iterates instead, in time and memory that are linear in rows x grids, and lambda must be
/// positive. Only `uncertainty` makes that a direct fit.
///
/// Throws std::invalid_argument if the shapes disagree, an entry is not finite, lambda or a weight is negative, no
/// weight is positive, or M is past `limits::direct_order`. Throws std::runtime_error if lambda is too small to solve
/// with, and `Cancelled` if the progress callback says so.
template <FeatureMap Map, Rows X, DenseRows Y, detail::SampleWeights W>
[[nodiscard]] RidgeModel<Map> fit_ridge(const Map& map, const X& x, const Y& y, const W& weights,
                                        const RidgeOptions& options = {}) {
  const std::string_view where = "fit_ridge";
  detail::check_non_negative(where, "lambda", options.lambda);
  if constexpr (detail::SparseMap<Map>) {
    if (!options.uncertainty) {
      const detail::Targets targets(where, x.rows(), y, weights);
      return {map, detail::fit_sparse_fully(where, map, x, targets, options)};
    }
  }
  detail::check_direct_order(where, detail::real_columns(map));
  const auto& rows = detail::stored(x);
  const detail::MapOperator features(where, map, detail::view_of(rows));
  const detail::Targets targets(where, x.rows(), y, weights);
  detail::check_has_rows(where, targets.total_weight());
  return {map, detail::solve_directly(where,
                                      detail::equations_of_rows<typename Map::Scalar>(where, features, targets,
                                                                                      detail::kind_of<Map>, options),
                                      options)};
}

/// The same with equal weights.
template <FeatureMap Map, Rows X, DenseRows Y>
[[nodiscard]] RidgeModel<Map> fit_ridge(const Map& map, const X& x, const Y& y, const RidgeOptions& options = {}) {
  return fit_ridge(map, x, y, detail::Unweighted{}, options);
}

}  // namespace qmcf
