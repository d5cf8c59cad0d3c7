// The ordinary kinds of table on which a kernel method is apt to go wrong.
#include "../benchmarks/sweep.hpp"
#include "ensemble/fits.hpp"

namespace qmcf::test {
namespace {

TEST(EnsembleOfRepeats, GivesTheRatesOfAnABTest) {
  const VectorXd x = (2 * unit(3000, 1, 1)).array().floor();
  const VectorXd y = coin_flips(0.3 + 0.3 * x.array(), 2);
  EXPECT_LT(off_group_means(x, y, ensemble_of(x, y).predict(x)), 0.02);
}

TEST(EnsembleOfRepeats, GivesEachGroupOfThreeFlagsItsRate) {
  const MatrixXd x = (2 * unit(3000, 3, 1)).array().floor();
  const VectorXd flips = coin_flips(0.15 + 0.6 * x.col(0).array() * (x.col(1) - x.col(2)).array().abs(), 2);
  double error = 0;
  for (std::uint64_t seed = 0; seed < 6; ++seed)  // One seed's has a deviation of 0.007.
    error +=
        off_group_means(x, flips, fit_ensemble_classifier(x, whole(flips), {.seed = seed}).predict_proba(x).col(1)) / 6;
  EXPECT_LT(error, 0.02);
}

TEST(EnsembleOfRepeats, GivesTheMeanCountsOnAGrid) {
  const MatrixXd x = (4 * unit(3000, 2, 1)).array().floor();
  const VectorXd chances = 0.1 + 0.08 * x.col(0).array() * x.col(1).array();
  VectorXd counts = VectorXd::Zero(3000);
  for (std::uint64_t trial = 2; trial < 8; ++trial) counts += coin_flips(chances, trial);
  EXPECT_LT(off_group_means(x, counts, ensemble_of(x, counts).predict(x)), 0.08);  // A group mean's own deviation.
}

TEST(EnsembleOfRepeats, IsNotMisledByCopies) {
  const MatrixXd x = unit(200, 5, 1);
  const MatrixXd x_new = unit(1000, 5, 2);
  const VectorXd y = friedman(x) + gaussian(200, 1, 1);
  const double alone = error_of(ensemble_of(x, y), x_new, friedman(x_new));
  const EnsembleModel model = ensemble_of(stacked(x, x.cast<float>().cast<double>()), stacked(y, y));
  EXPECT_LT(error_of(model, x_new, friedman(x_new)), 1.5 * alone);
  EXPECT_GT(cover_of(model, x_new, friedman(x_new) + gaussian(1000, 1, 2), 0.9), 0.8);
}

TEST(EnsembleOfRepeats, RecallsRecordsThatComeAgain) {
  const MatrixXd records = unit(400, 3, 1);
  const VectorXd values = gaussian(400, 1, 2);
  const Eigen::VectorXi drawn = (400 * unit(800, 1, 3)).cast<int>();
  const MatrixXd x = records(drawn, Eigen::indexing::all);
  const VectorXd y = values(drawn);
  const EnsembleModel model = ensemble_of(x, y, {.members = 1});
  EXPECT_LT(error_of(model, x, y), 0.1);
  EXPECT_LT(rms(model.predict(unit(200, 3, 4))), 0.3);
}

/// A record's own effect has 36% of the variance, so the best guess from its two rows is 0.53 times their mean.
TEST(EnsembleOfRepeats, RecallsRecordsThatAgreeOnlyInPart) {
  const MatrixXd records = unit(600, 8, 1);
  const VectorXd values = 0.6 * gaussian(600, 1, 2);
  const VectorXd y = stacked(values, values) + 0.8 * gaussian(1200, 1, 3);
  const EnsembleModel model = ensemble_of(stacked(records, records), y);
  EXPECT_LT(error_of(model, records, 0.53 * (y.head(600) + y.tail(600)) / 2), 0.12);
}

TEST(EnsembleOfWeights, ThatBalanceTheClassesFindsTheRareOne) {
  MatrixXd x = gaussian(2000, 8, 1);
  x.topLeftCorner(40, 2).array() += 1.5;
  const VectorXd labels = VectorXd::NullaryExpr(2000, [](Index i) { return i < 40 ? 1.0 : 0.0; });
  MatrixXd rare = gaussian(1000, 8, 11);
  rare.leftCols(2).array() += 1.5;
  const std::vector<int> prediction =
      fit_ensemble_classifier(x, whole(labels), VectorXd(1 + 48 * labels.array())).predict(rare);
  EXPECT_GT(std::count(prediction.begin(), prediction.end(), 1), 750);
}

TEST(EnsembleOfWeights, DependsOnlyOnTheirRatios) {
  const MatrixXd x = unit(150, 5, 1);
  MatrixXd y = friedman(x) + gaussian(150, 1, 1);
  VectorXd weights = VectorXd::Ones(150);
  const MatrixXd plain = ensemble_of(x, y, {.members = 1}).predict(x);
  for (const double scale : {2.0, 0x1p-40})
    EXPECT_TRUE(near(fit_ensemble(x, y, VectorXd(scale * weights), {.members = 1}).predict(x), plain, 1e-9));
  weights.tail(30).setZero();
  y.bottomRows(30).setConstant(1e3);
  EXPECT_LT(error_of(fit_ensemble(x, y, weights, {.members = 1}), x, friedman(x)), 1.2);
}

TEST(EnsembleOfTargets, FindsAQuickSine) {
  const MatrixXd x_new = unit(1000, 1, 9);
  for (const double cycles : {10, 30}) {
    const MatrixXd x = unit(1000, 1, static_cast<std::uint64_t>(cycles));
    EXPECT_LT(error_of(ensemble_of(x, sine(x, cycles) + 0.1 * gaussian(1000, 1, 1)), x_new, sine(x_new, cycles)), 0.06);
  }
}

TEST(EnsembleOfTargets, FitsALineInManyInputsAsLinearRidgeDoes) {
  const MatrixXd x = gaussian(2000, 300, 1);
  const VectorXd truth = x.lazyProduct(gaussian(300, 1, 2)) / std::sqrt(300.0);
  const VectorXd y = (truth + 0.1 * gaussian(2000, 1, 3)).head(1000);
  EXPECT_LT(error_of(ensemble_of(x.topRows(1000), y), x.bottomRows(1000), truth.tail(1000)),
            1.3 * rms((sweep::linear_ridge(x, y) - truth).tail(1000)));
}

TEST(EnsembleOfTargets, FitsAFunctionWithoutNoiseAsAnExactProcessDoes) {
  const MatrixXd x_new = unit(1000, 5, 99);
  double logs = 0;
  for (std::uint64_t seed = 0; const double exact : exact_process_errors) {
    const MatrixXd x = unit(100, 5, seed);
    logs += std::log(error_of(ensemble_of(x, friedman(x), {.seed = seed++}), x_new, friedman(x_new)) / exact);
  }
  EXPECT_LT(std::exp(logs / exact_process_errors.size()), 1.5);
}

TEST(EnsembleOfTargets, FitsEachOutputAsIfItWereAlone) {
  const MatrixXd x = unit(1600, 5, 1);
  MatrixXd truth(1600, 2);
  truth << x.col(2), (5 * x.col(0)).array().sin() * (3 * x.col(1)).array().cos();
  const MatrixXd y = truth + gaussian(1600, 2, 1) * Eigen::Vector2d(1, 0.001).asDiagonal();
  const MatrixXd x_new = x.bottomRows(1000);
  const EnsembleModel both = ensemble_of(x.topRows(600), y.topRows(600));
  EXPECT_LT(rms((both.predict(x_new) - truth.bottomRows(1000)).col(1)), 0.002);
  const MatrixXd widths = half_widths(both, x_new, 0.68);
  EXPECT_NEAR(widths.col(0).mean(), 1, 0.2);
  EXPECT_NEAR(widths.col(1).mean(), 0.001, 0.0005);
}

TEST(EnsembleOfTargets, HardlyDependsOnTheSeedOnAWideSkewedTable) {
  const auto [x, y] = wide_skewed_table();
  VectorXd errors(4);
  for (std::uint64_t seed = 0; double& error : errors)
    error = error_of(ensemble_of(x.topRows(800), y.head(800), {.seed = seed++}), x.bottomRows(600), y.tail(600));
  EXPECT_LT(errors.maxCoeff() / errors.minCoeff(), 1.15);
}

TEST(EnsembleOfTargets, FindsNothingInNoise) {
  using sweep::Cell;
  for (const Cell& cell : {Cell{30, 30, sweep::Inputs::one_hot, sweep::Target::none, sweep::Noise::count},
                           Cell{60, 1, sweep::Inputs::integer, sweep::Target::none, sweep::Noise::heavy}})
    EXPECT_LT(sweep::run(cell, 5, 5, sweep::by_ensemble).ratio, 1.3);
}

TEST(EnsembleOfTargets, FitsStepsThatWavesCannot) {
  const MatrixXd x = unit(2500, 4, 1);
  const VectorXd truth = (5 * x.col(0)).array().floor() * (x.col(1).array() - 0.4).sign() + x.col(2).array();
  const VectorXd y = (truth + 0.05 * gaussian(2500, 1, 1)).head(1500);
  const EnsembleModel model = ensemble_of(x.topRows(1500), y);
  EXPECT_LT(error_of(model, x.bottomRows(1000), truth.tail(1000)),
            0.7 * error_of(fitted(x.topRows(1500), y), x.bottomRows(1000), truth.tail(1000)));
  EXPECT_NEAR(model.relevance().sum(), 1, 1e-12);
  EXPECT_GT(model.relevance().head(2).minCoeff(), model.relevance()(2));
  EXPECT_GT(model.relevance()(2), 3 * model.relevance()(3));
}

}  // namespace
}  // namespace qmcf::test
