#pragma once

#include "papers/common.hpp"

// The experiments of Huang, Sun and Huang: CosPhase features, plain Halton points and no intercept.
namespace papers {

inline AnyGenerator plain_halton() { return AnyGenerator::of(qmcf::Halton{.scramble = qmcf::Halton::Scramble::none}); }

/// The regression function of smoothness r = 1 or 1/2, up to a factor.
inline VectorXd target(const qmcf::Gaussian& kernel, const MatrixXd& x, bool smooth) {
  const auto at = [&](double c) -> VectorXd { return qmcf::gram(kernel, x, MatrixXd::Constant(1, x.cols(), c)); };
  if (!smooth) return at(1.0 / 3) + at(2.0 / 3);
  const double variance = std::pow(kernel.sigma(0), 2);
  return at(0).cwiseProduct(
      x.unaryExpr([&](double u) { return u > 0 ? std::expm1(u / variance) / u : 1 / variance; }).rowwise().prod());
}

inline VectorXd target(const qmcf::MinKernel& kernel, const MatrixXd& x, bool smooth) {
  const auto at = [&](double c) -> VectorXd { return qmcf::gram(kernel, x, MatrixXd::Constant(1, x.cols(), c)); };
  if (!smooth) return 2 * at(1) - at(0.75) + 2 * at(0.5) - at(0.25);
  const auto d = static_cast<double>(x.cols());
  return (x.array() - x.array().pow(2 + 1 / d) * d / (2 * d + 1)).rowwise().prod();
}

inline auto features_of(const qmcf::Gaussian& kernel, const AnyGenerator& generator, const qmcf::MapOptions& size) {
  return qmcf::fourier_map<double, qmcf::CosPhase>(kernel, generator, size);
}

inline auto features_of(const qmcf::MinKernel& kernel, const AnyGenerator& generator, const qmcf::MapOptions& size) {
  return qmcf::integral_map(kernel, generator, size);
}

/// Adds the test error of Monte Carlo and of Halton features at each size, to a chart for each lambda.
template <class K>
void add_curves(std::span<Chart> charts, const Settings& settings, const K& kernel, const Data& data,
                const std::vector<double>& lambdas, const std::vector<Index>& sizes) {
  for (const Index m : sizes) {
    const auto errors = [&](const AnyGenerator& generator) {
      qmcf::RidgeAccumulator sums{features_of(kernel, generator, {.inputs = data.train.x.cols(), .features = m})};
      sums.add(data.train.x, data.train.y);
      VectorXd result(std::ssize(lambdas));
      for (Index k = 0; const double lambda : lambdas)
        result(k++) =
            (sums.solve({.lambda = lambda, .intercept = false}).predict(data.test.x) - data.test.y).cwiseAbs2().mean();
      return result;
    };
    const std::uint64_t trials = 2 * settings.trials();
    VectorXd random = VectorXd::Zero(std::ssize(lambdas));
    for (std::uint64_t seed = 1; seed <= trials; ++seed)
      random += errors(generators(seed)[0].second) / static_cast<double>(trials);
    const VectorXd halton = errors(plain_halton());
    for (Index k = 0; Chart & chart : charts) {
      chart.add("Monte Carlo", static_cast<double>(m), random(k));
      chart.add("Halton", static_cast<double>(m), halton(k++));
    }
  }
}

template <class K>
void simulate(const Settings& settings, const K& kernel, const std::string& name, const MatrixXd& x, bool smooth) {
  const Index n = x.rows() / 2;
  VectorXd f = target(kernel, x, smooth);
  f *= 5 / f.mean();
  const Data data{name, {x.topRows(n), f.head(n) + normal_numbers(n, 1, 101)}, {x.bottomRows(n), f.tail(n)}};
  const double lambda = qmcf::ridge_rule(n, {.smoothness = smooth ? 1 : 0.5}).lambda;
  Chart chart{concat(name, " kernel, d = ", x.cols(), ", r = ", smooth ? "1" : "1/2", ", n = ", n), "features M",
              "mean squared error against f", true, true};
  const std::vector<Index> sizes{10, 20, 50, 100, 200, 500};
  add_curves({&chart, 1}, settings, kernel, data, {lambda}, sizes);
  const auto exact = qmcf::fit_ridge_exact(kernel, data.train.x, data.train.y, {.lambda = lambda, .intercept = false});
  const double exact_error = (exact.predict(data.test.x) - data.test.y).cwiseAbs2().mean();
  for (const Index m : {sizes.front(), sizes.back()}) chart.add("exact kernel", static_cast<double>(m), exact_error);
  settings.save(chart, concat("simulation_", table::lower_case(name), "_d", x.cols(), smooth ? "_r1" : "_r0.5"));
}

inline void simulations(const Settings& settings) {
  for (const Index d : settings.quick ? std::vector<Index>{2} : std::vector<Index>{1, 2, 3, 4, 20}) {
    const MatrixXd x = qmcf::MonteCarlo{.seed = 100}.points(settings.quick ? 4000 : 20000, d);
    for (const bool smooth : {true, false}) {
      simulate(settings, qmcf::Gaussian{qmcf::median_distance(x)}, "Gaussian", x, smooth);
      simulate(settings, qmcf::MinKernel{}, "Min", x, smooth);
    }
  }
}

inline void real_data_curves(const Settings& settings, const Data& raw) {
  const Data data = raw.standardised();
  const qmcf::Gaussian kernel{qmcf::median_distance(data.train.x)};
  const std::vector<Index> sizes =
      settings.quick ? std::vector<Index>{200, 400, 600} : std::vector<Index>{200, 400, 600, 800, 1000};
  constexpr std::array powers{-4, -3, -2};
  std::vector<Chart> charts;
  std::vector<double> lambdas;
  for (const int power : powers) {
    charts.push_back(
        {concat("Test error: ", data.name, ", lambda 1e", power), "features M", "test mean squared error"});
    lambdas.push_back(std::pow(10, power));
  }
  add_curves(charts, settings, kernel, data, lambdas, sizes);
  for (std::size_t k = 0; k < charts.size(); ++k)
    settings.save(charts[k], concat(data.name, "_curves_lambda1e", powers.at(k)));
}

}  // namespace papers
