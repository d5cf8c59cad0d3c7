#pragma once

#include <qmcf/core/progress.hpp>
#include <qmcf/features/detail/cell_matrix.hpp>
#include <qmcf/ridge/detail/blocks.hpp>
#include <qmcf/ridge/detail/team.hpp>
#include <qmcf/ridge/model.hpp>

namespace qmcf {

struct IterativeRidgeOptions {
  double lambda = 1e-6;  ///< Must be positive.
  bool intercept = true;
  Index max_iterations = 200;  ///< Each is one pass over the data, and one more comes before them.
  double tolerance = 0;        ///< Of the relative residual; 0 for 1e-8 with a double map and 1e-4 with a float one.
  Index rank = 0;  ///< Of the preconditioner, which takes 8 x features x rank bytes; 0 for up to 2016 and 1 GiB.
  std::uint64_t seed = 0;
  ProgressCallback progress{};
};

template <FeatureMap Map>
struct IterativeRidgeResult {
  RidgeModel<Map> model;
  double residual = 0;  ///< Of the normal equations, relative to their right-hand side, for the worst output.
  Index iterations = 0;
  Index passes = 0;
  Status status = Status::converged;
};

/// A function that, each time it is called with `add`, calls add(x, y) or add(x, y, weights) for the same rows, block
/// by block: `[&](const auto& add) { for (...) add(x_block, y_block); }`.
template <class S>
concept BlockSource = std::invocable<S&, detail::AnyBlock>;

namespace detail {

struct IterativeFit {
  LinearFit fit;
  double residual;
  Index iterations;
  Status status;
};

template <Real T, Real Sum = double>
IterativeFit conjugate_gradients(Index columns, Blocks<T> blocks, const IterativeRidgeOptions& options,
                                 const Team& team);

template <Real T = double>
IterativeFit fit_cells(std::string_view where, const CellMatrix& z, const Targets& targets,
                       const IterativeRidgeOptions& options);

template <RealFeatureMap Map>
IterativeRidgeResult<Map> result_of(const Map& map, IterativeFit end) {
  return {{map, std::move(end.fit)}, end.residual, end.iterations, end.iterations + 1, end.status};
}

template <RealFeatureMap Map, class Source>
IterativeRidgeResult<Map> solve_iteratively(const Map& map, Source& source, const IterativeRidgeOptions& options,
                                            const Team& team) {
  return result_of(map, conjugate_gradients<typename Map::Scalar>(
                            map.features(), blocks_of("fit_ridge_iterative", map, source), options, team));
}

}  // namespace detail

/// The fit of `fit_ridge` without its features x features matrix, for maps too large for that. Check the status.
///
/// It runs preconditioned conjugate gradients, and each iteration reads the source again. For n rows, M features and a
/// rank r, the first pass costs 2 n M r operations and each later one about two predictions of all the rows.
///
/// Throws what `fit_ridge` does, except that lambda must be positive, M may reach `limits::features`, and cancelling
/// gives a status. Throws std::runtime_error if the source gives other rows on a later pass.
template <RealFeatureMap Map, BlockSource Source>
[[nodiscard]] IterativeRidgeResult<Map> fit_ridge_iterative(const Map& map, Source&& source,
                                                            const IterativeRidgeOptions& options = {}) {
  return detail::solve_iteratively(map, source, options, detail::Team{});
}

/// The same for rows that are in memory. With a `BinningMap` it keeps their cells and needs no preconditioner, and an
/// iteration costs two additions per row and grid.
template <RealFeatureMap Map, Rows X, DenseRows Y, detail::SampleWeights W>
[[nodiscard]] IterativeRidgeResult<Map> fit_ridge_iterative(const Map& map, const X& x, const Y& y, const W& weights,
                                                            const IterativeRidgeOptions& options = {}) {
  if constexpr (detail::Binned<Map>) {
    constexpr std::string_view where = "fit_ridge_iterative";
    const detail::Targets targets(where, x.rows(), y, weights);
    return detail::result_of(map, detail::fit_cells(where, cells_of(where, map, x), targets, options));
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
