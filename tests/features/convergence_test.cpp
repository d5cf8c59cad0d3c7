#include <qmcf/qmcf.hpp>
#include "support.hpp"

namespace qmcf::test {
namespace {

template <class Generator>
class Convergence : public testing::Test {
 protected:
  static constexpr bool random = std::same_as<Generator, MonteCarlo>;

  template <class K, class Map>
  static void expect_close(const K& kernel, const Map& map, double tolerance) {
    const MatrixXd x = MonteCarlo{.seed = 9}.points(12, 2);
    const MatrixXd exact = gram(kernel, x);
    EXPECT_TRUE(near(approximate_gram(map, x), exact, tolerance * exact.maxCoeff()));
  }

  template <class K>
  static void expect_every_form(const K& kernel, double qmc_tolerance) {
    const MapOptions size{.inputs = 2, .features = 16384};
    const double tolerance = random ? 0.03 : qmc_tolerance;
    expect_close(kernel, fourier_map(kernel, Generator{1}, size), tolerance);
    expect_close(kernel, fourier_map<double, CosPhase>(kernel, Generator{1}, size), tolerance);
    expect_close(kernel, fourier_map<double, Complex>(kernel, Generator{1}, size), tolerance);
  }

  template <class K>
  static void expect_integral(const K& kernel) {
    expect_close(kernel, integral_map(kernel, Generator{}, {.inputs = 2, .features = 16384}), random ? 0.05 : 0.006);
  }
};
using AllGenerators = testing::Types<MonteCarlo, Halton, Sobol, DigitalNet, Lattice>;
TYPED_TEST_SUITE(Convergence, AllGenerators);

TYPED_TEST(Convergence, FeaturesTendToEveryKernelInEveryForm) {
  static const VectorXd sigma{{0.5, 1.0}};  // g++ 16 at -O1 takes the copies of a local one for uninitialised.
  this->expect_every_form(Gaussian{sigma}, 0.003);
  this->expect_every_form(Cauchy{sigma}, 0.005);
  this->expect_every_form(Laplacian{sigma}, 0.015);
  for (const double nu : {0.4, 1.5, 30.0, 1e7}) this->expect_every_form(Matern{nu, sigma}, 0.015);
  this->expect_integral(MinKernel{});
  this->expect_integral(BrownianBridge{});
  this->expect_integral(CubicSpline{});
  this->expect_integral(Iterated{Gaussian{0.3}, +[](double t) { return 2 * t; }});
  this->expect_integral(Product{MinKernel{}, CubicSpline{}});
}

TYPED_TEST(Convergence, TheErrorFallsAtTheExpectedRate) {
  const MatrixXd x = uniform(40, 2, 1);
  const Gaussian kernel{median_distance(x)};
  const MatrixXd exact = gram(kernel, x);
  const VectorXd powers = VectorXd::LinSpaced(7, 6, 12);
  VectorXd errors = VectorXd::Zero(7);
  for (Index i = 0; i < 7; ++i) {
    for (std::uint64_t seed = 0; seed < 24; ++seed) {
      const auto map = fourier_map(kernel, TypeParam{.seed = seed}, {.inputs = 2, .features = Index{64} << i});
      errors(i) += std::log2((approximate_gram(map, x) - exact).norm()) / 24;
    }
  }
  const VectorXd centred = powers.array() - powers.mean();
  const double slope = centred.dot(errors) / centred.squaredNorm();
  if (this->random) {
    EXPECT_NEAR(slope, -0.5, 0.08);
  } else {
    EXPECT_LT(slope, -0.75);
  }
}

}  // namespace
}  // namespace qmcf::test
