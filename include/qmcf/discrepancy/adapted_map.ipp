#pragma once

#include <qmcf/detail/random.hpp>
#include <qmcf/discrepancy/adapted_map.hpp>
#include <qmcf/discrepancy/detail/frequency_steps.hpp>
#include <qmcf/discrepancy/detail/sample_error.hpp>

namespace qmcf::detail {

/// Random rows about their medians, and the same with far-out values pulled in, so that they cannot stretch a
/// covariance.
template <Real T, Real U>
std::pair<Matrix<T>, Matrix<T>> centred_sample(const Gaussian& kernel, const DenseView<U>& x, Index count,
                                               std::uint64_t seed) {
  const Indices chosen = random_prefix(x.rows(), count, RandomStream(seed));
  Matrix<T> sample(count, x.cols());
  Matrix<T> tamed(count, x.cols());
  for (Index j = 0; j < x.cols(); ++j) {
    for (Index i = 0; i < count; ++i) sample(i, j) = x(chosen(i), j);
    Vector<T> sorted = sample.col(j);
    std::sort(sorted.data(), sorted.data() + count);
    const double reach = std::max(2 * kernel.sigma(j), 2 * (sorted(count - 1 - count / 10) - sorted(count / 10)));
    sample.col(j) = (sample.col(j).array() - sorted(count / 2)).min(1e4 * reach).max(-1e4 * reach);
    tamed.col(j) = sample.col(j).cwiseMin(reach).cwiseMax(-reach);
  }
  return {std::move(sample), std::move(tamed)};
}

/// Learns frequencies and weights on real pairs, and keeps the iterate that does best on rows that it did not see.
template <Real T>
void refine_on_sample(const Gaussian& kernel, const Matrix<T>& sample, const Matrix<T>& basis,
                      const AdaptOptions& options, Matrix<T>& w, Vector<T>& weights) {
  const Index held = sample.rows() / 5;
  const SampleError<float, T> check(kernel, sample.topRows(held));
  const SampleError<float, T> training(kernel, sample.bottomRows(sample.rows() - held));
  const FrequencySteps<T> steps{w, basis};
  const Index s = w.rows();
  const auto weights_at = [s](const Vector<T>& x) -> Vector<T> {
    return x.tail(s).array().exp() / static_cast<double>(s);
  };

  const auto objective = [&](const Vector<T>& x, Vector<T>& gradient) {
    if (x.cwiseAbs().maxCoeff() > 20) return infeasible;
    const auto e = training(steps.frequencies(x), weights_at(x), true);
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
  minimise(objective, Vector<T>::Zero(steps.size() + s), {options.sample_iterations, 1e-5, 0.1, proceed}, directions);
}

template <Real U, Real T>
OptimizeResult adapt_frequencies(const Gaussian& kernel, PointSource generator, const DenseView<U>& x,
                                 const AdaptOptions& options) {
  const std::string_view where = "adapted_fourier_map";
  constexpr Index max_rows = 4320;  // Twelve groups to learn from and three to check on.
  constexpr Index least_rows_to_refine = 200;
  check_map_options(where, {kernel.coordinates(x.cols()), options.features});
  check_range(where, "features", options.features, 2, limits::direct_order);
  check_even(where, options.features);
  check_range(where, "x.rows()", x.rows(), 1);
  check_range(where, "max_iterations", options.max_iterations, 0);
  check_range(where, "sample_iterations", options.sample_iterations, 0);
  check_finite(where, "x", x);

  Matrix<T> points = points_past_origin(where, generator, options.features / 2, x.cols());
  fold_onto_upper_half(points, 0);
  const auto [sample, tamed] = centred_sample<T>(kernel, x, std::min(x.rows(), max_rows), options.seed);
  const DataDiscrepancy discrepancy{kernel, tamed};
  const auto proceed = [&](const Progress& progress) {
    report(where, options.progress, progress);
    return true;
  };
  OptimizeResult best = optimize_global(discrepancy, multiply(Gaussian{1.0}.frequencies(points), discrepancy.axes()),
                                        {.max_iterations = options.max_iterations, .progress = to_callback(proceed)});
  if (options.sample_iterations > 0 && x.rows() >= least_rows_to_refine) {
    refine_on_sample<T>(kernel, sample, discrepancy.step_basis(), options, best.frequencies, best.weights);
  }
  return best;
}

#ifdef QMCF_SEPARATE_COMPILATION
template OptimizeResult adapt_frequencies(const Gaussian& kernel, PointSource generator, const DenseView<float>& x,
                                          const AdaptOptions& options);
template OptimizeResult adapt_frequencies(const Gaussian& kernel, PointSource generator, const DenseView<double>& x,
                                          const AdaptOptions& options);
#endif

}  // namespace qmcf::detail
