#pragma once

#include <qmcf/tuning/choose_lambda.hpp>

namespace qmcf {

/// A kernel whose length scales can all be multiplied by a factor.
template <class K>
concept ScalableKernel = SpectralKernel<K> && requires(const K& kernel, double factor) {
  { kernel.scaled(factor) } -> std::convertible_to<K>;
};

struct BandwidthOptions {
  Index features = 512;
  Criterion criterion = Criterion::gcv;

  /// Of the kernel's length scales. If empty, the search doubles and halves them until the score rises on both sides,
  /// and then tries half steps. Each factor costs a pass over the data.
  std::vector<double> factors{};

  std::vector<double> lambdas{};  ///< As in `LambdaOptions`.
  bool intercept = true;
  ProgressCallback progress{};  ///< Cancelling throws `Cancelled`.
};

template <class K>
struct BandwidthChoice {
  K kernel;  ///< With the best length scales.
  double factor = 1;
  double lambda = 0;
  std::vector<double> factors{};       ///< In rising order.
  std::vector<LambdaChoice> trials{};  ///< One for each factor.
};

namespace detail {

/// The search, given a trial of one factor. The result's kernel is its best factor.
template <Real T = double>
BandwidthChoice<T> search_factors(FunctionRef<LambdaChoice(double)> trial, const BandwidthOptions& options);

}  // namespace detail

/// Chooses a kernel's length scales, up to their ratios, and lambda with them.
///
/// x, y and the weights are as for `fit_ridge`, and so are the errors. Each factor that is tried costs one pass over
/// the rows and one `choose_lambda`.
template <ScalableKernel K, PointGenerator Generator, Rows X, DenseRows Y, detail::SampleWeights W>
[[nodiscard]] BandwidthChoice<K> choose_bandwidth(const K& kernel, const Generator& generator, const X& x, const Y& y,
                                                  const W& weights, const BandwidthOptions& options = {}) {
  const auto& rows = detail::stored(x);
  const auto& targets = detail::stored(y);
  const auto trial = [&](double factor) {
    RidgeAccumulator sums{
        fourier_map(K(kernel.scaled(factor)), generator, {.inputs = x.cols(), .features = options.features})};
    sums.add(rows, targets, weights);
    return choose_lambda(sums,
                         {.criterion = options.criterion, .lambdas = options.lambdas, .intercept = options.intercept});
  };
  BandwidthChoice<double> best = detail::search_factors(trial, options);
  return {kernel.scaled(best.factor), best.factor, best.lambda, std::move(best.factors), std::move(best.trials)};
}

/// The same with equal weights.
template <ScalableKernel K, PointGenerator Generator, Rows X, DenseRows Y>
[[nodiscard]] BandwidthChoice<K> choose_bandwidth(const K& kernel, const Generator& generator, const X& x, const Y& y,
                                                  const BandwidthOptions& options = {}) {
  return choose_bandwidth(kernel, generator, x, y, detail::Unweighted{}, options);
}

}  // namespace qmcf

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/tuning/choose_bandwidth.ipp>
#endif
