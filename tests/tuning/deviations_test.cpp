// Whether auto_ridge's deviations can be trusted.
#include "tuning/problems.hpp"

namespace qmcf::test {
namespace {

TEST(Deviations, MatchTheErrorOnSmallWideTables) {
  for (const auto& [rows, inputs] : {std::pair<Index, Index>{100, 10}, {60, 20}}) {
    for (std::uint64_t seed = 0; seed < 6; ++seed) {
      const MatrixXd x = unit(rows + 500, inputs, seed);
      const VectorXd y = friedman(x) / 5 + 0.1 * gaussian(x.rows(), 1, seed);
      const AutoRidgeModel model = fitted(x.topRows(rows), y.head(rows), seed);
      const double ratio =
          rms(model.predict_std(MatrixXd(x.bottomRows(500)))) / error_of(model, x.bottomRows(500), y.tail(500));
      EXPECT_LT(std::max(ratio, 1 / ratio), 3);
    }
  }
}

TEST(Deviations, CoverWithAHandfulOfRows) {
  for (const Index rows : {5, 10}) {
    double covered = 0;
    for (std::uint64_t seed = 0; seed < 30; ++seed) {
      const MatrixXd x = unit(rows + 200, 1, seed);
      const VectorXd y = (2 * x + 0.2 * gaussian(x.rows(), 1, seed)).array() + 1;
      const AutoRidgeModel model = fitted(x.topRows(rows), y.head(rows), seed);
      covered += ((model.predict(x) - y).array().abs() < 1.96 * model.predict_std(x).array())
                     .bottomRows(200)
                     .cast<double>()
                     .mean();
    }
    EXPECT_GT(covered / 30, 0.85);
  }
}

TEST(Deviations, CoverALineWithoutNoise) {
  const MatrixXd x = unit(100, 3, 1);
  const VectorXd y = x.rowwise().sum();
  const AutoRidgeModel model = fitted(x, y);
  EXPECT_LT(error_of(model, x, y), rms(model.predict_std(x)));
  EXPECT_LT(rms(model.predict_std(x)), 1e-3);
}

TEST(Deviations, GrowWithTheDistanceFromTheData) {
  const MatrixXd x = unit(200, 1, 1);
  const MatrixXd away{{0.5}, {2}, {10}, {1e6}, {1e300}};
  for (const VectorXd& truth : {VectorXd(2 * x), sine(x, 1.3)}) {
    const VectorXd y = truth + 0.05 * gaussian(200, 1, 1);
    const AutoRidgeModel model = fitted(x, y);
    for (const double side : {1, -1}) {
      const VectorXd deviations = model.predict_std(MatrixXd(0.5 + side * (away.array() - 0.5)));
      EXPECT_NEAR(deviations(0), 0.05, 0.015);
      EXPECT_GT(deviations(1), rms(y.array() - y.mean()));
      EXPECT_TRUE((deviations.tail(4).array() > deviations.head(4).array()).all() && deviations.allFinite());
    }
  }
}

TEST(Deviations, AndErrorsAreEachOutputsOwn) {
  const MatrixXd x = unit(1600, 5, 1);
  MatrixXd truth(1600, 2);
  truth << (5 * x.col(0)).array().sin() * (3 * x.col(1)).array().cos(), x.col(2);
  const MatrixXd y = truth + gaussian(1600, 2, 1) * Eigen::Vector2d(0.001, 1).asDiagonal();
  const MatrixXd x_new = x.bottomRows(1000);
  const AutoRidgeModel both = fitted(x.topRows(600), y.topRows(600));
  const MatrixXd prediction = both.predict(x_new);
  const MatrixXd deviations = both.predict_std(x_new);
  for (const Index j : {0, 1}) {
    const double alone = error_of(fitted(x.topRows(600), y.col(j).head(600)), x_new, truth.col(j).tail(1000));
    EXPECT_LT(rms(prediction.col(j) - truth.col(j).tail(1000)), 2 * alone);
    EXPECT_NEAR(rms(deviations.col(j)) / rms(prediction.col(j) - y.col(j).tail(1000)), 1, 0.3);
  }
  EXPECT_EQ(both.ridge().map().features(), 512);
  EXPECT_LT(both.choice().lambdas(0), 1e-3 * both.choice().lambdas(1));

  std::stringstream file;
  save(both, file);
  const MatrixXd far = 3 * x_new;
  EXPECT_EQ(load<AutoRidgeModel>(file).predict_std(far), both.predict_std(far));
}

}  // namespace
}  // namespace qmcf::test
