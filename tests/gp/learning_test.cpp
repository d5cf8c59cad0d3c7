#include <numbers>
#include <qmcf/gp/detail/likelihood.hpp>
#include "gp/problems.hpp"

namespace qmcf::test {
namespace {

TEST(GpLikelihood, ItsSlopesEqualDifferences) {
  const auto kernel = everything();
  const Index count = std::ssize(kernel.parameters());
  for (const auto& [rows, with_gradients] : {std::pair(50, false), {9, true}}) {
    const detail::Observations<> data{uniform(3, rows, 1), uniform(rows, 2, 2), uniform(rows, 1, 3).array() + 1.5,
                                      uniform(with_gradients ? rows - 2 : 0, 6, 4)};
    VectorXd start = VectorXd::Constant(count + data.components(), -3);
    for (Index i = 0; const KernelParameter& parameter : kernel.parameters()) start(i++) = std::log(parameter.value);
    for (const auto& [trend, profiled] : {std::pair(Trend::none, false), {Trend::linear, true}}) {
      const auto at = [&, trend = trend, profiled = profiled](const MatrixXd& logarithms) {
        const VectorXd values = logarithms.array().exp();
        const detail::NoisyKernel covariance{
            tree_of(kernel.with_parameters({values.data(), values.data() + count}), detail::KernelInputs::all(3, true)),
            values.tail(data.components())};
        return *detail::exact_likelihood(covariance, data, trend, {profiled, true}, [](Index) {});
      };
      EXPECT_TRUE(near(at(start).slopes,
                       central_differences([&](const MatrixXd& x) { return at(x).log_value; }, start, 1e-6), 1e-6));
    }
  }
}

/// A draw from the process of a kernel, with noise.
VectorXd drawn_from(const std::function<double(const Point&, const Point&)>& kernel, const MatrixXd& x, double noise,
                    std::uint64_t seed) {
  const MatrixXd covariance = plain_gram(kernel, x, x) + noise * MatrixXd::Identity(x.rows(), x.rows());
  return MatrixXd(covariance.llt().matrixL()).lazyProduct(normal(x.rows(), 1, seed));
}

/// No small change of a free parameter, or of a learned noise, may raise the likelihood.
template <Kernel K>
void expect_maximum(const GpModel<K>& gp, const MatrixXd& x, const VectorXd& y, bool learned_noise) {
  const KernelParameters parameters = gp.kernel().parameters();
  for (std::size_t i = 0; i < parameters.size() + (learned_noise ? 1 : 0); ++i) {
    for (const double factor : {0.97, 1.03}) {
      std::vector<double> values;
      for (const auto& [name, value, lower, upper] : parameters)
        values.push_back(std::clamp(values.size() == i ? factor * value : value, lower, upper));
      const double noise = gp.noise() * (i == parameters.size() ? factor : 1);
      EXPECT_LT(fit_gp(gp.kernel().with_parameters(values), x, y, {.noise = noise, .learn = false}).log_likelihood(),
                gp.log_likelihood() + 2e-3)
          << i;
    }
  }
}

TEST(GpLearning, FindsTheKernelThatMadeTheDataFromAFarStart) {
  const MatrixXd x = 100 * uniform(400, 2, 1);
  const VectorXd y = 5e4 + drawn_from(9e6 * Matern{1.5, VectorXd{{20.0, 80.0}}}, x, 1e5, 2).array();
  const auto start = 1.0 * Matern{1.5, VectorXd{{0.01, 1.0}}};
  const auto gp = fit_gp(start, x, y);
  static_assert(std::same_as<decltype(gp.kernel()), decltype(start)&>);
  EXPECT_NEAR(std::log(gp.kernel().kernel().sigma()(0) / 20), 0, 0.3);
  EXPECT_NEAR(std::log(gp.kernel().kernel().sigma()(1) / 80), 0, 0.3);
  EXPECT_NEAR(std::log(gp.noise() / 1e5), 0, 0.4);
  expect_maximum(gp, x, y, true);
  const auto known = fit_gp(start, x, y, {.noise = 1e5});
  EXPECT_EQ(known.noise(), 1e5);
  EXPECT_GT(known.log_likelihood(), gp.log_likelihood() - 2);
  expect_maximum(known, x, y, false);
}

TEST(GpLearning, KeepsWhatIsFixedOrBounded) {
  const MatrixXd x = uniform(80, 2, 1);
  const VectorXd y = smooth_target(x) + 0.1 * normal(80, 1, 2);
  const auto gp =
      fit_gp(fixed(0.3 * bounded(Gaussian{VectorXd{{0.1, 0.1}}}, "sigma(1)", 0.05, 0.37), "variance"), x, y);
  EXPECT_EQ(gp.kernel().kernel().variance(), 0.3);
  EXPECT_NEAR(gp.kernel().parameters()[2].value, 0.37, 1e-15);
  expect_maximum(gp, x, y, true);
  const auto noise_alone = fit_gp(Gaussian{0.9}, x, y, {.learn = false});
  EXPECT_EQ(noise_alone.kernel().sigma(0), 0.9);
  EXPECT_NEAR(noise_alone.noise(), 0.01, 0.004);
}

TEST(GpLearning, LearnsAUsersOwnKernel) {
  const MatrixXd x = uniform(60, 2, 1);
  const VectorXd y = drawn_from(own::RationalQuadratic{0.5, 0.3}, x, 0.01, 2);
  expect_maximum(fit_gp(1.0 * own::RationalQuadratic{2, 1}, x, y), x, y, true);
  const auto opaque = fit_gp(
      1.0 * [](const Point& a, const Point& b) { return std::exp(-(a - b).norm()); }, x, y);
  EXPECT_NEAR(opaque.log_likelihood(), fit_gp(1.0 * fixed(Matern{0.5, 1.0}), x, y).log_likelihood(), 1e-6);
  EXPECT_REFUSED(opaque.gradient(x), "with_derivative");
}

TEST(GpLearning, FindsAPeriodThatIsManyCyclesOff) {
  for (const std::uint64_t seed : {1U, 2U, 3U}) {
    const MatrixXd t = 20 * uniform(200, 1, seed);
    const VectorXd y =
        (2 * std::numbers::pi * t.array()).sin().exp() + 0.1 * t.array() + 0.2 * normal(200, 1, seed + 10).array();
    const auto gp = fit_gp(1.0 * Periodic{seed == 2 ? 0.85 : 1.2, 1.0} + 1.0 * Gaussian{10.0}, t, y);
    EXPECT_NEAR(gp.kernel().left().kernel().period()(0), 1, 0.002) << seed;
  }
}

TEST(GpLearning, WeightsArePrecisions) {
  const MatrixXd x = uniform(300, 1, 1);
  const VectorXd weights = (4 * uniform(300, 1, 2)).array().exp() * 1e6;
  const VectorXd y = smooth_target(x) + 100 * normal(300, 1, 3).cwiseQuotient(weights.cwiseSqrt());
  EXPECT_NEAR(fit_gp(1.0 * Gaussian{1.0}, x, y, weights).noise(), 1e4, 2e3);
  EXPECT_NEAR(fit_gp(x, y, weights).noise(), 1e4, 3e3);
}

TEST(GpLearning, GradientsLowerTheErrorAndHaveTheirOwnNoise) {
  const MatrixXd x = uniform(12, 3, 1);
  const MatrixXd z = uniform(200, 3, 2);
  const auto error = [&](const auto& gp) { return rms(gp.predict(z) - smooth_target(z)); };
  EXPECT_LT(error(fit_gp(x, smooth_target(x), Gradients{smooth_gradient(x)})), error(fit_gp(x, smooth_target(x))) / 10);

  const MatrixXd more = uniform(70, 2, 3);
  const MatrixXd slopes = smooth_gradient(more) + normal(70, 2, 4).lazyProduct(MatrixXd{{0.5, 0}, {0, 0.05}});
  const auto gp = fit_gp(1.0 * Gaussian{1.0}, more, smooth_target(more) + 0.01 * normal(70, 1, 5), Gradients{slopes});
  EXPECT_TRUE(near(gp.gradient_noise().cwiseQuotient(VectorXd{{0.25, 0.0025}}), VectorXd::Ones(2), 0.45));
  EXPECT_NEAR(gp.noise(), 1e-4, 0.45e-4);
}

TEST(GpLearning, ReportsProgressAndCanBeCancelledAtEachStage) {
  const MatrixXd x = uniform(60, 2, 1);
  for (const std::string_view stage : {"likelihood", "factorisation"}) {
    Index calls = 0;
    const auto stop_on_third = [&](const Progress& progress) {
      EXPECT_LE(progress.done, progress.total);
      return progress.stage != stage || ++calls < 3;
    };
    EXPECT_THROW((void)fit_gp(1.0 * Gaussian{1.0}, x, smooth_target(x), {.progress = stop_on_third}), Cancelled);
    EXPECT_EQ(calls, 3);
  }
}

}  // namespace
}  // namespace qmcf::test
