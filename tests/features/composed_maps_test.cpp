#include <qmcf/features/fourier_map.hpp>
#include <qmcf/features/gram_error.hpp>
#include <qmcf/features/nystrom_map.hpp>
#include <qmcf/points/sobol.hpp>
#include <qmcf/ridge/exact.hpp>
#include "kernels/composed.hpp"

namespace qmcf::test {
namespace {

TEST(ComposedMaps, AScalingOnlyScalesTheWeights) {
  const auto plain = fourier_map(Matern{1.5, 2.0}, Sobol{}, {.inputs = 3, .features = 64});
  const auto scaled = fourier_map(4 * Matern{1.5, 2.0}, Sobol{}, {.inputs = 3, .features = 64});
  EXPECT_EQ(scaled.frequencies(), plain.frequencies());
  EXPECT_TRUE(near(scaled.weights(), 4 * plain.weights(), 1e-16));
}

TEST(ComposedMaps, FourierFeaturesConvergeToTheKernelInEveryForm) {
  const auto kernel = 2 * on_inputs({2, 0}, Gaussian{VectorXd{{0.7, 2.0}}}) * on_inputs({1}, Periodic{0.8, 1.0}) +
                      0.5 * (Matern{2.5, 1.0} + Periodic{1.5, 2.0}) * fixed(Cauchy{3.0}) +
                      on_inputs({0}, Periodic{0.3, 1.0});
  const MatrixXd x = uniform(30, 3, 1);
  const MatrixXd exact = plain_gram(kernel, x, x);
  const MapOptions many{.inputs = 3, .features = 1 << 15};
  EXPECT_TRUE(near(approximate_gram(fourier_map(kernel, Sobol{}, many), x), exact, 0.02));
  EXPECT_TRUE(near(approximate_gram(fourier_map<double, CosPhase>(kernel, Sobol{}, many), x), exact, 0.04));
  const Eigen::MatrixXcd z = fourier_map<double, Complex>(kernel, Sobol{}, many).transform(x);
  EXPECT_LT((z.lazyProduct(z.adjoint()) - exact).cwiseAbs().maxCoeff(), 0.02);
  EXPECT_REFUSED(fourier_map(kernel, Sobol{}, {.inputs = 3, .features = 6}), "a sum of 4 terms");
  EXPECT_REFUSED(fourier_map(kernel, Sobol{}, {.inputs = 2}), "a column is 2");
  static_assert(!detail::HasSpectrum<decltype(Gaussian{1.0} + Polynomial{2})>);
}

TEST(ComposedMaps, APeriodicKernelOfOneInputIsExactWithAFewHarmonics) {
  const MatrixXd x = 5 * uniform(30, 1, 1);
  for (const auto& [sigma, features] : {std::pair(0.7, 48), {30.0, 48}, {0.02, 1000}}) {
    const auto kernel = 3 * Periodic{2.0, sigma};
    EXPECT_TRUE(near(approximate_gram(fourier_map(kernel, Sobol{}, {.inputs = 1, .features = features}), x),
                     plain_gram(kernel, x, x), 1e-12));
  }
  const Periodic spiky{2.0, 1e-4};
  const MatrixXd close = 1e-4 * x / 5;
  EXPECT_TRUE(near(approximate_gram(fourier_map(spiky, Sobol{}, {.inputs = 1, .features = 4096}), close),
                   plain_gram(spiky, close, close), 0.005));
}

TEST(ComposedMaps, LandmarksAndExactFitsEqualThoseOfThePlainFunction) {
  const auto kernel = everything();
  const auto plain = [kernel](const Point& x, const Point& z) { return kernel(x, z); };
  const MatrixXd x = uniform(40, 3, 1);
  EXPECT_TRUE(near(approximate_gram(nystrom_map(kernel, x, {.features = 40}), x), plain_gram(kernel, x, x), 1e-9));
  const MatrixXd z = uniform(5, 3, 2);
  const auto model = fit_ridge_exact(kernel, x, smooth_target(x));
  EXPECT_TRUE(near(model.predict(z), fit_ridge_exact(plain, x, smooth_target(x)).predict(z), 1e-10));
  EXPECT_TRUE(near(model.predict(z.row(1)), model.predict(z).row(1), 1e-12));
}

}  // namespace
}  // namespace qmcf::test
