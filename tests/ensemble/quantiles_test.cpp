// Intervals and quantiles where errors are lopsided, bounded or of several kinds, or an input is missing.
#include <qmcf/ensemble/detail/conformal/strata_learner.hpp>
#include "ensemble/fits.hpp"

namespace qmcf::test {
namespace {

using Residuals = std::vector<detail::Residual<double>>;

TEST(ConformalQuantiles, AreThoseOfAnExponentialLaw) {
  Residuals rows;
  for (Index i = 0; i < 20000; ++i) rows.push_back({-std::log1p(-(static_cast<double>(i) + 0.5) / 20000) - 1, 1, 0, 1});
  const auto residuals = detail::StrataLearner<double>::learn(rows, 1);
  for (const double chance : {0.05, 0.3, 0.5, 0.9, 0.999})
    EXPECT_NEAR(residuals.quantile(1, 0, 2 * chance - 1), -std::log1p(-chance) - 1, chance < 0.99 ? 0.01 : 0.06);
}

TEST(ConformalQuantiles, HaveStrataOnlyWhereTheResidualsDiffer) {
  const MatrixXd z = gaussian(4000, 3, 1);
  Residuals rows;
  for (Index i = 0; i < z.rows(); ++i) rows.push_back({z(i, 0), std::exp(z(i, 1)), z(i, 2), 1});
  EXPECT_EQ(detail::StrataLearner<double>::learn(rows, 1).strata.size(), 1);
  for (auto& row : rows) row.value *= row.size > 1 && row.prediction > 0 ? 10 : 1;
  const auto residuals = detail::StrataLearner<double>::learn(rows, 1);
  EXPECT_NEAR(residuals.quantile(3, 1, 0.9), 16.45, 2);
  EXPECT_NEAR(residuals.quantile(0.3, 1, 0.9), 1.645, 0.2);
  EXPECT_NEAR(residuals.quantile(3, -1, -0.9), -1.645, 0.2);
}

TEST(EnsembleQuantiles, NeverCrossAndAreTheEndsOfTheIntervals) {
  const MatrixXd x = gaussian(400, 3, 1);
  const EnsembleModel model = ensemble_of(x, (x.leftCols(2) + gaussian(400, 2, 2)).array().exp(), {.features = 32});
  MatrixXd x_new = 2 * gaussian(200, 3, 3);
  x_new.col(0).head(50).setConstant(not_a_number);
  MatrixXd last = MatrixXd::Zero(200, 2);
  for (const double chance :
       {1e-300, 1e-9, 0.01, 0.05, 0.119, 0.12, 0.4999, 0.5, 0.5001, 0.88, 0.95, 0.9999, 1 - 1e-16}) {
    const MatrixXd next = model.predict_quantile(x_new, chance);
    EXPECT_TRUE((next.array() >= last.array()).all() && next.allFinite()) << chance;
    last = next;
  }
  const auto [lower, upper] = model.predict_interval(x_new, 0.9);
  EXPECT_TRUE(near(lower, model.predict_quantile(x_new, 0.05), 1e-10));
  EXPECT_TRUE(near(upper, model.predict_quantile(x_new, 0.95), 1e-10));
  for (const double wrong : {0.0, 1.0, not_a_number})
    EXPECT_REFUSED(model.predict_quantile(x_new, wrong), "probability is");
}

/// For 1000 training rows and a scale of exp(0.8 x1 + 0.5 x2). `observe` also gets a normal and a uniform column.
void expect_bounded_and_even(bool often_zero,
                             const std::function<VectorXd(Eigen::ArrayXd, Eigen::ArrayXd, Eigen::ArrayXd)>& observe) {
  double below = 0;
  double above = 0;
  double ratio = 0;
  for (std::uint64_t seed = 0; seed < 3; ++seed) {
    const MatrixXd z = gaussian(6000, 6, seed);
    const VectorXd y = observe((0.8 * z.col(0) + 0.5 * z.col(1)).array().exp(), z.col(5), unit(6000, 1, seed));
    const EnsembleModel model = ensemble_of(z.topLeftCorner(1000, 5), y.head(1000), {.features = 128, .seed = seed});
    const MatrixXd x_new = z.bottomLeftCorner(5000, 5);
    const auto [lower, upper] = model.predict_interval(x_new, 0.9);
    const MatrixXd prediction = model.predict(x_new);
    EXPECT_GE(std::min(lower.minCoeff(), prediction.minCoeff()), 0);
    EXPECT_EQ(model.capped_targets(), 0);
    below += (y.tail(5000).array() < lower.array()).cast<double>().mean() / 3;
    above += (y.tail(5000).array() > upper.array()).cast<double>().mean() / 3;
    ratio += prediction.mean() / y.head(1000).mean() / 3;
  }
  // Where a twentieth of the targets are zero, that is the true lower end, and none fall below it.
  EXPECT_NEAR(below, often_zero ? 0 : 0.045, often_zero ? 0.015 : 0.03);
  EXPECT_NEAR(above, 0.05, 0.02);
  EXPECT_NEAR(ratio, 1, 0.1);
}

TEST(EnsembleQuantiles, KeepToZeroForALogNormalTarget) {
  expect_bounded_and_even(
      false, [](const auto& scale, const auto& z, const auto&) -> VectorXd { return scale * (0.8 * z).exp(); });
}

TEST(EnsembleQuantiles, KeepToZeroForCounts) {
  expect_bounded_and_even(true, [](const auto& scale, const auto&, const auto& t) -> VectorXd {
    return (-2 * scale * (1 - t).log()).floor();
  });
}

TEST(EnsembleQuantiles, KeepToZeroForClaimsThatAreMostlyZero) {
  expect_bounded_and_even(true, [](const auto& scale, const auto& z, const auto& t) -> VectorXd {
    return (t < 0.2).select(scale * (0.8 * z).exp(), 0);
  });
}

TEST(EnsembleQuantiles, CoverEveryFifthWhereMostRowsAreExact) {
  const MatrixXd z = gaussian(8000, 4, 1);
  const Eigen::ArrayXd share = (z.col(0).array() - 0.4).max(0);
  const VectorXd y = (100 * share + 20 * (share > 0).cast<double>() * z.col(3).array()).max(0).min(100);
  const EnsembleModel model = ensemble_of(z.topLeftCorner(3000, 3), y.head(3000), {.features = 64});
  const MatrixXd x_new = z.bottomLeftCorner(5000, 3);
  const auto [lower, upper] = model.predict_interval(x_new, 0.9);
  EXPECT_TRUE(lower.minCoeff() == 0 && upper.maxCoeff() == 100);
  const VectorXd prediction = model.predict(x_new);
  const VectorXd inside =
      (lower.array() <= y.tail(5000).array() && y.tail(5000).array() <= upper.array()).cast<double>();
  const VectorXd sorted = detail::select_rows(inside, detail::rising_order({prediction.begin(), prediction.end()}));
  for (Index first = 0; first < 5000; first += 1000) EXPECT_GT(sorted.segment(first, 1000).mean(), 0.8);
}

TEST(EnsembleQuantiles, WidenByWhatAMissingInputExplained) {
  for (const Index gaps : {0, 5, 150}) {
    MatrixXd z = gaussian(3000, 5, static_cast<std::uint64_t>(gaps));
    const VectorXd y = 3 * z.col(0) + z.col(2) + 0.3 * z.col(4);
    z.col(0).head(gaps).setConstant(not_a_number);
    const EnsembleModel model = ensemble_of(z.topLeftCorner(1000, 4), y.head(1000), {.features = 64});
    for (const Index missing : {0, 1, 2}) {
      MatrixXd x_new = z.bottomLeftCorner(2000, 4);
      x_new.col(missing).setConstant(not_a_number);
      EXPECT_NEAR(cover_of(model, x_new, y.tail(2000), 0.9), 0.89, 0.08) << gaps << " gaps, input " << missing;
    }
  }
}

TEST(EnsembleQuantiles, WidenByAllThatCorrelatedMissingInputsExplained) {
  MatrixXd z = gaussian(3000, 4, 1);
  z.middleCols(1, 2) = (0.2 * z.middleCols(1, 2)).colwise() + z.col(0);
  const VectorXd y = z.leftCols(3).rowwise().sum() + 0.3 * z.col(3);
  const EnsembleModel model = ensemble_of(z.topLeftCorner(1000, 3), y.head(1000), {.features = 64});
  EXPECT_NEAR(cover_of(model, MatrixXd::Constant(2000, 3, not_a_number), y.tail(2000), 0.9), 0.9, 0.05);
}

}  // namespace
}  // namespace qmcf::test
