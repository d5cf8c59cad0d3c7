#include "analysis/problems.hpp"

namespace qmcf::test {
namespace {

double hsic_of_grams(const MatrixXd& k, const MatrixXd& l) { return doubly_centred(k).cwiseProduct(l).mean(); }

TEST(Hsic, EqualsItsDefinitionAndConvergesToTheKernels) {
  const MatrixXd x = normal_rows(300, 2, 1);
  const MatrixXd y = x.col(0).array().square() + normal_rows(300, 1, 2).array();
  const auto first = waves_for(2, 70);
  const auto second = waves_for<float>(1, 30);
  EXPECT_NEAR(hsic_test(first, second, x, y).statistic,
              hsic_of_grams(approximate_gram(first, x), approximate_gram(second, y).cast<double>()), 1e-8);
  const double exact = hsic_of_grams(gram(Gaussian{1.0}, x), gram(Gaussian{1.0}, y));
  EXPECT_NEAR(hsic_test(waves_for(2, 1024), waves_for(1, 256), x, y, {.permutations = 1}).statistic, exact,
              0.01 * exact);
}

TEST(HsicTest, MatchesACountOfAllTheOrders) {
  const MatrixXd x = normal_rows(7, 1, 1).array().round();
  const MatrixXd y = normal_rows(7, 1, 2) + x;
  const auto map = waves_for(1, 32);
  const MatrixXd k = approximate_gram(map, x);
  const MatrixXd l = approximate_gram(map, y);
  std::vector<Index> order{0, 1, 2, 3, 4, 5, 6};
  double as_large = 0;
  do as_large += hsic_of_grams(k, l(order, order)) > hsic_of_grams(k, l) - 1e-12 ? 1 : 0;
  while (std::next_permutation(order.begin(), order.end()));
  EXPECT_NEAR(hsic_test(map, map, x, y, {.permutations = 50000}).p_value, as_large / 5040, 0.008);
}

TEST(HsicTest, RejectsOneTrueNullInTwentyAndFindsASquare) {
  const auto first = waves_for(2, 32);
  const auto second = waves_for(1, 16);
  const auto test = [&](Index rows, double strength) {
    return [=](std::uint64_t seed) {
      MatrixXd x = normal_rows(rows, 2, 2 * seed);
      std::sort(x.col(0).begin(), x.col(0).end());  // As files often are.
      const MatrixXd y = strength * x.col(0).array().square() + normal_rows(rows, 1, 2 * seed + 1).array();
      return hsic_test(first, second, x, y, {.permutations = 59, .seed = seed});
    };
  };
  EXPECT_NEAR(rejected_share(1000, test(50, 0)), 0.05, 0.02);
  EXPECT_NEAR(rejected_share(300, test(4101, 0)), 0.05, 0.035);
  EXPECT_GT(rejected_share(50, test(150, 0.7)), 0.9);
  EXPECT_GT(rejected_share(20, test(9000, 0.08)), 0.9);
}

// An asymptotic law would reject about one null in ten here, whenever two rare events meet.
TEST(HsicTest, StaysValidWithRareEvents) {
  const auto rare = [](std::uint64_t seed) -> MatrixXd {
    return (uniform(1000, 1, seed).array() > 0.98).cast<double>();
  };
  const auto test = [&](std::uint64_t seed) {
    return hsic_test(LinearMap{1}, LinearMap{1}, rare(2 * seed), rare(2 * seed + 1),
                     {.permutations = 99, .seed = seed});
  };
  EXPECT_LT(rejected_share(500, test), 0.06);
}

TEST(HsicTest, TakesConstantsAndCopiesAndRefusesMismatches) {
  MatrixXd x = normal_rows(203, 2, 1);
  x.col(1).setConstant(3);
  const auto map = fourier_map<double, CosPhase>(Gaussian{1.0}, Sobol{}, {.inputs = 2, .features = 64});
  const MatrixXd constant = MatrixXd::Constant(203, 2, 0.7);
  EXPECT_EQ(hsic_test(map, map, x, x).p_value, 0.001);
  EXPECT_EQ(hsic_test(map, map, constant, constant).p_value, 1);
  EXPECT_EQ(hsic_test(map, map, x, constant).p_value, 1);
  EXPECT_EQ(hsic_test(map, map, x.topRows(1), x.topRows(1)).p_value, 1);
  EXPECT_EQ(hsic_test(map, map, x.topRows(2), x.topRows(2)).p_value, 1);
  const double p = hsic_test(map, map, x, normal_rows(203, 2, 2)).p_value;
  on_several_thread_counts([&] { EXPECT_NEAR(hsic_test(map, map, x, normal_rows(203, 2, 2)).p_value, p, 0.0011); });
  EXPECT_REFUSED(hsic_test(map, map, x, x.topRows(5)), "y.rows() is 5");
  EXPECT_REFUSED(hsic_test(map, map, x, x.leftCols(1)), "y.cols() is 1");
  EXPECT_REFUSED(hsic_test(map, map, x.topRows(0), x.topRows(0)), "x.rows() is 0");
}

}  // namespace
}  // namespace qmcf::test
