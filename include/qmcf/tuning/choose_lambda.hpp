#pragma once

#include <qmcf/ridge/accumulator.hpp>
#include <qmcf/tuning/detail/scores.hpp>
#include <vector>

namespace qmcf {

enum class Criterion {
  gcv,                  ///< Generalised cross-validation, which only approximates leave-one-out.
  marginal_likelihood,  ///< Its negative logarithm, up to a constant, with the noise profiled out.
};

struct LambdaOptions {
  Criterion criterion = Criterion::gcv;  ///< Not used for k-fold cross-validation.
  std::vector<double> lambdas{};         ///< Empty for half decades from 1e-11 to 10. Each costs a factorisation.
  bool intercept = true;
  ProgressCallback progress{};  ///< Cancelling throws `Cancelled`.
};

struct LambdaChoice {
  double lambda = 0;
  double score = 0;
  std::vector<double> lambdas;
  std::vector<double> scores;  ///< Lower is better. The largest double marks a lambda too small to solve with.
};

namespace detail {

inline constexpr double no_score = std::numeric_limits<double>::max();

inline LambdaChoice unscored_lambdas(const LambdaOptions& options) {
  LambdaChoice choice{.lambdas = options.lambdas, .scores = {}};
  for (int step = -22; options.lambdas.empty() && step <= 2; ++step) choice.lambdas.push_back(std::pow(10, step / 2.0));
  for (const double lambda : choice.lambdas) check_positive("choose_lambda", "an entry of lambdas", lambda);
  choice.scores.assign(choice.lambdas.size(), 0);
  return choice;
}

/// Adds score(fit) to each lambda's score: pass number `pass` of `passes`.
template <class Score>
void add_scores(LambdaChoice& choice, const NormalEquations& system, const Score& score,
                const ProgressCallback& progress, Index pass, Index passes) {
  const Index count = std::ssize(choice.lambdas);
  for (Index i = 0; i < count; ++i) {
    double& total = choice.scores[static_cast<std::size_t>(i)];
    const auto fit = TrialFit<Deferred<double, Score>>::of(system, choice.lambdas[static_cast<std::size_t>(i)]);
    total = fit && total != no_score ? std::min(total + score(*fit), no_score) : no_score;
    report("choose_lambda", progress, {"lambda", pass * count + i + 1, passes * count, total});
  }
}

inline LambdaChoice with_best(LambdaChoice choice) {
  const auto best = std::min_element(choice.scores.begin(), choice.scores.end());
  choice.lambda = choice.lambdas[static_cast<std::size_t>(best - choice.scores.begin())];
  choice.score = *best;
  if (choice.score == no_score)
    fail("choose_lambda",
         "no lambda could be scored; raise lambdas, or add rows (a weight counts as a number of rows)");
  return choice;
}

template <FeatureMap Map>
NormalEquations equations_of(const RidgeAccumulator<Map>& sums, bool intercept) {
  const auto& state = sums_of(sums);
  check_has_rows("choose_lambda", static_cast<double>(state.outputs()));
  return normal_equations(state.products.total(), state.shift, kind_of<Map>, intercept);
}

}  // namespace detail

/// Scores each lambda from the sums, with no pass over the data. Sample weights count as numbers of rows.
template <RealFeatureMap Map>
[[nodiscard]] LambdaChoice choose_lambda(const RidgeAccumulator<Map>& sums, const LambdaOptions& options = {}) {
  LambdaChoice choice = detail::unscored_lambdas(options);
  const auto score = [&](const auto& fit) -> double {
    if (options.criterion == Criterion::marginal_likelihood) return fit.negative_log_likelihood();
    const double left = fit.weight - fit.degrees_of_freedom(fit.factor.inverse_root()) - (options.intercept ? 1 : 0);
    // With next to nothing left the fit interpolates, and the ratio is rounding error.
    return left > 1e-3 * fit.weight ? fit.weight * fit.residual_squares() / (left * left) : detail::no_score;
  };
  detail::add_scores(choice, detail::equations_of(sums, options.intercept), score, options.progress, 0, 1);
  return detail::with_best(std::move(choice));
}

/// k-fold cross-validation from one accumulator per fold. A score is the weighted mean squared error, summed over
/// outputs, that refitting without each fold would give.
template <RealFeatureMap Map>
[[nodiscard]] LambdaChoice choose_lambda(const std::vector<RidgeAccumulator<Map>>& folds,
                                         const LambdaOptions& options = {}) {
  detail::check_range("choose_lambda", "folds.size()", std::ssize(folds), 2);
  LambdaChoice choice = detail::unscored_lambdas(options);
  for (Index k = 0; const RidgeAccumulator<Map>& fold : folds) {
    RidgeAccumulator<Map> others{fold.map()};
    for (const RidgeAccumulator<Map>& other : folds) {
      if (&other != &fold) others.merge(other);
    }
    const detail::NormalEquations train = detail::equations_of(others, options.intercept);
    const detail::NormalEquations held = detail::equations_of(fold, true);
    detail::check_equal("choose_lambda", "a fold's number of outputs", held.moments.cols(), "the others'",
                        train.moments.cols());
    const auto score = [&](const auto& fit) -> double {
      return detail::squared_errors(held, fit.coefficients, train.intercepts(fit.coefficients)) /
             (train.weight + held.weight);
    };
    detail::add_scores(choice, train, score, options.progress, k++, std::ssize(folds));
  }
  return detail::with_best(std::move(choice));
}

}  // namespace qmcf
