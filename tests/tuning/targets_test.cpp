// Kinds of target that a search from one smooth kernel would miss.
#include "../benchmarks/sweep.hpp"
#include "tuning/problems.hpp"

namespace qmcf::test {
namespace {

TEST(Targets, ThatAreQuickSinesAreFound) {
  const MatrixXd x_new = unit(1000, 1, 9);
  for (const double cycles : {10, 20, 30}) {
    const MatrixXd x = unit(1000, 1, static_cast<std::uint64_t>(cycles));
    const VectorXd y = sine(x, cycles) + 0.1 * gaussian(1000, 1, 1);
    EXPECT_LT(error_of(fitted(x, y), x_new, sine(x_new, cycles)), 0.06);
    const auto choice = choose_bandwidth(Gaussian{1.0}, Sobol{}, x, y, {.features = 256});
    const auto map = fourier_map(choice.kernel, Sobol{}, {.inputs = 1, .features = 256});
    EXPECT_LT(rms(fit_ridge(map, x, y, {.lambda = choice.lambda}).predict(x_new) - sine(x_new, cycles)), 0.06);
  }
}

TEST(Targets, ThatAreQuickSinesAcrossTwoInputsAreFound) {
  const MatrixXd x = unit(1600, 2, 3);
  const VectorXd truth = sine(x.col(0) + 0.6 * x.col(1), 6);
  const VectorXd y = truth + 0.1 * gaussian(1600, 1, 1);
  EXPECT_LT(error_of(fitted(x.topRows(600), y.head(600)), x.bottomRows(1000), truth.tail(1000)),
            0.15);  // The mean has 0.71.
}

TEST(Targets, KeepARippleBesideASmoothPartAndIdleInputs) {
  const MatrixXd x = unit(1600, 6, 1);
  const VectorXd truth = friedman(x) / 5 + 0.3 * sine(x.col(5), 25);
  const VectorXd y = truth + 0.1 * gaussian(1600, 1, 1);
  EXPECT_LT(error_of(fitted(x.topRows(600), y.head(600)), x.bottomRows(1000), truth.tail(1000)), 0.06);
}

TEST(Targets, ThatAreLinearInManyInputsAreFittedAsLinearRidgeDoes) {
  const MatrixXd x = gaussian(2000, 300, 1);
  const VectorXd truth = x.lazyProduct(gaussian(300, 1, 2)) / std::sqrt(300.0);
  const VectorXd y = (truth + 0.1 * gaussian(2000, 1, 3)).head(1000);
  const double linear = rms((sweep::linear_ridge(x, y) - truth).tail(1000));
  const MatrixXd train = x.topRows(1000);
  EXPECT_LT(error_of(fitted(train, y), x.bottomRows(1000), truth.tail(1000)), 1.1 * linear);

  const LearnedMetric learned = learn_metric(train, y, {.features = 64, .max_metric = Metric::single});
  const auto model = fit_ridge(learned.map, learned.scaling.transform(train), y, {.lambda = learned.lambda});
  EXPECT_LT(rms((model.predict(learned.scaling.transform(x)) - truth).bottomRows(1000)), 1.1 * linear);
}

TEST(Targets, WithoutNoiseAreFittedAsByAnExactProcess) {
  const auto& exact = exact_process_errors;
  const MatrixXd x_new = unit(1000, 5, 99);
  double logs = 0;
  for (std::uint64_t seed = 0; seed < exact.size(); ++seed) {
    const MatrixXd x = unit(100, 5, seed);
    logs += std::log(error_of(fitted(x, friedman(x), seed), x_new, friedman(x_new)) / exact[seed]);
  }
  EXPECT_LT(std::exp(logs / exact.size()), 1.5);
}

TEST(Targets, OfAWideSkewedTableHardlyDependOnTheSeed) {
  const auto [x, y] = wide_skewed_table();
  VectorXd errors(8);
  for (Index seed = 0; seed < errors.size(); ++seed)
    errors(seed) =
        error_of(fitted(x.topRows(800), y.head(800), static_cast<std::uint64_t>(seed)), x.bottomRows(600), y.tail(600));
  EXPECT_LT(errors.maxCoeff() / errors.minCoeff(), 1.15);
}

// A narrow map first tries a brief search on some of the rows, among which these would be lost.
TEST(Targets, ThatAreFaintAreFoundWithFewFeatures) {
  for (std::uint64_t seed = 0; seed < 3; ++seed) {
    const MatrixXd x = uniform(30000, 3, seed);
    const VectorXd signal = 0.09 * (3 * x.col(1)).array().cos();
    const VectorXd y = signal + uniform(30000, 1, seed + 10);
    const double spread = rms(signal.array() - signal.mean());
    EXPECT_LT(rms(auto_ridge(x, y, {.features = 16}).predict(x) - signal), 0.7 * spread);
  }
}

TEST(Sweep, NoCellLosesToTheMeanOrToLinearRidge) {
  using sweep::Inputs;
  using sweep::Noise;
  using sweep::Target;
  for (const sweep::Cell& cell : {sweep::Cell{8, 1, Inputs::uniform, Target::linear, Noise::normal},
                                  {10, 2, Inputs::uniform, Target::none, Noise::normal},
                                  {40, 15, Inputs::uniform, Target::none, Noise::normal},
                                  {8, 30, Inputs::normal, Target::none, Noise::heavy},
                                  {30, 5, Inputs::integer, Target::step, Noise::count},
                                  {30, 30, Inputs::one_hot, Target::none, Noise::binary},
                                  {100, 1, Inputs::normal, Target::periodic, Noise::heavy},
                                  {100, 5, Inputs::uniform, Target::linear, Noise::normal},
                                  {500, 5, Inputs::one_hot, Target::smooth, Noise::binary}}) {
    const sweep::Outcome outcome = sweep::run(cell, 0, cell.rows < 100 ? 15 : 5);
    EXPECT_LT(outcome.ratio, 1.3);
    EXPECT_GT(outcome.cover, cell.rows < 30 ? 0.7 : 0.8);
  }
}

// An exact process would interpolate these labels, and the ratio would be 1.76.
TEST(Sweep, KeepsOneBandwidthForAFewRowsOfOneInput) {
  EXPECT_LT(sweep::run({8, 1, sweep::Inputs::normal, sweep::Target::smooth, sweep::Noise::binary}, 200, 31).ratio,
            1.55);
}

// With the usual level of evidence, a kernel fits this noise and the ratio is 1.7.
TEST(Sweep, FindsNothingInAWideTableOfNoise) {
  EXPECT_LT(sweep::run({100, 300, sweep::Inputs::one_hot, sweep::Target::none, sweep::Noise::heavy}, 6000, 5).ratio,
            1.3);
}

}  // namespace
}  // namespace qmcf::test
