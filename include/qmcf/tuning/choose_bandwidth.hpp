#pragma once

#include <map>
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

/// Chooses a kernel's length scales, up to their ratios, and lambda with them.
template <ScalableKernel K, PointGenerator Generator, Rows X, DenseRows Y, detail::SampleWeights W>
[[nodiscard]] BandwidthChoice<K> choose_bandwidth(const K& kernel, const Generator& generator, const X& x, const Y& y,
                                                  const W& weights, const BandwidthOptions& options = {}) {
  constexpr std::string_view where = "choose_bandwidth";
  constexpr Index max_trials = 24;
  for (const double factor : options.factors) detail::check_positive(where, "an entry of factors", factor);
  const auto& rows = detail::stored(x);
  const auto& targets = detail::stored(y);
  std::map<double, LambdaChoice> trials;
  double best = 0;
  const auto attempt = [&](double factor) {
    RidgeAccumulator sums{
        fourier_map(K(kernel.scaled(factor)), generator, {.inputs = x.cols(), .features = options.features})};
    sums.add(rows, targets, weights);
    trials[factor] = choose_lambda(
        sums, {.criterion = options.criterion, .lambdas = options.lambdas, .intercept = options.intercept});
    if (best == 0 || trials[factor].score < trials[best].score) best = factor;
    detail::report(where, options.progress,
                   {"bandwidth", std::ssize(trials), options.factors.empty() ? max_trials : std::ssize(options.factors),
                    trials[best].score});
  };
  for (const double factor : options.factors.empty() ? std::vector{0.25, 0.5, 1.0, 2.0, 4.0} : options.factors)
    attempt(factor);
  if (options.factors.empty()) {
    while (std::ssize(trials) < max_trials - 2 && !(trials.contains(best / 2) && trials.contains(2 * best))) {
      attempt(trials.contains(best / 2) ? 2 * best : best / 2);
    }
    for (const double factor : {best / std::numbers::sqrt2, best * std::numbers::sqrt2}) attempt(factor);
  }

  BandwidthChoice<K> choice{.kernel = kernel.scaled(best), .factor = best, .lambda = trials[best].lambda};
  for (auto& [factor, trial] : trials) {
    choice.factors.push_back(factor);
    choice.trials.push_back(std::move(trial));
  }
  return choice;
}

template <ScalableKernel K, PointGenerator Generator, Rows X, DenseRows Y>
[[nodiscard]] BandwidthChoice<K> choose_bandwidth(const K& kernel, const Generator& generator, const X& x, const Y& y,
                                                  const BandwidthOptions& options = {}) {
  return choose_bandwidth(kernel, generator, x, y, detail::Unweighted{}, options);
}

}  // namespace qmcf
