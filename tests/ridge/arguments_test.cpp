// Arguments that are valid, but that Eigen or a block-by-block check could stumble over.
#include <qmcf/qmcf.hpp>
#include "support.hpp"

namespace qmcf::test {
namespace {

TEST(Slices, WithAStrideEqualTheirCopies) {
  const MatrixXd x = uniform(40, 2, 1);
  const MatrixXd y = uniform(40, 1, 2).cwiseAbs();
  const auto even = Eigen::seq(0, 38, 2);
  const auto both = Eigen::seqN(0, 2);
  const auto one = Eigen::seqN(0, 1);
  const MatrixXd x_copy = x(even, both);
  const MatrixXd y_copy = y(even, one);
  const auto map = fourier_map(Gaussian{1.0}, Sobol{}, {.inputs = 2, .features = 8});
  EXPECT_EQ(fit_ridge(map, x(even, both), y(even, one), y(even, one)).predict(x(even, both)),
            fit_ridge(map, x_copy, y_copy, y_copy).predict(x_copy));
  EXPECT_EQ(median_distance(x(even, both).transpose()), median_distance(x_copy.transpose()));
}

template <Real T>
void expect_recency_weights_taken(double tolerance) {
  constexpr Index n = 70000;
  const MatrixXd x = uniform(n, 2, 1);
  const VectorXd y = smooth_target(x);
  const VectorXd weights = VectorXd::NullaryExpr(n, [](Index i) { return std::exp(static_cast<double>(i - n) / 300); });
  const MatrixXd probe = x.topRows(20);
  const auto map = fourier_map<T>(Gaussian{1.0}, Sobol{}, {.inputs = 2, .features = 16});
  const MatrixXd expected = fit_ridge(map, x, y, weights, {.lambda = 1e-3}).predict(probe).template cast<double>();
  const auto blocks = [&](const auto& add) {
    for (Index i = 0; i < n; i += 7000) add(x.middleRows(i, 7000), y.segment(i, 7000), weights.segment(i, 7000));
  };
  RidgeAccumulator sums{map};
  blocks([&](const auto&... block) {
    sums.add(block...);
    if (sums.rows() == 7000) {
      EXPECT_REFUSED(sums.solve(), "weight");
    }
  });
  EXPECT_TRUE(near(sums.solve({.lambda = 1e-3}).predict(probe).template cast<double>(), expected, tolerance));
  EXPECT_TRUE(near(fit_ridge_iterative(map, blocks, {.lambda = 1e-3}).model.predict(probe).template cast<double>(),
                   expected, tolerance));
  if constexpr (std::same_as<T, double>) {
    EXPECT_LT(rms(auto_ridge(x, y, weights, {.features = 64}).predict(probe) - y.head(20)), 0.01);
  }
}

TEST(Weights, AreJudgedByTheWholeFit) {
  expect_recency_weights_taken<double>(1e-6);
  expect_recency_weights_taken<float>(1e-2);
}

TEST(Merge, TakesMapsThatAgreeToRounding) {
  const MatrixXd x = uniform(30, 2, 1);
  const MatrixXd w = uniform(4, 2, 2);
  RidgeAccumulator sums{FourierMap{w}};
  RidgeAccumulator rounded{FourierMap{w * (1 + 1e-15)}};
  rounded.add(x, x);
  sums.merge(rounded);
  EXPECT_TRUE(near(sums.solve().predict(x), fit_ridge(sums.map(), x, x).predict(x), 1e-8));
  EXPECT_REFUSED(sums.merge(RidgeAccumulator{FourierMap{w * (1 + 1e-9)}}), "different map");
}

}  // namespace
}  // namespace qmcf::test
