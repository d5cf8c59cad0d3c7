#pragma once

#include <qmcf/discrepancy/data.hpp>
#include <qmcf/discrepancy/detail/sample_error.hpp>
#include <qmcf/discrepancy/global.hpp>
#include <qmcf/points/detail/random.hpp>

namespace qmcf {

struct AdaptOptions {
  Index features = 512;
  Index max_iterations = 100;    ///< On the data discrepancy.
  Index sample_iterations = 60;  ///< Then on real pairs of rows, with the weights too. These take most of the time.
  std::uint64_t seed = 0;        ///< Of the choice of rows.
  ProgressCallback progress{};   ///< Cancelling throws `Cancelled`.
};

namespace detail {

/// Random rows about their medians, and the same with far-out values pulled in, so that they cannot stretch a
/// covariance.
template <class View>
std::pair<Eigen::MatrixXd, Eigen::MatrixXd> centred_sample(const Gaussian& kernel, const View& x, Index count,
                                                           std::uint64_t seed) {
  using MatrixXd = DeferredMatrix<View>;
  using VectorXd = DeferredVector<View>;
  const Indices chosen = random_prefix(x.rows(), count, RandomStream(seed));
  MatrixXd sample(count, x.cols());
  MatrixXd tamed(count, x.cols());
  for (Index j = 0; j < x.cols(); ++j) {
    for (Index i = 0; i < count; ++i) sample(i, j) = x(chosen(i), j);
    VectorXd sorted = sample.col(j);
    std::sort(sorted.data(), sorted.data() + count);
    const double reach = std::max(2 * kernel.sigma(j), 2 * (sorted(count - 1 - count / 10) - sorted(count / 10)));
    sample.col(j) = (sample.col(j).array() - sorted(count / 2)).min(1e4 * reach).max(-1e4 * reach);
    tamed.col(j) = sample.col(j).cwiseMin(reach).cwiseMax(-reach);
  }
  return {std::move(sample), std::move(tamed)};
}

/// Learns frequencies and weights on real pairs, and keeps the iterate that does best on rows that it did not see.
template <Real T>
void refine_on_sample(const Gaussian& kernel, const Eigen::MatrixXd& sample, const Eigen::MatrixXd& basis,
                      const AdaptOptions& options, Eigen::MatrixXd& w, Eigen::VectorXd& weights) {
  using VectorXd = DeferredVector<T>;
  const Index held = sample.rows() / 5;
  const SampleError<T> check(kernel, sample.topRows(held));
  const SampleError<T> error(kernel, sample.bottomRows(sample.rows() - held));
  const FrequencySteps<Deferred<double, T>> steps{w, basis};
  const Index s = w.rows();
  const auto weights_at = [s](const VectorXd& x) -> VectorXd {
    return x.tail(s).array().exp() / static_cast<double>(s);
  };

  const auto objective = [&](const VectorXd& x, VectorXd& gradient) {
    if (x.cwiseAbs().maxCoeff() > 20) return infeasible;
    const auto e = error(steps.frequencies(x), weights_at(x), true);
    if (e.value <= 0) return infeasible;
    gradient.resize(x.size());
    gradient.head(steps.size()) = steps.gradient(e.frequency_gradient) / e.value;
    gradient.tail(s) = e.log_weight_gradient / e.value;
    return std::log(e.value);
  };
  double best = check(w, weights, false).value;
  Index best_at = 0;
  const auto proceed = [&](const Iterate& now) {
    const double value = check(steps.frequencies(now.x), weights_at(now.x), false).value;
    if (value < best) {
      best = value;
      best_at = now.iterations;
      w = steps.frequencies(now.x);
      weights = weights_at(now.x);
    }
    report("adapted_fourier_map", options.progress, {"sample", now.iterations, options.sample_iterations, best});
    return now.iterations < best_at + 10;
  };
  DirectionsOf<Lbfgs> directions;
  minimise(objective, VectorXd::Zero(steps.size() + s), {options.sample_iterations, 1e-5, 0.1, proceed}, directions);
}

}  // namespace detail

/// CosSin features for the same Gaussian kernel, but several times as accurate on data like x. The generator's points
/// are aligned with x's principal axes and folded onto a half-space, and then frequencies and weights are learned.
template <Real Scalar = double, std::same_as<Gaussian> K, PointGenerator Generator, DenseRows X>
[[nodiscard]] FourierMap<Scalar> adapted_fourier_map(const K& kernel, const Generator& generator, const X& x,
                                                     const AdaptOptions& options = {}) {
  constexpr std::string_view where = "adapted_fourier_map";
  constexpr Index max_rows = 4320;  // Twelve groups to learn from and three to check on.
  constexpr Index least_rows_to_refine = 200;
  detail::check_map_options(where, {kernel.coordinates(x.cols()), options.features});
  detail::check_range(where, "features", options.features, 2, limits::direct_order);
  detail::check_even(where, options.features);
  detail::check_range(where, "x.rows()", x.rows(), 1);
  detail::check_range(where, "max_iterations", options.max_iterations, 0);
  detail::check_range(where, "sample_iterations", options.sample_iterations, 0);
  const auto& rows = detail::stored(x);
  detail::check_finite(where, "x", detail::view_of(rows));

  Eigen::MatrixXd points = detail::points_past_origin(where, generator, options.features / 2, x.cols());
  detail::fold_onto_upper_half(points, 0);
  const auto [sample, tamed] =
      detail::centred_sample(kernel, detail::view_of(rows), std::min(x.rows(), max_rows), options.seed);
  const DataDiscrepancy<K> discrepancy{kernel, tamed};
  const auto proceed = [&](const Progress& progress) {
    detail::report(where, options.progress, progress);
    return true;
  };
  OptimizeResult best = optimize_global(discrepancy, detail::multiply(K{1.0}.frequencies(points), discrepancy.axes()),
                                        {.max_iterations = options.max_iterations, .progress = proceed});
  if (options.sample_iterations > 0 && x.rows() >= least_rows_to_refine) {
    detail::refine_on_sample<detail::Deferred<float, K>>(kernel, sample, discrepancy.step_basis(), options,
                                                         best.frequencies, best.weights);
  }
  return FourierMap<Scalar>{std::move(best.frequencies), std::move(best.weights)};
}

}  // namespace qmcf
