#include <qmcf/kernels/gram.hpp>
#include <qmcf/kernels/matern.hpp>
#include <qmcf/kernels/median_distance.hpp>
#include <qmcf/kernels/shift_invariant.hpp>
#include "support.hpp"

namespace qmcf::test {
namespace {

static_assert(SpectralKernel<Gaussian> && SpectralKernel<Matern> && !SpectralKernel<double>);
static_assert(ProductKernel<Cauchy> && !ProductKernel<Matern>);

TEST(Kernels, MatchClosedForms) {
  const VectorXd origin{{0, 0}};
  const VectorXd ones{{1, 1}};
  EXPECT_DOUBLE_EQ(Gaussian{1.0}(origin, VectorXd{{1, 0}}), std::exp(-0.5));
  EXPECT_DOUBLE_EQ(Laplacian{1.0}(origin, ones), std::exp(-2));
  EXPECT_DOUBLE_EQ(Cauchy{1.0}(origin, ones), 0.25);
  const VectorXd sigma{{2, 0.5}};
  EXPECT_DOUBLE_EQ(Gaussian{sigma}(origin, ones), std::exp(-0.125 - 2));
  EXPECT_DOUBLE_EQ(Laplacian{sigma}.scaled(2)(origin, ones), std::exp(-1.25));
  EXPECT_DOUBLE_EQ(Cauchy{sigma}(origin, ones), 1 / (1.25 * 5));
}

TEST(Matern, MatchesClosedFormsAndMpmath) {
  const auto at = [](double nu, double r) { return Matern{nu, 2.0}(VectorXd{{0, 0}}, VectorXd{{1.2 * r, 1.6 * r}}); };
  const double z = std::sqrt(3.0) * 0.7;
  EXPECT_NEAR(at(0.5, 0.7), std::exp(-0.7), 1e-15);
  EXPECT_NEAR(at(1.5, 0.7), (1 + z) * std::exp(-z), 1e-15);
  EXPECT_NEAR(at(0.3, 0.7), 0.4083851619468625, 1e-13);
  EXPECT_NEAR(at(1, 0.7), 0.6061478437438631, 1e-13);
  EXPECT_NEAR(at(4.2, 0.7), 0.7386397656691193, 1e-13);
  EXPECT_NEAR(at(60, 0.7), 0.7798758885949926, 1e-13);
  EXPECT_NEAR(at(300, 0.7), 0.782142662799847, 1e-13);
  EXPECT_NEAR(at(1e4, 0.7), 0.782687710198862, 1e-13);
  EXPECT_NEAR(at(1e12, 0.7), std::exp(-0.245), 1e-11);
  for (const double nu : {0.3, 1.0, 19.9, 20.1, 500.0}) {
    EXPECT_EQ(at(nu, 0), 1);
    EXPECT_NEAR(at(nu, 1e-100), 1, 1e-14);
    EXPECT_EQ(at(nu, 1e200), 0);
  }
}

TEST(Gram, DoesNotCancelInFloat) {
  EXPECT_NEAR(gram(Gaussian{std::sqrt(0.5)}, Eigen::Vector2f(10000, 10001))(0, 1), 0.367879, 1e-6);
}

TEST(Gram, HasOneRowPerRowOfX) {
  const MatrixXd x = uniform(70, 3, 1);
  const MatrixXd z = uniform(90, 3, 2);
  const auto entry = [&](Index i, Index j) { return std::exp(-(x.row(i) - z.row(j)).squaredNorm() / 8); };
  EXPECT_TRUE(near(gram(Gaussian{2.0}, x, z), MatrixXd::NullaryExpr(70, 90, entry), 1e-15));
}

TEST(Kernels, RefuseBadArguments) {
  EXPECT_REFUSED(Gaussian{0.0}, "sigma is 0");
  EXPECT_REFUSED(Laplacian{not_a_number}, "sigma is NaN");
  EXPECT_REFUSED((Cauchy{VectorXd{{1, -2}}}), "sigma(1) is -2");
  EXPECT_REFUSED((Matern{0.0, 1.0}), "nu is 0");
  EXPECT_REFUSED(gram(Gaussian{VectorXd{{1, 2}}}, uniform(3, 3, 1)), "sigma.size() is 2");
  EXPECT_REFUSED(gram(Gaussian{1.0}, uniform(3, 3, 1), uniform(3, 2, 1)), "z.cols() is 2");
  EXPECT_REFUSED(gram(Gaussian{1.0}, VectorXd{{1, infinity}}), "x(1, 0) is inf");
  EXPECT_REFUSED(gram(Gaussian{1.0}, MatrixXd::Zero(1'000'000, 1)), "the limit is");
}

TEST(MedianDistance, IsTheMedianOverPairs) {
  EXPECT_EQ(median_distance(VectorXd{{0, 1, 3}}), 2);
  EXPECT_EQ(median_distance(VectorXd{{0, 1, 3, 7}}), 3.5);
  EXPECT_EQ(median_distance(VectorXd{{0, 0, 0, 0, 0, 5}}), 5);
  EXPECT_DOUBLE_EQ(median_distance(VectorXd{{0, 1e200, 3e200}}), 2e200);
  EXPECT_NEAR(median_distance(VectorXd::LinSpaced(50000, 0, 1)), 1 - std::sqrt(0.5), 0.02);  // Sorted rows.
  EXPECT_REFUSED(median_distance(MatrixXd::Ones(5, 2)), "are equal");
}

TEST(MedianDistance, FindsTheFewRowsThatDiffer) {
  MatrixXd x = MatrixXd::Ones(20'000, 2);
  for (Index i = 1; i <= 11; ++i) x(1777 * i, i % 2) += static_cast<double>(i);
  for (std::uint64_t seed = 0; seed < 10; ++seed) EXPECT_EQ(median_distance(x, {.seed = seed}), 6);
  EXPECT_REFUSED(median_distance(MatrixXd::Ones(20'000, 2)), "all 20000 rows");
}

TEST(MedianDistance, IsThatOfTheUnequalPairsWhereMostAreEqual) {
  for (std::uint64_t seed = 0; seed < 5; ++seed) {
    const VectorXd x = (uniform(200, 1, seed).array() > 0.6).select((4 * uniform(200, 1, seed + 9)).array().exp(), 9);
    std::vector<double> unequal;
    for (Index i = 0; i < x.size(); ++i) {
      for (Index j = 0; j < i; ++j) unequal.push_back(std::abs(x(i) - x(j)));
    }
    std::erase(unequal, 0.0);
    std::ranges::sort(unequal);
    EXPECT_DOUBLE_EQ(median_distance(x), (unequal[unequal.size() / 2] + unequal[(unequal.size() - 1) / 2]) / 2);
  }
  EXPECT_DOUBLE_EQ(median_distance(MatrixXd{{1, 0}, {1, 1e-200}, {1, 3e-200}}), 2e-200);
}

}  // namespace
}  // namespace qmcf::test
