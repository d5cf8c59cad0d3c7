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

inline qmcf::LambdaChoice five_fold_lambda(const qmcf::FourierMap<>& map, const MatrixXd& x, const MatrixXd& y) {
  constexpr Index fold_count = 5;
  std::vector<qmcf::RidgeAccumulator<qmcf::FourierMap<>>> folds;
  for (Index k = 0; k < fold_count; ++k) {
    const Index first = x.rows() * k / fold_count;
    const Index count = x.rows() * (k + 1) / fold_count - first;
    folds.emplace_back(map).add(x.middleRows(first, count), y.middleRows(first, count));
  }
  return qmcf::choose_lambda(folds);
}

inline double relative_test_error(const qmcf::FourierMap<>& map, const Data& data, double lambda) {
  const VectorXd prediction = qmcf::fit_ridge(map, data.train.x, data.train.y, {.lambda = lambda}).predict(data.test.x);
  return (prediction - data.test.y).norm() / data.test.y.norm();
}

/// By five-fold cross-validation of Monte Carlo features. GCV would not see how badly a narrow kernel extrapolates.
inline Tuned cross_validated(const MatrixXd& x, const MatrixXd& y, Index features) {
  const qmcf::Gaussian median{qmcf::median_distance(x)};
  Tuned best{median, 0};
  double best_score = std::numeric_limits<double>::max();
  for (const double factor : {0.5, 1.0, 2.0, 4.0, 8.0}) {
    const auto map =
        qmcf::fourier_map(median.scaled(factor), qmcf::MonteCarlo{}, {.inputs = x.cols(), .features = features});
    const qmcf::LambdaChoice choice = five_fold_lambda(map, x, y);
    if (choice.score < best_score) {
      best_score = choice.score;
      best = {median.scaled(factor), choice.lambda};
    }
  }
  return best;
}

/// Table 1, for data in the unit cube.
inline void regression_table(const Settings& settings, const Data& data, const Tuned& tuned) {
  Chart chart{concat("Regression: ", data.name, ", sigma ", output::rounded(tuned.kernel.sigma(0), 3), ", lambda ",
                     output::rounded(tuned.lambda, 2)),
              "frequencies s", "relative test error"};
  for (const Index s : settings.quick ? std::vector<Index>{25, 100, 250} : std::vector<Index>{100, 500, 1000}) {
    add_generators(chart, settings, tuned.kernel, data.train.x.cols(), s,
                   [&](const auto& map) { return relative_test_error(map, data, tuned.lambda); });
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

}  // namespace papers
