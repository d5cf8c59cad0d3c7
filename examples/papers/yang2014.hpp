#pragma once

#include "papers/common.hpp"

// The experiments of Yang, Sindhwani, Avron and Mahoney. s is the number of frequencies, with two features each.
namespace papers {

using MapMeasure = std::function<double(const qmcf::FourierMap<>&)>;

inline void add_generators(Chart& chart, const Settings& settings, const qmcf::Gaussian& kernel, Index inputs, Index s,
                           const MapMeasure& measure) {
  for (std::size_t g = 0; g < 5; ++g) {
    const double mean = mean_over(g == 1 ? 1 : settings.trials(), [&](std::uint64_t seed) {
      return measure(qmcf::fourier_map(kernel, generators(seed)[g].second, {.inputs = inputs, .features = 2 * s}));
    });
    chart.add(generators(0)[g].first, static_cast<double>(s), mean);
  }
}

inline void gram_errors(const Settings& settings, const Data& data) {
  const MatrixXd x = data.standardised().some_rows(settings.quick ? 200 : 600);
  const qmcf::Gaussian kernel{qmcf::median_distance(x)};
  const MatrixXd exact = qmcf::gram(kernel, x);
  Chart frobenius{"Error of the Gram matrix: " + data.name, "frequencies s", "relative Frobenius error", true, true};
  Chart spectral{frobenius.title, "frequencies s", "relative spectral error", true, true};
  for (Index s = 32; s <= 2048; s *= 2) {
    add_generators(frobenius, settings, kernel, x.cols(), s,
                   [&](const auto& map) { return (qmcf::approximate_gram(map, x) - exact).norm() / exact.norm(); });
    add_generators(spectral, settings, kernel, x.cols(), s,
                   [&](const auto& map) { return qmcf::gram_error(exact, qmcf::approximate_gram(map, x)).spectral; });
  }
  settings.save(frobenius, data.name + "_gram_frobenius");
  settings.save(spectral, data.name + "_gram_spectral");
}

struct Tuned {
  qmcf::Gaussian kernel;
  double lambda;
};

/// By five-fold cross-validation of Monte Carlo features. GCV would not see how badly a narrow kernel extrapolates.
inline Tuned cross_validated(const cli::Rows& train, Index features) {
  constexpr Index fold_count = 5;
  const qmcf::Gaussian median{qmcf::median_distance(train.x)};
  Tuned best{median, 0};
  double best_score = std::numeric_limits<double>::max();
  for (const double factor : {0.5, 1.0, 2.0, 4.0, 8.0}) {
    const auto map =
        qmcf::fourier_map(median.scaled(factor), qmcf::MonteCarlo{}, {.inputs = train.x.cols(), .features = features});
    std::vector<qmcf::RidgeAccumulator<qmcf::FourierMap<>>> folds;
    for (Index k = 0; k < fold_count; ++k) {
      const Index first = train.x.rows() * k / fold_count;
      const Index count = train.x.rows() * (k + 1) / fold_count - first;
      folds.emplace_back(map).add(train.x.middleRows(first, count), train.y.segment(first, count));
    }
    const qmcf::LambdaChoice choice = qmcf::choose_lambda(folds);
    if (choice.score < best_score) {
      best_score = choice.score;
      best = {median.scaled(factor), choice.lambda};
    }
  }
  return best;
}

/// Table 1. The paper does not give its sigma and lambda, so they are tuned here.
inline void regression_table(const Settings& settings, const Data& raw) {
  const Data data = raw.in_unit_cube();
  const Tuned tuned = cross_validated(data.train, settings.quick ? 200 : 1000);
  Chart chart{concat("Regression: ", data.name, ", sigma ", output::rounded(tuned.kernel.sigma(0), 3), ", lambda ",
                     output::rounded(tuned.lambda, 2)),
              "frequencies s", "relative test error"};
  for (const Index s : settings.quick ? std::vector<Index>{25, 100, 250} : std::vector<Index>{100, 500, 1000}) {
    add_generators(chart, settings, tuned.kernel, data.train.x.cols(), s, [&](const auto& map) {
      return (qmcf::fit_ridge(map, data.train.x, data.train.y, {.lambda = tuned.lambda}).predict(data.test.x) -
              data.test.y)
                 .norm() /
             data.test.y.norm();
    });
  }
  settings.save(chart, data.name + "_regression");
}

inline void discrepancies(const Settings& settings, const Data& raw) {
  const MatrixXd x = raw.in_unit_cube().some_rows(1000);
  const qmcf::BoxDiscrepancy box{qmcf::Gaussian{2 * qmcf::median_distance(x)}, qmcf::box_half_widths(x) / 2};
  Chart chart{"Box discrepancy, half the data's box: " + raw.name, "frequencies s", "normalised squared discrepancy",
              true, true};
  for (Index s = 32; s <= 1024; s *= 2) {
    add_generators(chart, settings, box.kernel(), x.cols(), s,
                   [&](const auto& map) { return box.value(map.frequencies()); });
    chart.add("Monte Carlo, expected", static_cast<double>(s), box.monte_carlo_expectation(s));
  }
  settings.save(chart, raw.name + "_discrepancy");
}

inline void adaptive_sequences(const Settings& settings, const Data& raw) {
  const MatrixXd x = raw.in_unit_cube().some_rows(settings.quick ? 400 : 1000);
  const qmcf::Gaussian kernel{qmcf::median_distance(x)};
  const MatrixXd exact = qmcf::gram(kernel, x);
  const auto box = [&](double share) { return qmcf::BoxDiscrepancy{kernel, share * qmcf::box_half_widths(x)}; };
  const auto half = box(0.5);
  Chart discrepancy{"Adaptive sequences, half the data's box: " + raw.name, "frequencies s",
                    "normalised squared discrepancy", true, true};
  Chart error{"Adaptive sequences: " + raw.name, "frequencies s", "relative Frobenius error of the Gram matrix", true,
              true};
  for (Index s = 25; s <= (settings.quick ? 200 : 800); s *= 2) {
    const auto add = [&](const std::string& name, const MatrixXd& w, const VectorXd& weights, bool for_half_box) {
      if (for_half_box) discrepancy.add(name, static_cast<double>(s), half.value(w, weights));
      error.add(name, static_cast<double>(s),
                (qmcf::approximate_gram(qmcf::FourierMap{w, weights}, x) - exact).norm() / exact.norm());
    };
    const MatrixXd halton =
        qmcf::fourier_map(kernel, generators(0)[1].second, {.inputs = x.cols(), .features = 2 * s}).frequencies();
    const auto global = [&](double share) {
      return qmcf::optimize_global(box(share), halton, {.max_iterations = 100}, qmcf::ConjugateGradients{}).frequencies;
    };
    add("Halton", halton, {}, true);
    add("weighted, b/2", halton, qmcf::optimize_weights(half, halton).weights, true);
    add("greedy, b/2",
        qmcf::optimize_greedy(half, halton, {.max_iterations = 20}, qmcf::ConjugateGradients{}).frequencies, {}, true);
    add("global, b/2", global(0.5), {}, true);
    add("global, b", global(1), {}, false);
    add("global, b/4", global(0.25), {}, false);
    const auto adapted = qmcf::adapted_fourier_map(kernel, qmcf::Sobol{}, x, {.features = 2 * s});
    add("adapted to the data", adapted.frequencies(), adapted.weights(), false);
  }
  settings.save(discrepancy, raw.name + "_adaptive_discrepancy");
  settings.save(error, raw.name + "_adaptive_gram");
}

}  // namespace papers
