#pragma once

#include <qmcf/tuning/choose_lambda.hpp>

namespace qmcf {

/// A kernel whose length scales can all be multiplied by a factor.
template <class K>
concept ScalableKernel = SpectralKernel<K> && requires(const K& kernel, double factor) {
  { kernel.scaled(factor) } -> std::convertible_to<K>;
};

/// The options of `choose_bandwidth`.
struct BandwidthOptions {
  Index features = 512;                  ///< Of each map that is tried.
  Criterion criterion = Criterion::gcv;  ///< What the maps are scored by.

  /// Of the kernel's length scales. If empty, the search tries the powers of 4 from 1/1024 to 64, then doubles and
  /// halves the best until the score rises on both sides, and then tries half steps. Each factor costs a pass over the
  /// data.
  std::vector<double> factors{};

  std::vector<double> lambdas{};  ///< As in `LambdaOptions`.
  bool intercept = true;          ///< Whether there is a constant term, which is not penalised.
  ProgressCallback progress{};    ///< Cancelling throws `Cancelled`.
};

/// What `choose_bandwidth` returns.
template <class K>
struct BandwidthChoice {
  K kernel;                            ///< With the best length scales.
  double factor = 1;                   ///< The best one.
  double lambda = 0;                   ///< The best for that factor.
  std::vector<double> factors{};       ///< In rising order.
  std::vector<LambdaChoice> trials{};  ///< One for each factor.
};

namespace detail {

/// The search, given a trial of one factor. The result's kernel is its best factor.
template <Real T = double>
BandwidthChoice<T> search_factors(FunctionRef<LambdaChoice(double)> trial, const BandwidthOptions& options);

/// How many independent rows some data is worth, given its copies and its weights.
template <class View, Real T = double>
T independent_rows(const View& x, const Targets& targets);

}  // namespace detail

/// Chooses a kernel's length scales, up to their ratios, and lambda with them.
///
/// x, y and the weights are as for `fit_ridge`, and so are the errors. Only the ratios of the weights matter, and
/// copies of a row are no evidence. Each factor that is tried costs one pass over the rows and one `choose_lambda`.
template <ScalableKernel K, PointGenerator Generator, Rows X, DenseRows Y, detail::SampleWeights W>
[[nodiscard]] BandwidthChoice<K> choose_bandwidth(const K& kernel, const Generator& generator, const X& x, const Y& y,
                                                  const W& weights, const BandwidthOptions& options = {}) {
  const auto& rows = detail::stored(x);
  const auto& targets = detail::stored(y);
  const double worth =
      detail::independent_rows(detail::view_of(rows), detail::Targets("choose_bandwidth", x.rows(), targets, weights));
  const auto trial = [&](double factor) {
    RidgeAccumulator sums{
        fourier_map(K(kernel.scaled(factor)), generator, {.inputs = x.cols(), .features = options.features})};
    sums.add(rows, targets, weights);
    return detail::score_lambdas(
        detail::equations_of(sums, options.intercept), worth,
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
