#include <qmcf/logistic/fit_logistic.hpp>
#include <qmcf/ridge/fit_ridge.hpp>
#include "support.hpp"

namespace qmcf::test {
namespace {

EquispacedMap grid_of(Index inputs, double sigma, Index features) {
  return equispaced_map(Matern{1.5, sigma}, -VectorXd::Ones(inputs), VectorXd::Ones(inputs), {.features = features});
}

/// The same kernel on the plain path, as a shift of x only turns each cosine and sine.
FourierMap<> plain_twin(const EquispacedMap& map) { return FourierMap<>(map.frequencies(), map.weights()); }

TEST(EquispacedRidge, EverySolverGivesThePlainPathsFit) {
  for (const Index inputs : {1, 2, 3, 4}) {
    const EquispacedMap map = grid_of(inputs, 0.8, 400);
    const MatrixXd x = uniform(6000, inputs, 1);
    MatrixXd y(6000, 2);
    y << smooth_target(x), 1e6 + x.col(0).array().abs();
    const VectorXd weights = uniform(6000, 1, 2).array().max(0);
    for (const bool intercept : {true, false}) {
      const RidgeOptions options{.lambda = 1e-7, .intercept = intercept, .uncertainty = true};
      const auto plain = fit_ridge(plain_twin(map), x, y, weights, options);
      const MatrixXd expected = plain.predict(x);
      const double tolerance = intercept ? 1e-8 : 1e-3;  // Without one, the features carry the 1e6.
      const auto model = fit_ridge(map, x, y, weights, options);
      EXPECT_TRUE(near(model.predict(x), expected, tolerance));
      EXPECT_TRUE(near(model.predict(x.row(7)), expected.row(7), tolerance));
      EXPECT_TRUE(near(
          (map.transform(x.topRows(5)).lazyProduct(model.coefficients())).rowwise() + model.intercept().transpose(),
          expected.topRows(5), tolerance));
      EXPECT_TRUE(near(model.gradient(x), plain.gradient(x), 1e-6));
      EXPECT_TRUE(near(model.predict_std(x.topRows(5)).col(0), plain.predict_std(x.topRows(5)).col(0), 1e-8));

      RidgeAccumulator sums{map};
      RidgeAccumulator more{grid_of(inputs, 0.8, 400)};
      sums.add(x.topRows(3), y.topRows(3), weights.head(3));
      more.add(x.bottomRows(5997), y.bottomRows(5997), weights.tail(5997));
      sums.merge(more);
      EXPECT_TRUE(near(sums.solve(options).predict(x), expected, tolerance));
      const auto result =
          fit_ridge_iterative(map, x, y, weights, {.lambda = 1e-7, .intercept = intercept, .tolerance = 1e-11});
      EXPECT_TRUE(near(result.model.predict(x), expected, 10 * tolerance));
      EXPECT_EQ(result.passes == 1, inputs <= 3);
    }
  }
}

TEST(EquispacedRidge, ToeplitzIterationsReadTheRowsOnceAndConvergeOnClustersToo) {
  const EquispacedMap map = grid_of(2, 0.2, 3000);
  for (const bool clustered : {false, true}) {
    MatrixXd x = uniform(20000, 2, 1);
    if (clustered) x = 0.8 * uniform(8, 2, 2).replicate(2500, 1) + 0.2 * x.cwiseProduct(x.cwiseAbs());
    const VectorXd y = smooth_target(4 * x) + 0.1 * uniform(20000, 1, 3);
    Index passes = 0;
    const auto blocks = [&](const auto& add) {
      ++passes;
      add(x.topRows(0), y.head(0));
      for (Index first = 0; first < 20000; first += 5000) add(x.middleRows(first, 5000), y.segment(first, 5000));
    };
    const auto result =
        fit_ridge_iterative(map, blocks, {.lambda = 1e-6, .max_iterations = 400, .tolerance = 1e-6, .rank = 300});
    EXPECT_EQ(passes, 1);
    EXPECT_EQ(result.status, Status::converged);
    EXPECT_EQ(result.preconditioner, Preconditioner::multilevel);
    EXPECT_LT(result.iterations, clustered ? 300 : 120);
    EXPECT_LT(rms(result.model.predict(x) - fit_ridge(map, x, y, {.lambda = 1e-6}).predict(x)), 1e-4);
  }
}

TEST(EquispacedRidge, TakesAnyRowsAndRefusesThoseOutsideItsBox) {
  const EquispacedMap map = grid_of(2, 0.5, 200);
  const Eigen::MatrixXf x = uniform(3000, 2, 1).cast<float>();
  const MatrixXd wide = x.cast<double>();
  const VectorXd y = smooth_target(wide);
  const auto model = fit_ridge(map, wide, y);
  EXPECT_EQ(fit_ridge(map, x, y).predict(Eigen::SparseMatrix<double>(wide.sparseView())), model.predict(wide));
  const VectorXd labels = (y.array() > 0.3).cast<double>();
  EXPECT_TRUE(near(fit_logistic(map, wide, labels.cast<int>(), {.lambda = 1e-3}).model.predict_proba(wide),
                   fit_logistic(plain_twin(map), wide, labels.cast<int>(), {.lambda = 1e-3}).model.predict_proba(wide),
                   1e-4));

  MatrixXd stray = wide;
  stray(777, 1) = 1.5;
  RidgeAccumulator sums{map};
  EXPECT_REFUSED(sums.add(stray, y), "x(777, 1) is 1.5, outside the map's box");
  EXPECT_EQ(sums.rows(), 0);
  EXPECT_REFUSED(fit_ridge_iterative(map, stray, y), "x(777, 1) is 1.5");
  EXPECT_REFUSED(model.predict(stray), "x(777, 1) is 1.5");
  EXPECT_REFUSED(sums.merge(RidgeAccumulator{grid_of(2, 0.6, 200)}), "a different map");
  EXPECT_REFUSED(fit_ridge_iterative(map, wide, y, VectorXd::Zero(3000)), "at least one row");
  EXPECT_TRUE(near(fit_ridge_iterative(map, wide, VectorXd::Constant(3000, 1000)).model.predict(wide.row(0)),
                   MatrixXd{{1000.0}}, 1e-10));
  EXPECT_EQ(fit_ridge_iterative(map, wide, y, {.progress = [](const Progress&) { return false; }}).status,
            Status::cancelled);
}

}  // namespace
}  // namespace qmcf::test
