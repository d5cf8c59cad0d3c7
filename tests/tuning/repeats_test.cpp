// Repeats and weights: what counts as evidence.
#include "tuning/problems.hpp"

namespace qmcf::test {
namespace {

double fit_off_group_means(const MatrixXd& x, const VectorXd& y) {
  return off_group_means(x, y, fitted(x, y).predict(x));
}

TEST(Repeats, OfAnABTestAreEvidence) {
  const VectorXd x = (2 * unit(3000, 1, 1)).array().floor();
  EXPECT_LT(fit_off_group_means(x, coin_flips(0.3 + 0.3 * x.array(), 2)), 0.02);
  EXPECT_LT(fit_off_group_means(x, 1.7 * x), 1e-3);
}

TEST(Repeats, OfThreeFlagsGiveEachGroupItsClass) {
  const MatrixXd x = (2 * unit(3000, 3, 1)).array().floor();
  const VectorXd chances = 0.15 + 0.6 * x.col(0).array() * (x.col(1) - x.col(2)).array().abs();
  const VectorXd flips = coin_flips(chances, 2);
  EXPECT_LT(fit_off_group_means(x, flips), 0.02);
  const std::vector<int> prediction = auto_classifier(x, std::vector<int>(flips.begin(), flips.end())).predict(x);
  for (Index i = 0; i < 100; ++i) ASSERT_EQ(prediction[static_cast<std::size_t>(i)], chances(i) > 0.5 ? 1 : 0);
}

TEST(Repeats, OfCountsOnAGridAreEvidence) {
  const MatrixXd x = (4 * unit(3000, 2, 1)).array().floor();
  const VectorXd chances = 0.1 + 0.08 * x.col(0).array() * x.col(1).array();
  VectorXd counts = VectorXd::Zero(3000);
  for (std::uint64_t trial = 2; trial < 8; ++trial) counts += coin_flips(chances, trial);
  EXPECT_LT(error_of(fitted(x, counts), x, 6 * chances), 0.08);  // The group means are off by 0.082.
}

TEST(Repeats, ThatAreRoundedOrJitteredCopiesAreNot) {
  const MatrixXd x = unit(200, 5, 1);
  const MatrixXd x_new = unit(1000, 5, 2);
  const VectorXd y = friedman(x) + gaussian(200, 1, 1);
  const double alone = error_of(fitted(x, y), x_new, friedman(x_new));
  for (const MatrixXd& copy : std::array<MatrixXd, 3>{x.cast<float>().cast<double>(), (100 * x).array().round() / 100,
                                                      x + 1e-3 * gaussian(200, 5, 3)}) {
    EXPECT_LT(error_of(fitted(stacked(x, copy), stacked(y, y)), x_new, friedman(x_new)), 1.5 * alone);
  }
}

TEST(Repeats, OfAWholeTableOfLabelsOnAGridAreNot) {
  const VectorXd x = VectorXd::LinSpaced(150, 0, 149);
  const VectorXd y = coin_flips(VectorXd::Constant(150, 0.4), 1);
  EXPECT_LT(error_of(fitted(stacked(x, x), stacked(y, y)), x, VectorXd::Constant(150, 0.4)), 0.1);
}

TEST(Weights, ThatBalanceTheClassesFindTheRareOne) {
  for (const std::uint64_t seed : {1U, 2U, 3U}) {
    MatrixXd x = gaussian(2000, 8, seed);
    x.topLeftCorner(40, 2).array() += 1.5;
    std::vector<int> labels(2000);
    std::fill_n(labels.begin(), 40, 1);
    const VectorXd weights = VectorXd::NullaryExpr(2000, [](Index i) { return i < 40 ? 49.0 : 1.0; });
    MatrixXd rare = gaussian(1000, 8, seed + 10);
    rare.leftCols(2).array() += 1.5;
    const std::vector<int> prediction = auto_classifier(x, labels, weights).predict(rare);
    EXPECT_GT(std::count(prediction.begin(), prediction.end(), 1), 750);
  }
}

TEST(Weights, AndCopiesDoNotMoveTheBandwidth) {
  const MatrixXd x = unit(500, 5, 1);
  const VectorXd y = friedman(x) + gaussian(500, 1, 1);
  const auto choose = [](const auto& rows, const VectorXd& targets, double weight, Criterion criterion) {
    const auto choice =
        choose_bandwidth(Gaussian{1.0}, Sobol{}, rows, targets, VectorXd(VectorXd::Constant(targets.size(), weight)),
                         {.features = 128, .criterion = criterion});
    return std::pair(choice.factor, choice.lambda);
  };
  for (const Criterion criterion : {Criterion::gcv, Criterion::marginal_likelihood}) {
    const auto plain = choose(x, y, 1, criterion);
    for (const double weight : {2.0, 1e-6, 1e6}) EXPECT_EQ(choose(x, y, weight, criterion), plain);
    EXPECT_EQ(choose(stacked(x, x), stacked(y, y), 1, criterion), plain);
    EXPECT_EQ(
        choose(Eigen::SparseMatrix<double, Eigen::RowMajor>(stacked(x, x).sparseView()), stacked(y, y), 1, criterion),
        plain);
  }
}

}  // namespace
}  // namespace qmcf::test
