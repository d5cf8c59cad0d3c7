#include <numbers>
#include "gp/problems.hpp"

namespace qmcf::test {
namespace {

TEST(AutomaticGp, NeedsNoScalingOfInputsOrTargets) {
  const MatrixXd x = uniform(80, 3, 1);
  const VectorXd y = smooth_target(x) + 0.05 * normal(80, 1, 2);
  const MatrixXd z = uniform(50, 3, 3);
  const auto in_units = [](MatrixXd rows) {
    rows.col(0) = 86400 * rows.col(0).array() + 1.7e9;
    rows.col(2) *= 1e-9;
    return rows;
  };
  const auto gp = fit_gp(x, y);
  const auto other = fit_gp(in_units(x), 1e-30 * (y.array() + 1e4));
  EXPECT_TRUE(near(1e30 * other.predict(in_units(z)).array() - 1e4, gp.predict(z), 1e-4));
  EXPECT_TRUE(near(1e30 * other.predict_std(in_units(z)), gp.predict_std(z), 1e-4));
  EXPECT_LT(rms(gp.predict(z) - smooth_target(z)), 0.05);                                     // That is the noise.
  EXPECT_GT(gp.kernel().left().kernel().sigma(1), 5 * gp.kernel().left().kernel().sigma(0));  // That input is idle.
}

TEST(AutomaticGp, FindsTheNoiseAndItsIntervalsHold) {
  for (const Index rows : {30, 150, 400}) {
    double share = 0;
    double noise = 0;
    for (const std::uint64_t seed : {1U, 2U, 3U, 4U}) {
      const MatrixXd x = uniform(rows + 300, 2, seed);
      const VectorXd y = smooth_target(x) + 0.2 * normal(rows + 300, 1, seed + 10);
      const auto gp = fit_gp(x.topRows(rows), y.head(rows));
      share += cover(gp, x.bottomRows(300), y.tail(300)) / 4;
      noise += std::sqrt(gp.noise()) / 4;
    }
    EXPECT_NEAR(share, 0.95, 0.04) << rows;
    EXPECT_NEAR(noise, 0.2, rows < 100 ? 0.06 : 0.025) << rows;
  }
}

TEST(AutomaticGp, ItsIntervalsAllowForLearningOnASimulatorWithFewRuns) {
  const auto simulate = [](const MatrixXd& x) -> VectorXd {
    return (1 + x.col(0).array()).square() * x.col(1).array().exp() / (1 + x.col(2).array() * x.col(3).array()) *
           (2 + x.col(4).array() * x.col(5).array()).sqrt();
  };
  const MatrixXd z = MonteCarlo{.seed = 9}.points(500, 6);
  for (const Index rows : {40, 130}) {
    double share = 0;
    for (const std::uint64_t seed : {1U, 2U, 3U}) {
      const MatrixXd x = Sobol{.seed = seed}.points(rows, 6);
      share += cover(fit_gp(x, simulate(x)), z, simulate(z)) / 3;
    }
    EXPECT_GT(share, 0.9) << rows;
    EXPECT_LT(share, 0.998) << rows;
  }
}

TEST(AutomaticGp, FindsTheSmoothness) {
  for (const std::uint64_t seed : {1U, 2U, 3U}) {
    const MatrixXd t = VectorXd::LinSpaced(250, 0, 1);
    VectorXd walk = normal(250, 1, seed);
    std::partial_sum(walk.begin(), walk.end(), walk.begin());
    EXPECT_EQ(fit_gp(t, walk).kernel().right().kernel().nu(), 0.5) << seed;
  }
  const MatrixXd x = uniform(100, 2, 1);
  const MatrixXd z = uniform(100, 2, 2);
  EXPECT_LT(rms(fit_gp(x, smooth_target(x)).predict(z) - smooth_target(z)), 1e-4);
}

// Too many waves for the first part of the rows, on which they could pass for noise.
TEST(AutomaticGp, DoesNotTakeAFineStructureForNoise) {
  const auto waves = [](const MatrixXd& t) -> VectorXd { return (300 * t.array()).sin() + 3 * t.array(); };
  const MatrixXd z = uniform(200, 1, 9);
  for (const std::uint64_t seed : {1U, 2U, 3U}) {
    const MatrixXd t = uniform(1200, 1, seed);
    EXPECT_LT(rms(fit_gp(t, waves(t) + 0.05 * normal(1200, 1, seed + 10), {.seed = seed}).predict(z) - waves(z)), 0.05)
        << seed;
  }
}

TEST(AutomaticGp, ALoneSpikeDoesNotBlowTheIntervalsUp) {
  const MatrixXd x = uniform(120, 2, 1);
  for (const double slope : {0.0, 1.0}) {
    VectorXd y = slope * x.col(0);
    y(17) += 1;
    EXPECT_LT(fit_gp(x, y).predict_std(uniform(50, 2, 2)).maxCoeff(), 0.5) << slope;
  }
}

TEST(AutomaticGp, OutputsMayHaveAnyUnits) {
  const MatrixXd x = uniform(70, 2, 1);
  MatrixXd y(70, 3);
  y << 1e-6 * smooth_target(x), VectorXd::Constant(70, 5), 1e6 * smooth_target(x);
  const auto gp = fit_gp(x, y);
  const MatrixXd z = uniform(5, 2, 2);
  EXPECT_TRUE(near(1e6 * gp.predict(z).col(0), smooth_target(z), 1e-3));
  EXPECT_TRUE(near(gp.predict(z).col(1), VectorXd::Constant(5, 5), 0));
  const MatrixXd deviations = gp.predict_std(z);
  EXPECT_TRUE(near(deviations.col(2).cwiseQuotient(deviations.col(0)) / 1e12, VectorXd::Ones(5), 1e-3));
  EXPECT_EQ(gp.output_factors()(2), 1);
}

double branin(const Eigen::RowVector2d& at) {
  constexpr double pi = std::numbers::pi;
  const double u = 15 * at(0) - 5;
  return std::pow(15 * at(1) - 5.1 * u * u / (4 * pi * pi) + 5 * u / pi - 6, 2) + (10 - 10 / (8 * pi)) * std::cos(u) +
         10;
}

TEST(AutomaticGp, ExpectedImprovementFindsBraninsMinimum) {
  std::vector<double> regrets;
  for (std::uint64_t seed = 0; seed < 10; ++seed) {
    MatrixXd x = Sobol{.seed = seed}.points(30, 2);
    VectorXd y(30);
    for (Index n = 0; n < 30; ++n) {
      if (n >= 10) {
        const auto gp = fit_gp(x.topRows(n), y.head(n));
        const MatrixXd candidates = Sobol{.seed = seed}.points(4096, 2, 4096 * n);
        const Eigen::ArrayXd deviation = gp.latent_std(candidates);
        const Eigen::ArrayXd t = (y.head(n).minCoeff() - gp.predict(candidates).array()) / deviation;
        const auto improvement = [](double u) {
          return u * std::erfc(-u / std::numbers::sqrt2) / 2 + std::exp(-u * u / 2) / std::sqrt(2 * std::numbers::pi);
        };
        Index best = 0;
        (deviation * t.unaryExpr(improvement)).maxCoeff(&best);
        x.row(n) = candidates.row(best);
      }
      y(n) = branin(x.row(n));
    }
    regrets.push_back(y.minCoeff() - 0.397887358);
  }
  std::sort(regrets.begin(), regrets.end());
  RecordProperty("median_regret", detail::concat((regrets[4] + regrets[5]) / 2));
  EXPECT_LT(regrets[5], 0.01);
}

}  // namespace
}  // namespace qmcf::test
