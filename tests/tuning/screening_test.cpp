// Absurd targets, bounds, and inputs whose values are rare.
#include <qmcf/tuning/detail/outliers.hpp>
#include <qmcf/tuning/detail/permutation_importance.hpp>
#include "tuning/problems.hpp"

namespace qmcf::test {
namespace {

Index count_outliers(const MatrixXd& x, const VectorXd& y) {
  return std::ssize(detail::gross_outliers(detail::view_of(x), detail::Targets("test", x.rows(), y), 0, false));
}

TEST(GrossOutliers, AreHardlyEverFoundInARealTail) {
  Index tables = 0;
  Index with_some = 0;
  for (const Index rows : {30, 300, 3000}) {
    for (std::uint64_t seed = 0; seed < 100; ++seed) {
      const MatrixXd x = unit(rows, 2, seed);
      const Eigen::ArrayXd z = gaussian(rows, 1, seed);
      const Eigen::ArrayXd t = unit(rows, 1, seed + 1000);
      for (const VectorXd& y : std::initializer_list<VectorXd>{z, (2 * z).exp(), t.pow(-1 / 1.2), z.exp().floor(),
                                                               (t < 0.05).cast<double>() * (1.5 * z).exp(),
                                                               (t < 0.005).cast<double>(), z / (t + 1e-9)}) {
        with_some += count_outliers(x, y) > 0 ? 1 : 0;
        ++tables;
      }
    }
  }
  EXPECT_LT(200 * with_some, tables);
}

TEST(GrossOutliers, AreFoundOnEitherSideAndInAnyNumberUpToAHundredth) {
  for (std::uint64_t seed = 0; seed < 20; ++seed) {
    const MatrixXd x = unit(1000, 5, seed);
    VectorXd y = friedman(x) + gaussian(1000, 1, seed);
    y(0) = 150;  // A slipped decimal point.
    EXPECT_EQ(count_outliers(x, y), 1);
    y.segment(1, 3) << -999, 1e4, 1e12;
    EXPECT_EQ(count_outliers(x, y), 4);
    y.head(10).setConstant(9999);
    EXPECT_EQ(count_outliers(x, y), 10);
    y.head(30).setConstant(9999);
    EXPECT_EQ(count_outliers(x, y), 0);
  }
}

TEST(GrossOutliers, AreFoundInSmallTablesToo) {
  for (const Index rows : {40, 150}) {
    Index found = 0;
    for (std::uint64_t seed = 0; seed < 20; ++seed) {
      const MatrixXd x = unit(rows, 5, seed);
      VectorXd y = friedman(x) + gaussian(rows, 1, seed);
      y.head(3) << 9999, 1000, -999;
      found += count_outliers(x, y);
    }
    EXPECT_GE(found, rows < 100 ? 50 : 59);
  }
}

TEST(GrossOutliers, AreNotThoseThatAFlagExplains) {
  MatrixXd x = gaussian(1000, 20, 1);
  x.col(3).setZero();
  x.col(3).head(5).setOnes();
  VectorXd y = 100 * x.col(3) + x.col(1);
  EXPECT_EQ(count_outliers(x, y), 0);
  y(500) = 1e6;
  EXPECT_EQ(count_outliers(x, y), 1);
}

TEST(AutoRidgeScreening, ShrugsOffAMistypedTargetAndTellsOfIt) {
  const MatrixXd x = unit(1000, 5, 1);
  const MatrixXd x_new = unit(1000, 5, 2);
  VectorXd y = friedman(x) + gaussian(1000, 1, 1);
  y(7) = 9999;
  const AutoRidgeModel model = auto_ridge(x, y, {.features = 256});
  EXPECT_EQ(model.capped_targets(), 1);
  EXPECT_LT(error_of(model, x_new, friedman(x_new)), 0.3);
  const AutoRidgeModel trusting = auto_ridge(x, y, {.features = 16, .cap_targets = false});
  EXPECT_EQ(trusting.capped_targets(), 0);
  EXPECT_NEAR(trusting.predict(x).mean(), y.mean(), 0.5);
}

TEST(AutoRidgeScreening, PredictsNoNegativeCount) {
  const MatrixXd x = gaussian(300, 2, 1);
  const VectorXd y = (x.col(0) + gaussian(300, 1, 2)).array().max(0).floor();
  EXPECT_GE(fitted(x, y).predict(MatrixXd(3 * x)).minCoeff(), 0);
}

TEST(PermutationImportance, IsEachTermsShareOfTheVarianceHoweverRareItsValues) {
  for (std::uint64_t seed = 0; seed < 10; ++seed) {
    MatrixXd x = gaussian(5000, 4, seed);
    x.col(0) = (unit(5000, 1, seed).array() < 0.002).cast<double>();
    x.col(1) = (1.5 * x.col(1)).array().exp();
    const VectorXd slopes{{20, 0.1, 1, 0}};
    const VectorXd variances = ((x.rowwise() - x.colwise().mean()) * slopes.asDiagonal()).colwise().squaredNorm();
    const auto predict = [&](const MatrixXd& rows) -> MatrixXd { return rows.lazyProduct(slopes); };
    EXPECT_TRUE(
        near(detail::permutation_importance<double>(predict, x.topRows(256), x), variances / variances.sum(), 0.08));
  }
}

}  // namespace
}  // namespace qmcf::test
