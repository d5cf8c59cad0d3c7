#include <numbers>
#include <qmcf/kernels/detail/quadrature.hpp>
#include <qmcf/qmcf.hpp>
#include "discrepancy/differences.hpp"

namespace qmcf::test {
namespace {

static_assert(Discrepancy<BoxDiscrepancy<Cauchy>> && Discrepancy<DataDiscrepancy<>> && !Discrepancy<Gaussian>);

template <class K>
void expect_reference_values(const std::array<double, 5>& expected) {
  const K kernel{VectorXd{{1, 2}}};
  const VectorXd b{{1.5, 1}};
  const MatrixXd w{{0.3, -0.2}, {-1.1, 0.4}, {0.7, 0.4}};
  const BoxDiscrepancy box{kernel, b};
  on_every_instruction_set([&] {
    EXPECT_NEAR(box.value(w) / expected[0], 1, 1e-12);
    EXPECT_NEAR((BoxDiscrepancy{kernel, b, {.real_part = true}}.value(w)) / expected[1], 1, 1e-12);
    EXPECT_NEAR(box.value(w, VectorXd{{0.5, 0.3, 0.1}}) / expected[2], 1, 1e-12);
    EXPECT_NEAR(box.gradient(w)(0, 0) / expected[3], 1, 1e-10);
    EXPECT_NEAR(box.gradient(w)(1, 1) / expected[4], 1, 1e-10);
  });
  EXPECT_NEAR(box.log_d_squared(w), std::log(expected[0] * 1.5 / std::pow(std::numbers::pi, 2)), 1e-12);
}

TEST(BoxDiscrepancy, HasTheReferenceValues) {
  expect_reference_values<Gaussian>(
      {0.0182047732031848, 0.0106222022322435, 0.0135877656849078, -0.00148233386367, 0.0237371892249});
  expect_reference_values<Laplacian>(
      {0.157272945895114, 0.149690374924173, 0.121945147185507, -0.0371187490738, 0.00540024663727});
  expect_reference_values<Cauchy>(
      {0.0443591763917652, 0.0367766054208239, 0.0314812523941095, -0.0138710589318, 0.0182542720888});
}

template <class K>
QuadraticForm one_input(const K& kernel, double b, double w) {
  return BoxDiscrepancy{kernel, VectorXd{{b}}}.quadratic_form(MatrixXd{{w}});
}

TEST(BoxDiscrepancy, MatchesClosedFormsAtEveryScale) {
  EXPECT_NEAR(one_input(Gaussian{1.0}, 1, 40).linear(0), 0.0115514811613081, 1e-15);
  EXPECT_NEAR(one_input(Gaussian{1.0}, 30, 0.5).linear(0), 0.0368681948048804, 1e-15);
  EXPECT_NEAR(one_input(Gaussian{1.0}, 1e-6, 2).linear(0), 0.999999999999167, 1e-15);
  for (const double b : {0.1, 1.0, 7.0, 1e3, 1e12}) {
    const double tolerance = 2e-14 / std::max(b, 1.0);
    EXPECT_NEAR(one_input(Gaussian{1.0}, b, 0).constant, std::sqrt(std::numbers::pi) * std::erf(b) / (2 * b),
                tolerance);
    EXPECT_NEAR(one_input(Cauchy{1.0}, b, 0).constant, (std::atan(b) + b / (1 + b * b)) / (2 * b), tolerance);
    for (const double w : {0.0, -0.3, 2.4, 5.1, -11.0, 1e3, 1e15}) {
      const double m = (1 + std::exp(-b) * (w * std::sin(w * b) - std::cos(w * b))) / (b * (1 + w * w));
      EXPECT_NEAR(one_input(Laplacian{1.0}, b, w).linear(0), m, tolerance) << b << ' ' << w;
    }
  }
  EXPECT_NEAR(one_input(Cauchy{1.0}, 1e9, 3).linear(0) * 1e9, std::numbers::pi / 2 * std::exp(-3), 1e-13);
}

TEST(BoxDiscrepancy, KeepsItsDigitsInATinyBox) {
  // The error is then i u mean(w), to first order.
  const double b = 1e-7;
  EXPECT_NEAR((BoxDiscrepancy{Gaussian{1.0}, VectorXd{{b}}}.value(MatrixXd{{2.0}, {-1.0}})) / (0.25 * b * b / 3), 1,
              1e-10);
}

/// A user's kernel, with a kink inside the box.
struct Triangular {
  [[nodiscard]] static double factor(Index /*input*/, double u) { return std::max(0.0, 1 - std::abs(u) / 0.7); }
};

TEST(BoxDiscrepancy, EqualsQuadratureOfItsDefinition) {
  const auto check = [](const auto& kernel, std::uint64_t seed) {
    const VectorXd b = 1.4 + 0.5 * uniform(2, 1, seed).array();
    const MatrixXd w = 4 * uniform(11, 2, seed + 1);
    const VectorXd weights = uniform(11, 1, seed + 2).cwiseAbs() / 5;
    const auto over = [&](Index j, const auto& visit) {
      const std::array<double, 5> ends{-b(j), -0.7, 0, 0.7, b(j)};
      for (std::size_t i = 0; i < 4; ++i) detail::for_each_gauss_node(ends[i], ends[i + 1], visit);
    };
    double real = 0;
    double imaginary = 0;
    over(0, [&](double u, double du) {
      over(1, [&](double v, double dv) {
        const Eigen::ArrayXd angles = u * w.col(0) + v * w.col(1);
        real += du * dv * std::pow(kernel.factor(0, u) * kernel.factor(1, v) - weights.dot(angles.cos().matrix()), 2);
        imaginary += du * dv * std::pow(weights.dot(angles.sin().matrix()), 2);
      });
    });
    EXPECT_NEAR((BoxDiscrepancy{kernel, b}.value(w, weights)), (real + imaginary) / (4 * b.prod()), 1e-12);
    EXPECT_NEAR((BoxDiscrepancy{kernel, b, {.real_part = true}}.value(w, weights)), real / (4 * b.prod()), 1e-12);
  };
  for (std::uint64_t seed = 0; seed < 12; seed += 3) {
    check(Gaussian{0.4}, seed);
    check(Cauchy{2.0}, seed);
    check(Triangular{}, seed);
  }
}

TEST(BoxDiscrepancy, DerivativesHoldAtRepeatsAndZerosOfTheSinc) {
  MatrixXd w = 3 * uniform(19, 3, 1);
  w.row(1) = w.row(0);
  w(2, 0) = w(3, 0) + std::numbers::pi;
  w(4, 1) = w(5, 1) + 1e-9;
  w(6, 0) = 300;
  for (const bool real_part : {false, true}) {
    for (const double sigma : {0.3, 4.0}) {
      const BoxDiscrepancy box{Cauchy{sigma}, VectorXd{{1, 2.5, 0}}, {.real_part = real_part}};
      on_every_instruction_set([&] { expect_consistent(box, w); });
    }
  }
}

TEST(BoxDiscrepancy, IgnoresTheThreadCount) {
  const BoxDiscrepancy box{Gaussian{3.0}, VectorXd::Ones(130), {.real_part = true}};
  const MatrixXd w = uniform(150, 130, 1) / 2;
  const QuadraticForm form = box.quadratic_form(w);
  const MatrixXd gradient = box.gradient(w);
  on_several_thread_counts([&] {
    EXPECT_NEAR(box.value(w), form.constant - 2 * form.linear.mean() + form.quadratic.mean(), 1e-14);
    EXPECT_TRUE(near(box.gradient(w), gradient, 1e-16));
  });
}

TEST(BoxDiscrepancy, KnowsTheMonteCarloMean) {
  for (const bool real_part : {false, true}) {
    expect_monte_carlo_mean(BoxDiscrepancy{Laplacian{2.0}, VectorXd{{1, 2}}, {.real_part = real_part}});
  }
}

TEST(BoxDiscrepancy, TakesABoxFromDataAndRefusesBadOnes) {
  const Gaussian kernel{1.0};
  const MatrixXd w = uniform(5, 2, 1);
  const VectorXd b = box_half_widths(MatrixXd{{1, 7}, {4, 7}, {2, 7}});
  EXPECT_EQ(b, (VectorXd{{3, 0}}));
  EXPECT_NEAR((BoxDiscrepancy{kernel, b}.log_d_squared(w)),
              (BoxDiscrepancy{kernel, b.head(1)}.log_d_squared(w.leftCols(1))), 1e-13);
  EXPECT_REFUSED((BoxDiscrepancy{kernel, VectorXd{{1, -1}}}), "half_widths(1) is -1");
  EXPECT_REFUSED((BoxDiscrepancy{kernel, VectorXd{{infinity}}}), "half_widths(0) is inf");
  EXPECT_REFUSED((BoxDiscrepancy{Gaussian{VectorXd::Ones(3)}, b}), "sigma.size() is 3");
  EXPECT_REFUSED((BoxDiscrepancy{kernel, b}.value(uniform(5, 3, 1))), "frequencies.cols() is 3");
  EXPECT_REFUSED((BoxDiscrepancy{kernel, b}.value(w, b)), "weights.size() is 2");
}

}  // namespace
}  // namespace qmcf::test
