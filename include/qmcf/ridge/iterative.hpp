#pragma once

#include <qmcf/core/progress.hpp>
#include <qmcf/ridge/detail/streamed_system.hpp>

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

namespace detail {

struct AnyBlock {
  void operator()(const auto&... /*parts*/) const {}
};

}  // namespace detail

/// A function that, each time it is called with `add`, calls add(x, y) or add(x, y, weights) for the same rows, block
/// by block: `[&](const auto& add) { for (...) add(x_block, y_block); }`.
template <class S>
concept BlockSource = std::invocable<S&, detail::AnyBlock>;

namespace detail {

template <class X, class Y, class W>
auto one_block(const X& x, const Y& y, const W& weights) {
  return [&](const auto& add) { add(x, y, weights); };
}

inline Index checked_rank(std::string_view where, Index features, const IterativeRidgeOptions& options) {
  check_range(where, "features", features, 1, limits::features);
  check_positive(where, "lambda", options.lambda);
  check_non_negative(where, "tolerance", options.tolerance);
  check_range(where, "max_iterations", options.max_iterations, 0);
  check_range(where, "rank", options.rank, 0, limits::direct_order);
  const Index rank = options.rank > 0 ? options.rank : std::min<Index>(2016, (Index{1} << 27) / features);
  check_entries(where, "the preconditioner", features, std::min(rank, features));
  return rank;
}

/// Preconditioned conjugate gradients, for each output on its own but in shared passes.
template <RealFeatureMap Map, class Source, class Team>
IterativeRidgeResult<Map> solve_iteratively(const Map& map, Source& source, const IterativeRidgeOptions& options,
                                            const Team& team) {
  constexpr std::string_view where = "fit_ridge_iterative";
  using T = typename Map::Scalar;
  using MatrixXd = DeferredMatrix<Map>;
  using VectorXd = DeferredVector<Map>;
  using ArrayXd = Eigen::ArrayX<Deferred<double, Map>>;
  const double tolerance = options.tolerance > 0 ? options.tolerance : std::same_as<T, float> ? 1e-4 : 1e-8;
  std::optional<NystromPreconditioner<Deferred<double, T>>> preconditioner;
  team.together(
      [&] { preconditioner.emplace(map.features(), checked_rank(where, map.features(), options), options.seed); });
  StreamedSystem system(where, map, source, team);
  system.gather(options.intercept, options.lambda, *preconditioner);

  const auto dots = [](const MatrixXd& a, const MatrixXd& b) -> ArrayXd {
    return a.cwiseProduct(b).colwise().sum().transpose();
  };
  const auto ratios = [](const ArrayXd& a, const ArrayXd& b) -> VectorXd {
    return a.binaryExpr(b, [](double p, double q) { return q > 0 ? p / q : 0; });
  };
  const auto precondition = [&](const MatrixXd& r) {
    MatrixXd z = preconditioner->apply(r);
    team.broadcast(z.data(), z.size());  // Members may round differently, and must not drift apart.
    return z;
  };
  MatrixXd residual = system.moments;
  MatrixXd beta = MatrixXd::Zero(residual.rows(), residual.cols());
  MatrixXd direction = precondition(residual);
  const ArrayXd first_energy = dots(residual, direction);
  ArrayXd energy = first_energy;

  for (Index iteration = 0;; ++iteration) {
    // The preconditioned norm tracks the error of the predictions, which the plain one can understate.
    const VectorXd norms = ratios(dots(residual, residual), dots(system.moments, system.moments)).cwiseSqrt();
    const ArrayXd errors = norms.array().max(ratios(energy.abs(), first_energy).array().sqrt());
    Status status = errors.maxCoeff() <= tolerance ? Status::converged : Status::iteration_limit;
    team.together([&] {
      if (!is_finite(errors.sum())) fail_singular(where, options.lambda);
      if (status != Status::converged && (energy <= 0 || errors <= tolerance).all()) status = Status::stalled;
      if (!may_continue(options.progress, {"conjugate gradients", iteration, options.max_iterations, norms.maxCoeff()}))
        status = Status::cancelled;
    });
    status = static_cast<Status>(team.max(static_cast<Index>(status)));
    if (status != Status::iteration_limit || iteration == options.max_iterations) {
      VectorXd intercept = system.target_means - beta.transpose().lazyProduct(system.feature_means);
      return {Access::make<RidgeModel<Map>>(map, LinearFit{std::move(beta), std::move(intercept)}), norms.maxCoeff(),
              iteration, iteration + 1, status};
    }
    const MatrixXd product = system.times(direction) + system.weight * options.lambda * direction;
    const VectorXd steps = ratios((errors > tolerance).select(energy, 0), dots(direction, product));
    beta += direction * steps.asDiagonal();
    residual -= product * steps.asDiagonal();
    const MatrixXd z = precondition(residual);
    const ArrayXd previous = std::exchange(energy, dots(residual, z));
    direction = z + direction * ratios(energy, previous).asDiagonal();
  }
}

}  // namespace detail

/// The fit of `fit_ridge` without its features x features matrix, for maps too large for that. Check the status.
template <RealFeatureMap Map, BlockSource Source>
[[nodiscard]] IterativeRidgeResult<Map> fit_ridge_iterative(const Map& map, Source&& source,
                                                            const IterativeRidgeOptions& options = {}) {
  return detail::solve_iteratively(map, source, options, detail::Alone{});
}

template <RealFeatureMap Map, Rows X, DenseRows Y, detail::SampleWeights W>
[[nodiscard]] IterativeRidgeResult<Map> fit_ridge_iterative(const Map& map, const X& x, const Y& y, const W& weights,
                                                            const IterativeRidgeOptions& options = {}) {
  return fit_ridge_iterative(map, detail::one_block(detail::stored(x), detail::stored(y), detail::stored(weights)),
                             options);
}

template <RealFeatureMap Map, Rows X, DenseRows Y>
[[nodiscard]] IterativeRidgeResult<Map> fit_ridge_iterative(const Map& map, const X& x, const Y& y,
                                                            const IterativeRidgeOptions& options = {}) {
  return fit_ridge_iterative(map, x, y, detail::Unweighted{}, options);
}

}  // namespace qmcf
