#pragma once

#include <qmcf/features/detail/same_map.hpp>
#include <qmcf/ridge/detail/blocks.hpp>
#include <qmcf/ridge/detail/communicator.hpp>
#include <qmcf/ridge/detail/iterative_fit.hpp>
#include <qmcf/ridge/detail/toeplitz_fit.hpp>
#include <qmcf/ridge/model.hpp>

namespace qmcf {

/// What `fit_ridge_iterative` returns.
template <FeatureMap Map>
struct IterativeRidgeResult {
  RidgeModel<Map> model;  ///< The fit, which is usable whatever the status.
  double residual = 0;    ///< Of the normal equations, relative to their right-hand side, for the worst output.
  Index iterations = 0;   ///< How many it took.
  Index passes = 0;       ///< How often the source was read.
  Status status = Status::converged;                     ///< Why it stopped.
  Preconditioner preconditioner = Preconditioner::none;  ///< The one that it took.
};

/// A function that, each time it is called with `add`, calls add(x, y) or add(x, y, weights) for the same rows, block
/// by block: `[&](const auto& add) { for (...) add(x_block, y_block); }`.
template <class S>
concept BlockSource = std::invocable<S&, detail::AnyBlock>;

namespace detail {

template <Real T, Real Sum = double>
IterativeFit fit_blocks(const FitSizes& sizes, Blocks<T> blocks, const IterativeRidgeOptions& options,
                        const Communicator& ranks);

template <Real T>
IterativeFit fit_dual(std::string_view where, const AnyProducts& z, Index features, const Targets& targets,
                      const IterativeRidgeOptions& options);

template <SparseMap Map, Rows X>
IterativeFit fit_sparse(std::string_view where, const Map& map, const X& x, const Targets& targets,
                        const IterativeRidgeOptions& options) {
  const auto& rows = stored(x);
  const MapOperator features(where, map, view_of(rows));
  return fit_dual<double>(where, *features.products(ProductUse::vectors), map.features(), targets, options);
}

template <RealFeatureMap Map>
IterativeRidgeResult<Map> result_of(const Map& map, IterativeFit end) {
  return {{map, std::move(end.fit)}, end.residual, end.iterations, end.iterations + 1, end.status, end.preconditioner};
}

/// If the map holds a user's code, `check_map` is given some of the rows before the second pass, or else at the end.
template <RealFeatureMap Map, class Source>
IterativeRidgeResult<Map> solve_iteratively(const Map& map, Source& source, const IterativeRidgeOptions& options,
                                            const Communicator& ranks, FunctionRef<void(const ProbeRows&)> check_map) {
  using T = typename Map::Scalar;
  const std::string_view where = "fit_ridge_iterative";
  check_not_moved(where, map);
  if constexpr (std::same_as<Map, EquispacedMap>) {
    const auto pass = [&](RowsVisitor visit) {
      source([&](const auto& x, const auto& y, const auto&... weights) {
        check_inputs(where, map, x);
        visit(DenseDoubles(x).dense(), Targets(where, x.rows(), y, weights...));
      });
    };
    if (grid_features_of(map).has_fast_path()) {
      IterativeRidgeResult<Map> result = result_of(map, fit_toeplitz(grid_features_of(map), pass, options, ranks));
      result.passes = 1;
      return result;
    }
  }
  std::optional<FloatCopy<Map>> rounded;
  ranks.together([&] { rounded.emplace(map, options.lambda); });
  const FitSizes sizes{known_rows(source), map.inputs(), map.features(), has_raw_columns<Map>, rounded->reach};
  ProbeRows probes;
  Index passes = 0;
  const auto blocks = [&](BlockVisitor<T> visit) {
    if (++passes == 2 && holds_user_code<Map>()) check_map(probes);
    source([&](const auto& x, const auto& y, const auto&... weights) {
      const auto& rows = stored(x);
      const MapOperator features(where, map, view_of(rows));
      const Targets targets(where, x.rows(), y, weights...);
      if (passes == 1) probes = probes.with_block<Map>(view_of(rows));
      const double magnitude = sizes.rows ? 0 : magnitude_of(view_of(rows));  // Rows in memory cannot change.
      if constexpr (std::same_as<T, double> && requires(FloatCopy<Map> copy) { copy.map; }) {
        if (rounded->map && features.largest_input() <= sizes.floats.largest_input) {
          const MapOperator rough(where, *rounded->map, view_of(rows));
          return visit({features, &rough, targets, magnitude});
        }
      }
      visit({features, nullptr, targets, magnitude});
    });
  };
  IterativeFit end = fit_blocks<T>(sizes, blocks, options, ranks);
  if (passes < 2 && holds_user_code<Map>()) check_map(probes);
  return result_of(map, std::move(end));
}

}  // namespace detail

/// The fit of `fit_ridge`, in a time that grows with the features and not with their square. Check the status.
///
/// It runs conjugate gradients. A first pass over the source gathers a preconditioner, and each iteration reads the
/// source again, at about the cost of predicting all its rows. Memory does not grow with the rows, and
/// the default preconditioner takes under 2 GB.
///
/// With an `EquispacedMap` of up to three inputs it reads the source only once, and an iteration is a few FFTs.
///
/// Throws what `fit_ridge` does, except that lambda must be positive, M may reach `limits::features`, and cancelling
/// gives a status, with a constant model if it is during the first pass. Throws std::runtime_error if the source gives
/// other rows on a later pass.
template <RealFeatureMap Map, BlockSource Source>
[[nodiscard]] IterativeRidgeResult<Map> fit_ridge_iterative(const Map& map, Source&& source,
                                                            const IterativeRidgeOptions& options = {}) {
  return detail::solve_iteratively(map, source, options, detail::Communicator{},
                                   [](const detail::ProbeRows& /*probes*/) {});
}

/// The same for rows that are in memory. With a `BinningMap` it keeps their cells and needs no preconditioner, and an
/// iteration costs two additions per row and grid.
template <RealFeatureMap Map, Rows X, DenseRows Y, detail::SampleWeights W>
[[nodiscard]] IterativeRidgeResult<Map> fit_ridge_iterative(const Map& map, const X& x, const Y& y, const W& weights,
                                                            const IterativeRidgeOptions& options = {}) {
  if constexpr (detail::SparseMap<Map>) {
    const std::string_view where = "fit_ridge_iterative";
    const detail::Targets targets(where, x.rows(), y, weights);
    return detail::result_of(map, detail::fit_sparse(where, map, x, targets, options));
  } else {
    return fit_ridge_iterative(map, detail::one_block(detail::stored(x), detail::stored(y), detail::stored(weights)),
                               options);
  }
}

/// The same with equal weights.
template <RealFeatureMap Map, Rows X, DenseRows Y>
[[nodiscard]] IterativeRidgeResult<Map> fit_ridge_iterative(const Map& map, const X& x, const Y& y,
                                                            const IterativeRidgeOptions& options = {}) {
  return fit_ridge_iterative(map, x, y, detail::Unweighted{}, options);
}

}  // namespace qmcf

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/ridge/iterative.ipp>
#endif
