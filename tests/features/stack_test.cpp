#include <qmcf/qmcf.hpp>
#include "support.hpp"

namespace qmcf::test {
namespace {

TEST(LinearMap, FitsALinearModel) {
  const MatrixXd x = uniform(200, 70, 1);
  const VectorXd slopes = uniform(70, 1, 2);
  const VectorXd y = x.lazyProduct(slopes).array() + 3;
  const LinearMap map{x.cols(), 2.0};
  EXPECT_TRUE(near(map.transform(x), 2 * x, 0));
  on_every_instruction_set([&] {
    const auto model = fit_ridge(map, x, y, {.lambda = 0});
    EXPECT_TRUE(near(model.coefficients(), slopes / 2, 1e-10));
    EXPECT_TRUE(near(model.predict(Eigen::SparseMatrix<double>(x.sparseView())), y, 1e-10));
  });
}

TEST(LinearMap, RefusesWhatCouldNotBeSummed) {
  EXPECT_REFUSED(LinearMap{0}, "inputs");
  EXPECT_REFUSED(LinearMap(2, -1), "scale");
  const MatrixXd huge = 1e20 * uniform(5, 2, 1);
  EXPECT_REFUSED(LinearMap{2}.transform(huge), "1e12");
  EXPECT_REFUSED(fit_ridge(LinearMap{2}, huge, huge), "1e12");
}

/// A user's map, which takes nothing but a dense matrix.
struct SquaresMap {
  using Scalar = double;
  [[nodiscard]] static Index inputs() { return 3; }
  [[nodiscard]] static Index features() { return 3; }
  [[nodiscard]] static MatrixXd transform(const MatrixXd& x) { return x.cwiseAbs2(); }
};

TEST(Stack, HasTheSumOfTheKernelsAndIsFittedAsItsFeaturesAre) {
  const MatrixXd x = MonteCarlo{}.points(150, 3);
  const VectorXd y = smooth_target(x);
  const VectorXd weights = uniform(150, 1, 1).array() + 1;
  const auto steps = integral_map(MinKernel{}, Sobol{}, {.inputs = 3, .features = 7});
  const auto bins = binning_map(Laplacian{3.0}, Sobol{}, x, {.grids = 3});
  for (const Index features : {2, 22, 50, 100}) {  // So that the later parts start anywhere in a panel.
    const auto waves = fourier_map(Gaussian{1.0}, Sobol{}, {.inputs = 3, .features = features});
    const auto all = stack(stack(LinearMap{3}, waves), steps, SquaresMap{}, bins, waves);
    const MatrixXd squares = x.cwiseAbs2();
    EXPECT_TRUE(near(approximate_gram(all, x),
                     x.lazyProduct(x.transpose()) + 2 * approximate_gram(waves, x) + approximate_gram(steps, x) +
                         squares.lazyProduct(squares.transpose()) + approximate_gram(bins, x),
                     1e-12));
    const PlainRidge<> plain(all.transform(x), y, weights, 1e-3);
    on_every_instruction_set([&] {
      const auto model = fit_ridge(all, x, y, weights, {.lambda = 1e-3});
      EXPECT_TRUE(near(model.coefficients(), plain.beta, 1e-9));
      EXPECT_TRUE(near(model.predict(x), plain.predict(all.transform(x)), 1e-9));
    });
  }
}

TEST(Stack, WithALinearPartCarriesATrendPastTheData) {
  const MatrixXd x = uniform(400, 1, 1);
  const VectorXd y = 3 * x.array() + 0.2 * (-30 * x.array().square()).exp();
  const auto waves = fourier_map<float>(Gaussian{0.2}, Sobol{}, {.inputs = 1, .features = 128});
  const auto both = stack(waves, LinearMap<float>{1, 10});
  RidgeAccumulator sums{both};
  sums.add(x, y);
  EXPECT_NEAR(sums.solve({.lambda = 1e-3}).predict(MatrixXd{{5.0}})(0), 15, 0.3);
  EXPECT_NEAR(fit_ridge_iterative(both, x, y, {.lambda = 1e-3}).model.predict(MatrixXd{{5.0}})(0), 15, 0.3);
  RidgeAccumulator other{stack(waves, LinearMap<float>{1, 9})};
  other.add(x, y);
  EXPECT_REFUSED(sums.merge(other), "map");
}

TEST(Stack, OfIntegralMapsIsAccumulatedAndMerged) {
  const MatrixXd x = MonteCarlo{}.points(60, 2);
  const VectorXd y = smooth_target(x);
  const auto both = stack(integral_map(MinKernel{}, Sobol{}, {.inputs = 2, .features = 9}), LinearMap{2});
  RidgeAccumulator first{both};
  RidgeAccumulator second{both};
  first.add(x.topRows(20), y.head(20));
  second.add(x.bottomRows(40), y.tail(40));
  first.merge(second);
  EXPECT_TRUE(near(first.solve().predict(x), fit_ridge(both, x, y).predict(x), 1e-8));
  EXPECT_REFUSED(fit_ridge(both, MatrixXd(x.array() + 1), y), "[0, 1]");
}

TEST(Stack, RefusesMapsOfOtherInputs) { EXPECT_REFUSED(stack(LinearMap{2}, LinearMap{3}), "inputs"); }

}  // namespace
}  // namespace qmcf::test
