// A few rows that are unlike the rest: of a rare class, with a rare flag, mistyped, or heavy.
#include "ensemble/fits.hpp"

namespace qmcf::test {
namespace {

TEST(EnsembleOfRareRows, GivesARareClassItsRate) {
  const MatrixXd x_new = gaussian(20000, 8, 99);
  double ratio = 0;
  for (std::uint64_t seed = 0; seed < 10; ++seed) {
    const MatrixXd x = gaussian(3000, 8, seed);
    const VectorXd labels =
        coin_flips((1 + (6.8 - 1.5 * x.col(0).array() - 1.2 * x.col(1).array()).exp()).inverse(), seed);
    ratio += fit_ensemble_classifier(x, whole(labels), {.seed = seed}).predict_proba(x_new).col(1).mean() /
             labels.mean() / 10;
  }
  EXPECT_NEAR(ratio, 1, 0.15);
  RecordProperty("ratio", std::to_string(ratio));
}

TEST(EnsembleOfRareRows, GivesAClassOfOneOrThreeRowsItsRate) {
  const MatrixXd x = gaussian(600, 3, 1);
  VectorXd labels = (x.col(0).array() > 0).cast<double>();
  labels.head(4) << 2, 3, 3, 3;
  const MatrixXd p = fit_ensemble_classifier(x, whole(labels)).predict_proba(gaussian(5000, 3, 2));
  EXPECT_NEAR(600 * p.col(2).mean(), 1, 0.4);
  EXPECT_NEAR(600 * p.col(3).mean(), 3, 1);
}

TEST(EnsembleOfRareRows, SeesThatARareFlagMatters) {
  for (std::uint64_t seed = 0; seed < 3; ++seed) {
    MatrixXd x = gaussian(1000, 60, seed);
    x.col(0).setZero();
    x.col(0).head(10).setOnes();
    const EnsembleModel model =
        ensemble_of(x, 20 * x.col(0) + x.col(1) + 0.3 * gaussian(1000, 1, seed + 9), {.members = 1, .seed = seed});
    EXPECT_NEAR(model.relevance()(0), 0.8, 0.08);
    EXPECT_EQ(model.capped_targets(), 0);
  }
}

TEST(EnsembleOfRareRows, ShrugsOffAMistypedTargetAndTellsOfIt) {
  const MatrixXd x = unit(1000, 5, 1);
  const MatrixXd x_new = unit(1001, 5, 2);
  VectorXd y = friedman(x) + gaussian(1000, 1, 1);
  y(7) = 9999;
  const EnsembleModel model = ensemble_of(x, y);
  VectorXd errors = (model.predict(x_new) - friedman(x_new)).cwiseAbs();
  std::sort(errors.begin(), errors.end());
  EXPECT_LT(errors(500), 0.24);
  EXPECT_EQ(model.capped_targets(), 1);
}

TEST(EnsembleOfRareRows, KeepsItsIntervalsBesideOneHeavyRow) {
  const MatrixXd x = unit(1000, 5, 1);
  VectorXd weights = VectorXd::Ones(1000);
  weights(7) = 1000;
  const EnsembleModel model = fit_ensemble(x, VectorXd(friedman(x) + gaussian(1000, 1, 1)), weights);
  EXPECT_NEAR(half_widths(model, unit(1000, 5, 2), 0.9).mean(), 1.7, 0.2);
}

}  // namespace
}  // namespace qmcf::test
