#include "gp/problems.hpp"

namespace qmcf::test {
namespace {

/// A function drawn from a kernel, on ordinary random features.
template <Kernel K>
std::function<VectorXd(const MatrixXd&)> field_of(const K& kernel, std::uint64_t seed) {
  const auto map = fourier_map(kernel, Sobol{.seed = seed}, {.inputs = 2, .features = 4096});
  const RidgeModel<FourierMap<>> field(map, {normal(4096, 1, seed), VectorXd::Zero(1)});
  return [field](const MatrixXd& x) -> VectorXd { return field.predict(x); };
}

TEST(GpManyRows, VecchiasLikelihoodFindsTheKernelOfAField) {
  const MatrixXd x = uniform(6000, 2, 1) * VectorXd{{1.0, 100.0}}.asDiagonal();
  const VectorXd y = field_of(4 * Matern{1.5, VectorXd{{0.05, 20.0}}}, 1)(x) + 0.2 * normal(6000, 1, 2) + 3 * x.col(1);
  const auto gp = fit_gp(1.0 * Matern{1.5, VectorXd::Ones(2)}, x.topRows(5000), y.head(5000), {.trend = Trend::linear});
  EXPECT_EQ(gp.method(), GpMethod::neighbours);
  EXPECT_TRUE(near(gp.kernel().kernel().sigma().cwiseQuotient(VectorXd{{0.05, 20.0}}), VectorXd::Ones(2), 0.2));
  EXPECT_NEAR(gp.noise(), 0.04, 0.008);
  EXPECT_NEAR(cover(gp, x.bottomRows(1000), y.tail(1000)), 0.95, 0.025);
  EXPECT_NEAR(gp.gradient(x.bottomRows(1000)).col(1).mean(), 3, 0.05);
}

TEST(GpManyRows, FeaturesAreChosenWhereTheNoiseCallsForThem) {
  const MatrixXd x = uniform(20000, 2, 1);
  const MatrixXd z = uniform(300, 2, 3);
  const auto gp = fit_gp(x, smooth_target(x) + 0.5 * normal(20000, 1, 2));
  EXPECT_EQ(gp.method(), GpMethod::features);
  EXPECT_LT(rms(gp.predict(z) - smooth_target(z)), 0.04);  // Seventy rows would leave 0.06.
  EXPECT_NEAR(gp.noise(), 0.25, 0.015);
}

TEST(GpManyRows, ClustersRepeatedPlacesAndALineAllWork) {
  const auto field = field_of(Matern{2.5, 0.3}, 1);
  const MatrixXd spread = uniform(3300, 2, 1);
  const MatrixXd centres = uniform(33, 2, 2).replicate(100, 1);
  for (const auto& [name, x] : {std::pair<std::string, MatrixXd>("clusters", centres + 0.02 * spread),
                                {"repeats", centres},
                                {"a line", spread.col(0).replicate(1, 2)},
                                {"an axis", spread * VectorXd{{1.0, 0.0}}.asDiagonal()}}) {
    const VectorXd y = field(x) + 0.1 * normal(3300, 1, 3);
    const auto gp = fit_gp(x.topRows(3000), y.head(3000), {.method = GpMethod::neighbours});
    EXPECT_LT(rms(gp.predict(x.bottomRows(300)) - field(x.bottomRows(300))), 0.035) << name;
    EXPECT_NEAR(cover(gp, x.bottomRows(300), y.tail(300)), 0.95, 0.04) << name;
  }
}

TEST(GpManyRows, AFillValueAmongTheInputsIsRefusedInTheNameOfTheFit) {
  MatrixXd x = uniform(50, 2, 1);
  x(7, 1) = 1e30;
  EXPECT_REFUSED(fit_gp(Gaussian{1.0}, x, x.col(0), {.noise = 0.1, .learn = false, .method = GpMethod::features}),
                 "fit_gp: the box's side of 1.2e+30 in input 1");
}

TEST(GpManyRows, ExactDataAConstantAndOneRowWorkByEitherMethod) {
  const MatrixXd x = uniform(600, 2, 1);
  const MatrixXd z = 0.9 * uniform(20, 2, 2);
  for (const GpMethod method : {GpMethod::neighbours, GpMethod::features}) {
    EXPECT_TRUE(near(fit_gp(1.0 * Gaussian{1.0}, x, smooth_target(x), {.noise = 0, .method = method}).predict(z),
                     smooth_target(z), 1e-4));
    EXPECT_TRUE(
        near(fit_gp(x, VectorXd::Constant(600, 7), {.method = method}).predict(z), VectorXd::Constant(20, 7), 1e-12));
    EXPECT_TRUE(
        near(fit_gp(x.row(0), MatrixXd{{7.0}}, {.method = method}).predict(z), VectorXd::Constant(20, 7), 1e-12));
    EXPECT_THROW((void)fit_gp(x, smooth_target(x),
                              {.method = method, .progress = [](const Progress& now) { return now.done < 5; }}),
                 Cancelled);
  }
}

}  // namespace
}  // namespace qmcf::test
