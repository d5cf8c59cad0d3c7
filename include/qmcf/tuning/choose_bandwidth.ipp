#pragma once

#include <map>
#include <numbers>
#include <qmcf/tuning/choose_bandwidth.hpp>

namespace qmcf::detail {

template <Real T>
BandwidthChoice<T> search_factors(FunctionRef<LambdaChoice(double)> trial, const BandwidthOptions& options) {
  constexpr std::string_view where = "choose_bandwidth";
  constexpr Index max_trials = 24;
  for (const double factor : options.factors) check_positive(where, "an entry of factors", factor);
  std::map<T, LambdaChoice> trials;
  T best = 0;
  const auto attempt = [&](T factor) {
    trials[factor] = trial(factor);
    if (best == 0 || trials[factor].score < trials[best].score) best = factor;
    report(where, options.progress,
           {"bandwidth", std::ssize(trials), options.factors.empty() ? max_trials : std::ssize(options.factors),
            trials[best].score});
  };
  for (const T factor : options.factors.empty() ? std::vector{0.25, 0.5, 1.0, 2.0, 4.0} : options.factors)
    attempt(factor);
  if (options.factors.empty()) {
    while (std::ssize(trials) < max_trials - 2 && !(trials.contains(best / 2) && trials.contains(2 * best))) {
      attempt(trials.contains(best / 2) ? 2 * best : best / 2);
    }
    for (const T factor : {best / std::numbers::sqrt2, best * std::numbers::sqrt2}) attempt(factor);
  }

  BandwidthChoice<T> choice{.kernel = best, .factor = best, .lambda = trials[best].lambda};
  for (auto& [factor, scores] : trials) {
    choice.factors.push_back(factor);
    choice.trials.push_back(std::move(scores));
  }
  return choice;
}

#ifdef QMCF_SEPARATE_COMPILATION
template BandwidthChoice<double> search_factors(FunctionRef<LambdaChoice(double)>, const BandwidthOptions&);
#endif

}  // namespace qmcf::detail
