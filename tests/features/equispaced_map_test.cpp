#include <qmcf/features/equispaced_map.hpp>
#include <qmcf/features/gram_error.hpp>
#include <qmcf/points/sobol.hpp>
#include "kernels/composed.hpp"

namespace qmcf::test {
namespace {

/// Random rows of a box, after its corners, where the aliasing is worst.
MatrixXd rows_in(const VectorXd& lower, const VectorXd& upper, Index count, std::uint64_t seed) {
  MatrixXd t = MonteCarlo{.seed = seed}.points(count, lower.size());
  for (Index i = 0; i < (Index{1} << lower.size()); ++i) {
    for (Index j = 0; j < t.cols(); ++j) t(i, j) = static_cast<double>((i >> j) & 1);
  }
  for (Index j = 0; j < t.cols(); ++j) t.col(j) = (lower(j) + t.col(j).array() * (upper(j) - lower(j))).min(upper(j));
  return t;
}

template <Kernel K>
void expect_tolerance_met(const K& kernel, const VectorXd& lower, const VectorXd& upper, double tolerance) {
  const EquispacedMap map = equispaced_map(kernel, lower, upper, {.tolerance = tolerance});
  const MatrixXd x = rows_in(lower, upper, 24, 1);
  const double error = (approximate_gram(map, x) - plain_gram(kernel, x, x)).cwiseAbs().maxCoeff();
  EXPECT_LE(error, map.error_bound()) << kernel;
  EXPECT_LE(map.error_bound(), tolerance) << kernel;
  EXPECT_GT(error, tolerance / 20) << kernel << " has needless features";
}

TEST(EquispacedMap, MeetsItsToleranceInOneToFourInputs) {
  for (std::uint64_t seed = 0; seed < 12; ++seed) {
    const auto inputs = static_cast<Index>(seed % 4 + 1);
    const MatrixXd draws = uniform(inputs, 3, seed);
    const VectorXd lower = 100 * draws.col(0);
    const VectorXd sides = (5 * draws.col(1)).array().exp();
    const VectorXd sigma = sides.array() * (draws.col(2).array() + static_cast<double>(inputs - 4) / 2).exp();
    const VectorXd upper = lower + sides;
    expect_tolerance_met(Gaussian{sigma}, lower, upper, inputs < 4 ? 1e-10 : 1e-4);
    expect_tolerance_met(Matern{2.5, sigma}, lower, upper, inputs < 3 ? 1e-4 : 2e-2);
    expect_tolerance_met(30 * Gaussian{sigma} + 0.5 * Matern{3.2, VectorXd(sigma / 1.5)}, lower, upper, 0.3);
    if (inputs > 2) continue;
    expect_tolerance_met(Cauchy{sigma}, lower, upper, 3e-3);
    expect_tolerance_met(Laplacian{sigma}, lower, upper, 5e-2);
    expect_tolerance_met(Matern{0.5, sigma}, lower, upper, 5e-2);
  }
}

TEST(EquispacedMap, TakesPartsOnSomeInputsAFlatBoxAndTimeStamps) {
  const VectorXd lower{{0, 5, 1.7e9}};
  const auto kernel =
      on_inputs({0, 1}, Matern{2.5, 2.0}) * on_inputs({2}, Gaussian{30.0}) + 2 * on_inputs({2}, Gaussian{10.0});
  expect_tolerance_met(kernel, lower, VectorXd{{1, 7, 1.7e9 + 60}}, 1e-2);
  expect_tolerance_met(Gaussian{10.0}, lower, VectorXd{{1, 5, 1.7e9 + 60}}, 1e-11);
  expect_tolerance_met(on_inputs({1}, Gaussian{1.0}), lower, VectorXd{{0, 9, 1.8e9}}, 1e-6);
}

TEST(EquispacedMap, IsFarCloserThanSobolsPointsAtTheSameSize) {
  const Gaussian kernel{0.13};  // A quarter of the median distance.
  const MatrixXd x = rows_in(VectorXd::Zero(2), VectorXd::Ones(2), 200, 1);
  const EquispacedMap map = equispaced_map(kernel, VectorXd::Zero(2), VectorXd::Ones(2), {.features = 512});
  EXPECT_EQ(map.features(), 512);
  const double sobol = gram_error(kernel, fourier_map(kernel, Sobol{}, {.inputs = 2, .features = 512}), x).frobenius;
  EXPECT_LT(gram_error(kernel, map, x).frobenius, 1e-4 * sobol);
  // More features than a smooth kernel has any use for.
  const EquispacedMap ample = equispaced_map(Gaussian{5.0}, VectorXd::Zero(1), VectorXd::Ones(1), {.features = 2000});
  EXPECT_LT(gram_error(Gaussian{5.0}, ample, x.col(0)).max_entry, 1e-13);
}

TEST(EquispacedMap, ItsErrorsSayWhatWouldDo) {
  const VectorXd zeros = VectorXd::Zero(2);
  const VectorXd ones = VectorXd::Ones(2);
  const EquispacedMap map = equispaced_map(Gaussian{1.0}, zeros, ones);
  EXPECT_REFUSED(map.transform(MatrixXd{{0.5, 0.5}, {0.5, 1.25}, {0, -2}}),
                 "x(1, 1) is 1.25, outside the map's box from 0 to 1; these rows need one from -2 to 1.25");
  EXPECT_REFUSED(map.transform(MatrixXd{{0.5, not_a_number}}), "is NaN");
  try {
    (void)equispaced_map(Matern{1.5, 0.1}, zeros, ones, {.tolerance = 1e-6, .features = 5000});
    ADD_FAILURE();
  } catch (const std::invalid_argument& error) {
    const double offered = std::stod(std::strstr(error.what(), "which reach ") + 12);
    EXPECT_LE(equispaced_map(Matern{1.5, 0.1}, zeros, ones, {.tolerance = offered, .features = 5000}).error_bound(),
              offered);
  }
  EXPECT_REFUSED(equispaced_map(Gaussian{1.0}, zeros, ones, {.tolerance = 1e-16}),
                 "rounding allows no less than 1e-13");
  EXPECT_REFUSED(equispaced_map(Gaussian{1.0}, zeros, ones, {.features = 7}), "even");
  EXPECT_REFUSED(equispaced_map(Gaussian{1.0}, ones, zeros), "input 0 runs from 1 to 0");
  EXPECT_REFUSED(equispaced_map(Gaussian{1.0}, VectorXd::Zero(7), VectorXd::Ones(7)), "the limit is 6");
  EXPECT_REFUSED(equispaced_map(Periodic{1.0, 1.0}, zeros, ones), "no spectral_density");
  EXPECT_REFUSED(equispaced_map(Gaussian{1.0} * Cauchy{1.0}, zeros, ones), "share the input 0");
}

TEST(EquispacedMap, ItsFastProductsEqualThoseOfItsFeatures) {
  for (const auto& [inputs, sigma] : {std::pair(1, 0.01), {2, 0.2}, {2, 40.0}, {3, 0.6}}) {
    const VectorXd lower = VectorXd::LinSpaced(inputs, -3, 2);
    const VectorXd upper = lower + VectorXd::LinSpaced(inputs, 1, 2);
    const EquispacedMap map = equispaced_map(Matern{2.5, sigma}, lower, upper, {.features = inputs < 3 ? 150 : 700});
    const MatrixXd x = rows_in(lower, upper, 9001, 1);
    const detail::MapOperator features("test", map, detail::view_of(x));
    const MatrixXd z = features.transposed(0, x.rows());
    const MatrixXd v = uniform(map.features(), 2, 2);
    const MatrixXd u = uniform(x.rows(), 2, 3);
    const MatrixXd scores = z.transpose().lazyProduct(v);
    const MatrixXd products = z.lazyProduct(u);
    const VectorXd column = z.lazyProduct(u.col(0).cwiseProduct(z.row(5).transpose()));
    const detail::AnyProducts* const fast = features.products(detail::ProductUse::gram);
    ASSERT_NE(fast, nullptr);
    const auto compare = [&] {
      EXPECT_TRUE(near(fast->times(v), scores, 1e-12));
      EXPECT_TRUE(near(fast->transposed_times(u), products, 1e-11));
      EXPECT_TRUE(near(MatrixXd(fast->gram(u.col(0)).selfadjointView<Eigen::Lower>()).col(5), column, 1e-11));
    };
    on_every_instruction_set(compare);
    if (inputs == 2) on_several_thread_counts(compare);
  }
}

}  // namespace
}  // namespace qmcf::test
