// What a program written for an earlier release may rely on: the number and order of each struct's fields.
#include <qmcf/qmcf.hpp>
#include "support.hpp"

namespace qmcf::test {
namespace {

template <class... Fields>
std::vector<const void*> places(const Fields&... fields) {
  return {&fields...};
}

TEST(Compatibility, PlainResultsBindByPosition) {
  const TestResult test{};
  const auto& [statistic, p_value] = test;
  EXPECT_EQ(places(statistic, p_value), places(test.statistic, test.p_value));

  const Progress progress{};
  const auto& [stage, done, total, value] = progress;
  EXPECT_EQ(places(stage, done, total, value), places(progress.stage, progress.done, progress.total, progress.value));

  const GramError error{};
  const auto& [spectral, frobenius, max_entry, mean_squared] = error;
  EXPECT_EQ(places(spectral, frobenius, max_entry, mean_squared),
            places(error.spectral, error.frobenius, error.max_entry, error.mean_squared));

  const Interval interval{};
  const auto& [lower, upper] = interval;
  EXPECT_EQ(places(lower, upper), places(interval.lower, interval.upper));

  const RidgeRule rule{};
  const auto& [lambda, features] = rule;
  EXPECT_EQ(places(lambda, features), places(rule.lambda, rule.features));

  const Warp warp{};
  const auto& [knots, values] = warp;
  EXPECT_EQ(places(knots, values), places(warp.knots, warp.values));
}

TEST(Compatibility, ResultsOfDiscrepanciesBindByPosition) {
  const ValueAndGradient both{};
  const auto& [value, gradient] = both;
  EXPECT_EQ(places(value, gradient), places(both.value, both.gradient));

  const QuadraticForm form{};
  const auto& [constant, linear, quadratic] = form;
  EXPECT_EQ(places(constant, linear, quadratic), places(form.constant, form.linear, form.quadratic));

  // C++ cannot bind a struct that adds a field to its base, so only the base is bound.
  const LatticeSearchResult best{OptimizeResult{}, Lattice{.seed = 5}};
  const auto& [frequencies, weights, discrepancy, iterations, status] = static_cast<const OptimizeResult&>(best);
  EXPECT_EQ(places(frequencies, weights, discrepancy, iterations, status),
            places(best.frequencies, best.weights, best.discrepancy, best.iterations, best.status));
  EXPECT_EQ(best.lattice.seed, 5);
}

TEST(Compatibility, ResultsOfFitsBindByPosition) {
  const auto map = fourier_map(Gaussian{1.0}, Sobol{}, {.inputs = 1, .features = 4});
  const VectorXd x{{0, 1, 2, 3}};
  {
    const auto fit = fit_ridge_iterative(map, x, x);
    const auto& [model, residual, iterations, passes, status, preconditioner] = fit;
    EXPECT_EQ(places(model, residual, iterations, passes, status, preconditioner),
              places(fit.model, fit.residual, fit.iterations, fit.passes, fit.status, fit.preconditioner));
  }
  const auto fit = fit_logistic(map, x, std::vector{0, 0, 1, 1});
  const auto& [model, objective, iterations, status] = fit;
  EXPECT_EQ(places(model, objective, iterations, status), places(fit.model, fit.objective, fit.iterations, fit.status));
}

TEST(Compatibility, ResultsOfTuningBindByPosition) {
  {
    const AutoChoice choice{};
    const auto& [metric, lambda, relevance, held_out_errors, lambdas] = choice;
    EXPECT_EQ(places(metric, lambda, relevance, held_out_errors, lambdas),
              places(choice.metric, choice.lambda, choice.relevance, choice.held_out_errors, choice.lambdas));
  }
  {
    const LambdaChoice choice{};
    const auto& [lambda, score, lambdas, scores] = choice;
    EXPECT_EQ(places(lambda, score, lambdas, scores),
              places(choice.lambda, choice.score, choice.lambdas, choice.scores));
  }
  {
    const BandwidthChoice<Gaussian> choice{Gaussian{1.0}};
    const auto& [kernel, factor, lambda, factors, trials] = choice;
    EXPECT_EQ(places(kernel, factor, lambda, factors, trials),
              places(choice.kernel, choice.factor, choice.lambda, choice.factors, choice.trials));
  }
  const MatrixXd x = uniform(20, 1, 1);
  const LearnedMetric learned = learn_metric(x, x, {.features = 4});
  const auto& [scaling, map, metric, lambda, held_out_errors, lambdas] = learned;
  EXPECT_EQ(
      places(scaling, map, metric, lambda, held_out_errors, lambdas),
      places(learned.scaling, learned.map, learned.metric, learned.lambda, learned.held_out_errors, learned.lambdas));
}

TEST(Compatibility, ResultsOfIntegralsAndSplitsBindByPosition) {
  const Integral integral{};
  const auto& [value, error, evaluations, status] = integral;
  EXPECT_EQ(places(value, error, evaluations, status),
            places(integral.value, integral.error, integral.evaluations, integral.status));

  const SobolIndices indices{};
  const auto& [first_order, total] = indices;
  EXPECT_EQ(places(first_order, total), places(indices.first_order, indices.total));

  const qmcf::Split split{};
  const auto& [train, test] = split;
  EXPECT_EQ(places(train, test), places(split.train, split.test));
}

TEST(Compatibility, OptionsThatGrewAreStillFilledByPosition) {
  const ProgressCallback progress = [](const Progress& /*progress*/) { return true; };
  const EnsembleOptions ensemble{1, 2, 3, progress};
  EXPECT_TRUE(ensemble.members == 1 && ensemble.features == 2 && ensemble.seed == 3 && ensemble.progress);
  const AutoOptions tuning{2, Metric::full, 3, 4, progress};
  EXPECT_TRUE(tuning.features == 2 && tuning.max_metric == Metric::full && tuning.max_rows == 3 && tuning.seed == 4 &&
              tuning.progress);
  const BandwidthOptions search{2, Criterion::marginal_likelihood, {3.0}, {4.0}, false, progress};
  EXPECT_TRUE(search.features == 2 && search.criterion == Criterion::marginal_likelihood && search.factors.at(0) == 3 &&
              search.lambdas.at(0) == 4 && !search.intercept && search.progress);
}

}  // namespace
}  // namespace qmcf::test
