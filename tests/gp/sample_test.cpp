#include "gp/problems.hpp"

namespace qmcf::test {
namespace {

/// A column for each seed, about the model's mean and in its deviations.
template <Kernel K>
MatrixXd standardised_draws(const GpModel<K>& gp, const MatrixXd& z, Index seeds, Index features) {
  MatrixXd draws(z.rows(), seeds);
  for (Index seed = 0; seed < seeds; ++seed)
    draws.col(seed) = gp.sample(static_cast<std::uint64_t>(seed), features).predict(z);
  return (draws.colwise() - gp.predict(z).col(0)).array().colwise() / gp.latent_std(z).col(0).array();
}

TEST(GpSample, HasTheModelsMeanAndCovarianceNearTheDataAndFarFromThem) {
  const MatrixXd x = uniform(8, 2, 1);
  const MatrixXd z{{0.1, 0.2}, {0.3, 0.2}, {x(0, 0), x(0, 1)}, {40, -7}, {40.2, -7}};
  const auto kernel = 2 * Matern{2.5, 0.7} + on_inputs({0}, Periodic{0.9, 2.0});
  const VectorXd weights = uniform(8, 1, 2).array() + 1.2;
  const GpOptions options{.noise = 0.05, .learn = false};
  for (const auto& gp : {fit_gp(kernel, x, smooth_target(x), weights, options),
                         fit_gp(kernel, x, smooth_target(x), Gradients{smooth_gradient(x)}, options)}) {
    const MatrixXd draws = standardised_draws(gp, z, 1500, 128);
    const VectorXd deviations = gp.latent_std(z);
    EXPECT_TRUE(near(draws.rowwise().mean(), VectorXd::Zero(5), 0.1));
    EXPECT_TRUE(near(draws.lazyProduct(draws.transpose()) / 1500,
                     gp.covariance(z).cwiseQuotient(deviations.lazyProduct(deviations.transpose())), 0.13));
  }
}

// Between dense rows the variance is all in the spectrum's tail. Plain features would be right in the mean square, by
// rare and huge draws, and far too narrow in the typical one.
TEST(GpSample, IsNotStarvedOfVarianceBetweenDenseRows) {
  const MatrixXd x = VectorXd::LinSpaced(60, 0, 1);
  const MatrixXd z = (x.topRows(59) + x.bottomRows(59)) / 2;
  const GpOptions exact{.noise = 0, .learn = false};
  const auto within_quartiles = [](const MatrixXd& draws) {
    return (draws.array().abs() < 0.6745).cast<double>().mean();
  };
  EXPECT_NEAR(within_quartiles(standardised_draws(fit_gp(Matern{2.5, 1.0}, x, smooth_target(x), exact), z, 40, 2048)),
              0.5, 0.08);
  const MatrixXd few = VectorXd::LinSpaced(14, 0, 1);
  EXPECT_NEAR(
      within_quartiles(standardised_draws(fit_gp(Gaussian{0.25}, few, smooth_target(few), exact), z, 150, 2048)), 0.5,
      0.08);
}

TEST(GpSample, IsOneFunctionThatPassesThroughExactData) {
  const MatrixXd x = uniform(15, 2, 1).array() + 1.7e9;
  const MatrixXd y = 1e9 * uniform(15, 2, 2);
  const auto gp = fit_gp(1e18 * Matern{2.5, 0.7}, x, y, {.noise = 0, .learn = false});
  const GpSample path = gp.sample(3);
  EXPECT_TRUE(near(path.predict(x), y, 1e3));
  const MatrixXd z = uniform(7, 2, 3).array() + 1.7e9;
  EXPECT_TRUE(near(path.predict(z.row(4)), gp.sample(3).predict(z).row(4), 1));
  EXPECT_FALSE(near(path.predict(z), gp.sample(4).predict(z), 1e6));
  EXPECT_TRUE(near(path.gradient(z.row(0), 1),
                   central_differences([&](const MatrixXd& at) { return path.predict(at)(1); }, z.row(0), 0x1p-14),
                   1e5));
  EXPECT_REFUSED(path.predict(uniform(2, 3, 1)), "x.cols() is 3");
  EXPECT_REFUSED(gp.sample(1, 7), "even");
}

}  // namespace
}  // namespace qmcf::test
