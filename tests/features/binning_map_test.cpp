#include <boost/math/special_functions/lambert_w.hpp>
#include <qmcf/qmcf.hpp>
#include "support.hpp"

namespace qmcf::test {
namespace {

static_assert(RealFeatureMap<BinningMap>);

TEST(BinningMap, CountsTheGridsInWhichTwoRowsShareACell) {
  const MatrixXd x = 3 * uniform(30, 2, 1);
  const VectorXd sigma{{0.7, 2}};
  const MatrixXd t = MonteCarlo{.seed = 3}.points(40, 4);
  MatrixXd expected = MatrixXd::Zero(30, 30);
  for (Index r = 0; r < t.rows(); ++r) {
    MatrixXd cells = x;
    for (const Index j : {0, 1}) {
      const double quantile = -1 - boost::math::lambert_wm1((t(r, j) - 1) / std::exp(1.0));  // Of Gamma(2, 1).
      cells.col(j) = (x.col(j).array() / (sigma(j) * quantile) + t(r, 2 + j)).floor();
    }
    for (Index i = 0; i < expected.size(); ++i) expected(i) += cells.row(i / 30) == cells.row(i % 30) ? 1.0 / 40 : 0;
  }
  const BinningMap bins = binning_map(Laplacian{sigma}, MonteCarlo{.seed = 3}, x, {.grids = 40});
  EXPECT_TRUE(near(approximate_gram(bins, x), expected, 1e-12));
  EXPECT_EQ(bins.transform(x).nonZeros(), 30 * 40);
}

TEST(BinningMap, ApproachesTheLaplacianKernelSoonerWithSobolPoints) {
  const MatrixXd x = uniform(100, 2, 1);
  const MatrixXd exact = gram(Laplacian{1.5}, x);
  const auto error = [&](const auto& generator) {
    return rms(approximate_gram(binning_map(Laplacian{1.5}, generator, x, {.grids = 1024}), x) - exact);
  };
  double sobol = 0;
  double random = 0;
  for (std::uint64_t seed = 0; seed < 4; ++seed) {
    sobol += error(Sobol{.seed = seed}) / 4;
    random += error(MonteCarlo{.seed = seed}) / 4;
  }
  EXPECT_LT(random, 0.5 / std::sqrt(1024.0));  // The largest deviation of a mean of as many coin flips.
  EXPECT_LT(sobol, 0.7 * random);
}

TEST(BinningMap, GivesOneResultForDenseAndSparseRowsOnAnyThreads) {
  const MatrixXd x = uniform(3000, 30, 1).cwiseMax(0.5).array() - 0.5;
  const Eigen::SparseMatrix<double> sparse = x.sparseView();
  const BinningMap bins = binning_map(Laplacian{9.0}, Sobol{}, x, {.grids = 8});
  on_several_thread_counts([&] {
    EXPECT_TRUE(binning_map(Laplacian{9.0}, Sobol{}, sparse, {.grids = 8}) == bins);
    EXPECT_EQ((bins.transform(sparse) - bins.transform(x)).norm(), 0);
  });
}

class Bins : public testing::Test {
 public:
  MatrixXd x = uniform(80, 2, 1);
  MatrixXd y = (MatrixXd(80, 2) << smooth_target(x), 5 + x.col(1).array().sign()).finished();
  VectorXd weights = uniform(80, 1, 2).cwiseMax(-0.8).array() + 0.8;
  MatrixXd x_new = 1.5 * uniform(50, 2, 3);
  BinningMap bins = binning_map(Laplacian{1.0}, Sobol{}, x, {.grids = 16});
};

TEST_F(Bins, AreFittedAsByPlainRidgeRegression) {
  for (const bool intercept : {true, false}) {
    const MatrixXd expected =
        PlainRidge<>(bins.transform(x), y, weights, 1e-3, intercept).predict(bins.transform(x_new));
    for (const bool direct : {true, false}) {
      const auto model =
          fit_ridge(bins, x, y, weights, {.lambda = 1e-3, .intercept = intercept, .uncertainty = direct});
      EXPECT_TRUE(near(model.predict(x_new), expected, 1e-6));
    }
    const auto result = fit_ridge_iterative(bins, x, y, weights, {.lambda = 1e-3, .intercept = intercept});
    EXPECT_EQ(result.preconditioner, Preconditioner::none);
    EXPECT_EQ(result.status, Status::converged);
    EXPECT_TRUE(near(result.model.predict(x_new), expected, 1e-6));
  }
}

TEST_F(Bins, ThatNoTrainingRowHadGiveTheIntercept) {
  const MatrixXd far{{1e3, 0}, {0, -1e300}};
  EXPECT_EQ(bins.transform(far).nonZeros(), 0);
  const auto model = fit_ridge(bins, x, y);
  EXPECT_TRUE(near(model.predict(far), model.intercept().transpose().replicate(2, 1), 0));
}

TEST_F(Bins, MayOutnumberWhatADirectFitTakes) {
  const MatrixXd many = uniform(2000, 6, 1);
  const BinningMap fine = binning_map(Laplacian{0.5}, Sobol{}, many, {.grids = 100});
  ASSERT_GT(fine.features(), limits::direct_order);
  const VectorXd target = smooth_target(many);
  const auto model = fit_ridge(fine, many, target, {.lambda = 1e-3, .intercept = false});
  const BinningMap::Features z = fine.transform(many);
  EXPECT_TRUE(near(z.transpose() * (target - model.predict(many)) / 2000, 1e-3 * model.coefficients(), 1e-10));
}

TEST_F(Bins, RefuseBadInput) {
  EXPECT_REFUSED(binning_map(Laplacian{1.0}, Sobol{}, x, {.grids = 0}), "grids");
  EXPECT_REFUSED(binning_map(Laplacian{1.0}, Sobol{}, x, {.grids = 1'000'000'000}), "limit");
  EXPECT_REFUSED(binning_map(Laplacian{1.0}, Sobol{}, MatrixXd(0, 2)), "x.rows()");
  EXPECT_REFUSED(binning_map(Laplacian{VectorXd{{1, 2, 3}}}, Sobol{}, x), "sigma");
  EXPECT_REFUSED(bins.transform(MatrixXd(MatrixXd::Zero(2, 3))), "x.cols()");
  EXPECT_REFUSED(fit_ridge(bins, x, y, {.lambda = 0}), "lambda");
  x(7, 1) = not_a_number;
  EXPECT_REFUSED(binning_map(Laplacian{1.0}, Sobol{}, x), "x(7, 1)");
  EXPECT_REFUSED(fit_ridge(bins, x, y), "x(7, 1)");
}

}  // namespace
}  // namespace qmcf::test
