// Targets whose squares underflow.
#include "tuning/problems.hpp"

namespace qmcf::test {
namespace {

class TinyTargets : public testing::TestWithParam<std::uint64_t> {
 public:
  MatrixXd x = uniform(400, 2, GetParam());
  VectorXd y = smooth_target(x) + 0.1 * gaussian(400, 1, GetParam());
  FourierMap<> map = fourier_map(Gaussian{1.0}, Sobol{GetParam()}, {.inputs = 2, .features = 128});
};

INSTANTIATE_TEST_SUITE_P(Seeds, TinyTargets, testing::Values(0, 1, 2));

TEST_P(TinyTargets, GiveTheScaledFitInEverySolver) {
  const auto bins = binning_map(Laplacian{1.0}, Sobol{GetParam()}, x, {.grids = 16});
  const VectorXd units{{1e-170, 1, 1e-280, 1e90}};  // Each output has its own.
  const MatrixXd scaled = y * units.transpose();
  const auto expect_scaled = [&](const MatrixXd& prediction, const MatrixXd& expected) {
    EXPECT_TRUE(near(prediction * units.cwiseInverse().asDiagonal(), expected.replicate(1, 4), 1e-6));
  };
  const MatrixXd expected = fit_ridge(map, x, y).predict(x);
  expect_scaled(fit_ridge(map, x, scaled).predict(x), expected);
  for (const Index rank : {0, 50}) {
    const auto result = fit_ridge_iterative(map, x, scaled, {.rank = rank});
    EXPECT_EQ(result.status, Status::converged);
    expect_scaled(result.model.predict(x), expected);
  }
  expect_scaled(fit_ridge(bins, x, scaled, {.lambda = 1e-3}).predict(x),
                fit_ridge(bins, x, y, {.lambda = 1e-3, .uncertainty = true}).predict(x));
  EXPECT_REFUSED(fit_ridge_iterative(map, x, 1e-319 * y, {.rank = 50}), "rescale");
}

TEST_P(TinyTargets, GiveTheScaledDeviationsInAutoRidge) {
  const MatrixXd expected = auto_ridge(x, y, {.features = 32}).predict_std(x);
  EXPECT_TRUE(near(0x1p600 * auto_ridge(x, 0x1p-600 * y, {.features = 32}).predict_std(x), expected, 1e-9));
}

TEST_P(TinyTargets, AreRefusedWhereTheirSquaresAreNeeded) {
  const std::string_view cause = "squares underflow; rescale";
  const VectorXd tiny = 1e-170 * y;
  const auto single = fourier_map<float>(Gaussian{1.0}, Sobol{}, {.inputs = 2, .features = 16});
  EXPECT_REFUSED(fit_ridge(map, x, tiny, {.uncertainty = true}), cause);
  EXPECT_REFUSED(fit_ridge(single, x, VectorXd(1e-25 * y), {.lambda = 1e-3, .uncertainty = true}), cause);
  EXPECT_REFUSED(choose_bandwidth(Gaussian{1.0}, Sobol{}, x, tiny), cause);
  RidgeAccumulator sums{map};
  sums.add(x, tiny);
  EXPECT_REFUSED(choose_lambda(sums), cause);
  EXPECT_REFUSED(choose_lambda(std::vector{sums, sums}), cause);
  const LinearMap line{1};
  EXPECT_REFUSED(hsic_test(map, line, x, tiny), cause);
  EXPECT_REFUSED(mmd_test(line, tiny, VectorXd(2 * tiny)), cause);
  EXPECT_REFUSED(kernel_pca(line, tiny, {.components = 1}), cause);
  for (const double constant : {0.0, 1e-5 / 3}) {
    const auto model = fit_ridge(single, x, VectorXd::Constant(400, constant), {.lambda = 1e-3, .uncertainty = true});
    EXPECT_LT(model.predict_std(x).maxCoeff(), 1e-15);
  }
}

}  // namespace
}  // namespace qmcf::test
