#include <qmcf/qmcf.hpp>
#include "support.hpp"

namespace qmcf::test {
namespace {

static_assert(IntegralKernel<MinKernel> && Kernel<CubicSpline> && !IntegralKernel<Gaussian> &&
              !SpectralKernel<MinKernel>);

TEST(IntegralKernels, QuadratureAgreesWithClosedForms) {
  MatrixXd x = MonteCarlo{}.points(8, 2);
  x.row(0) << 0, 1;
  EXPECT_DOUBLE_EQ(MinKernel{}(VectorXd{{0.2, 0.9}}, VectorXd{{0.5, 0.4}}), 0.08);
  EXPECT_TRUE(near(gram(Iterated{BrownianBridge{}}, x), gram(CubicSpline{}, x), 1e-16));
  const PsiKernel early_step{[](double u, double t) { return t < u / 2 ? 1.0 : 0.0; }};
  EXPECT_TRUE(near(4 * gram(early_step, x), gram(MinKernel{}, x), 1e-4));
  EXPECT_TRUE(near(gram(Product{MinKernel{}, BrownianBridge{}}, x),
                   gram(MinKernel{}, x.col(0)).cwiseProduct(gram(BrownianBridge{}, x.col(1))), 1e-16));
}

/// A user's psi that is not a product. Its kernel is x'z / 3 for one input.
struct Ramp {
  [[nodiscard]] static double psi(const Point& x, const Point& t) { return x.dot(t); }
};

TEST(IntegralMap, TakesAUsersPsi) {
  const MatrixXd x = MonteCarlo{}.points(9, 1);
  EXPECT_TRUE(near(approximate_gram(integral_map(Ramp{}, Sobol{}, {.inputs = 1, .features = 1024}), x),
                   x * x.transpose() / 3, 1e-3));
  const PsiKernel broken{[](double /*u*/, double /*t*/) { return not_a_number; }};
  EXPECT_REFUSED(integral_map(broken, Sobol{}, {.inputs = 1}).transform(x), "psi gave NaN");
}

TEST(IntegralMap, WritesIntoTheCallersStorage) {
  const IntegralMap map{MinKernel{}, MatrixXd{{0.1}, {0.4}, {0.6}, {0.9}}};
  Eigen::Matrix<double, 3, 4, Eigen::RowMajor> z;
  z.setConstant(7);
  map.transform(MatrixXd{{0.5}, {0.7}}, z.topRows(2));
  EXPECT_TRUE(near(z, MatrixXd{{0.5, 0.5, 0, 0}, {0.5, 0.5, 0.5, 0}, {7, 7, 7, 7}}, 0));
  EXPECT_REFUSED(map.transform(MatrixXd{{0.5}}, z), "out.rows() is 3");
}

TEST(IntegralMap, FitsLikeAnyOtherMap) {
  MatrixXd x = MonteCarlo{}.points(700, 2);
  const VectorXd y = smooth_target(x);
  const auto map = integral_map(MinKernel{}, Halton{}, {.inputs = 2, .features = 75});
  const MatrixXd expected = PlainRidge(map.transform(x), y, VectorXd::Ones(700), 1e-4).predict(map.transform(x));
  RidgeAccumulator sums{map};
  sums.add(x, y);
  EXPECT_TRUE(near(fit_ridge(map, x, y, {.lambda = 1e-4}).predict(x), expected, 1e-11));
  x(600, 1) = 1.5;
  EXPECT_REFUSED(sums.add(x, y), "x(600, 1) is 1.5; the inputs of an integral kernel must lie in [0, 1]");
  EXPECT_REFUSED(gram(MinKernel{}, x), "is 1.5");
  EXPECT_TRUE(near(sums.solve({.lambda = 1e-4}).predict(x.topRows(600)), expected.topRows(600), 1e-11));
  EXPECT_REFUSED(integral_map(Product{MinKernel{}, CubicSpline{}}, Sobol{}, {.inputs = 3}),
                 "the number of kernels is 2");
}

TEST(GramError, MatchesHandComputedValues) {
  const MatrixXd exact{{2, 1}, {1, 2}};  // Its eigenvalues are 3 and 1.
  const MatrixXd approximate{{2, 1.5}, {1.5, 2}};
  const GramError error = gram_error(exact, approximate);
  EXPECT_NEAR(error.spectral, 0.5 / 3, 1e-15);
  EXPECT_NEAR(error.frobenius, std::sqrt(0.05), 1e-15);
  EXPECT_EQ(error.max_entry, 0.5);
  EXPECT_EQ(error.mean_squared, 0.125);
  EXPECT_NEAR(spectral_delta(exact, approximate, 1), 0.25, 1e-15);
  EXPECT_REFUSED(gram_error(exact, MatrixXd{{1, 2}, {3, 4}}), "approximate is not symmetric");
}

TEST(RidgeRule, FollowsItsFormula) {
  const RidgeRule rule = ridge_rule(10000, {.smoothness = 0.5});
  EXPECT_DOUBLE_EQ(rule.lambda, 0.0025);
  EXPECT_EQ(rule.features, 2398);  // 400 log 400 is 2396.6.
  EXPECT_REFUSED(ridge_rule(100, {.smoothness = 2}), "smoothness is 2");
}

}  // namespace
}  // namespace qmcf::test
