// Samples, deviations and gradients.
#include "analysis/problems.hpp"
#include "io/round_trip.hpp"

namespace qmcf::test {
namespace {

template <class Model>
void expect_gradient(const Model& model, const MatrixXd& x, Index output, double tolerance, double step = 1e-6) {
  const auto total = [&](const MatrixXd& rows) { return model.predict(rows).col(output).sum(); };
  EXPECT_TRUE(near(model.gradient(x, output), central_differences(total, x, step), tolerance));
}

TEST(Samples, HaveThePosteriorsMeanAndCovariance) {
  constexpr Index draws = 20000;
  const MatrixXd x = uniform(12, 1, 1);
  const MatrixXd y = (MatrixXd(12, 2) << smooth_target(x), 5 + 3 * uniform(12, 1, 2).array()).finished();
  const MatrixXd probe{{-1.6}, {-0.2}, {0.1}, {2.5}};
  const auto map = waves_for(1, 16, 0.7);
  const auto model = fit_ridge(map, x, y, {.lambda = 0.01, .uncertainty = true});

  // Bayesian linear regression, with a flat prior on the intercept.
  const auto with_ones = [&](const MatrixXd& rows) -> MatrixXd {
    return (MatrixXd(rows.rows(), 17) << map.transform(rows), VectorXd::Ones(rows.rows())).finished();
  };
  MatrixXd precision = with_ones(x).transpose() * with_ones(x);
  precision.diagonal().head(16).array() += 12 * 0.01;
  const MatrixXd shape = with_ones(probe) * precision.llt().solve(with_ones(probe).transpose());
  std::array<MatrixXd, 2> paths{MatrixXd(draws, 4), MatrixXd(draws, 4)};
  for (Index seed = 0; seed < draws; ++seed) {
    const MatrixXd gaps = model.sample(static_cast<std::uint64_t>(seed)).predict(probe) - model.predict(probe);
    for (Index j = 0; MatrixXd & own : paths) own.row(seed) = gaps.col(j++);
  }
  const VectorXd scales = shape.diagonal().cwiseSqrt().cwiseInverse();
  for (Index j = 0; MatrixXd & own : paths) {
    own = own * scales.asDiagonal() * std::sqrt(1 + shape(0, 0)) / model.predict_std(probe)(0, j++);
    EXPECT_TRUE(near(own.colwise().mean(), MatrixXd::Zero(1, 4), 0.03));
    EXPECT_TRUE(near(own.transpose() * own / draws, scales.asDiagonal() * shape * scales.asDiagonal(), 0.04));
  }
  EXPECT_TRUE(near(paths[0].transpose() * paths[1] / draws, MatrixXd::Zero(4, 4), 0.03));
  EXPECT_EQ(model.sample(7).predict(probe), model.sample(7).predict(probe));
  EXPECT_REFUSED(fit_ridge(map, x, y).sample(0), ".uncertainty = true");
}

/// The deviations of a Gaussian process with a flat prior on its mean, over that at the first probe. Its covariance
/// between rows is `joint`, with the probes last, and its variance at each probe is `prior`.
VectorXd process_deviations(const MatrixXd& joint, Index rows, double prior, double noise) {
  const MatrixXd system = joint.topLeftCorner(rows, rows) + noise * MatrixXd::Identity(rows, rows);
  const auto factor = system.ldlt();
  const VectorXd of_ones = factor.solve(VectorXd::Ones(rows));
  VectorXd deviations(joint.cols() - rows);
  for (Index i = 0; i < deviations.size(); ++i) {
    const VectorXd k = joint.col(rows + i).head(rows);
    const VectorXd of_k = factor.solve(k);
    deviations(i) = std::sqrt(noise + prior - k.dot(of_k) + std::pow(1 - of_k.sum(), 2) / of_ones.sum());
  }
  return deviations / deviations(0);
}

TEST(Deviations, OfLandmarksAndBinsReachThePriorsFarFromTheData) {
  for (std::uint64_t seed = 0; seed < 3; ++seed) {
    MatrixXd all(404, 1);
    all << 2.5 + 2.5 * uniform(400, 1, seed).array(), 2.5, 6, 7.5, 30;
    const MatrixXd x = all.topRows(400);
    const VectorXd y = x.array().sin() + 0.1 * normal_rows(400, 1, seed + 9).array();
    const auto expect_process = [&](const auto& map, const MatrixXd& joint, double prior, double tolerance) {
      const auto model = fit_ridge(map, x, y, {.lambda = 0.01 / 400, .uncertainty = true});
      const VectorXd deviations = from_bytes<std::remove_const_t<decltype(model)>>(bytes_of(model))
                                      .predict_std(all.bottomRows(4))
                                      .template cast<double>();
      EXPECT_TRUE(near(deviations / deviations(0), process_deviations(joint, 400, prior, 0.01), tolerance));
      return deviations(3);
    };
    const Gaussian kernel{1.0};
    const MatrixXd exact = gram(kernel, all);
    const double far = expect_process(nystrom_map(kernel, x, {.seed = seed}), exact, 1, 1e-3);
    expect_process(nystrom_map<float>(kernel, x, {.seed = seed}), exact, 1, 1e-2);
    const auto waves = fourier_map(kernel, Sobol{seed}, {.inputs = 1});
    EXPECT_NEAR(far / expect_process(waves, approximate_gram(waves, all), 1, 1e-6), 1, 0.05);
    const auto bins = binning_map(Laplacian{2.0}, Sobol{seed}, x, {.grids = 32});
    expect_process(bins, approximate_gram(bins, all), 1, 1e-6);
    const auto three = stack(nystrom_map(kernel, x, {.features = 5, .seed = seed}), stack(bins, waves));
    expect_process(three, approximate_gram(three, all), 3, 1e-6);
  }
}

TEST(Deviations, OfAPolynomialThatItsLandmarksSpanGainNothingFromRounding) {
  const MatrixXd x = 50 * normal_rows(400, 2, 1);
  const VectorXd y = x.col(0) + normal_rows(400, 1, 2);
  const MatrixXd deviations = fit_ridge(nystrom_map(Polynomial{3}, x), x, y, {.uncertainty = true}).predict_std(x);
  EXPECT_NEAR(deviations.mean(), 1, 0.1);
}

TEST(Gradients, MatchDifferencesInEveryForm) {
  const MatrixXd x = uniform(200, 3, 1);
  const MatrixXd y = (MatrixXd(200, 2) << x.col(1), smooth_target(x)).finished();
  const MatrixXd probe = uniform(11, 3, 2);
  const MapOptions size{.inputs = 3, .features = 60};
  const auto model =
      fit_ridge(fourier_map(Matern{2.5, 1.0}, Sobol{}, size), x, y, {.lambda = 1e-4, .uncertainty = true});
  expect_gradient(model, probe, 1, 1e-6);
  expect_gradient(model.sample(3), probe, 0, 1e-6);
  expect_gradient(fit_ridge(fourier_map<double, CosPhase>(Gaussian{1.0}, Sobol{}, size), x, y), probe, 1, 1e-6);
  expect_gradient(fit_ridge(fourier_map<double, Complex>(Gaussian{1.0}, Sobol{}, size), x, y), probe, 1, 1e-6);
  const auto single = fit_ridge(fourier_map<float>(Matern{2.5, 1.0}, Sobol{}, size), x, y, {.lambda = 1e-4});
  EXPECT_TRUE(near(single.gradient(probe).cast<double>(), model.gradient(probe), 1e-2));
  EXPECT_TRUE(near(model.gradient(Eigen::SparseMatrix<double>(probe.sparseView())), model.gradient(probe), 1e-12));
  EXPECT_REFUSED(model.gradient(probe, 2), "output is 2");
  EXPECT_REFUSED(model.gradient(probe.leftCols(2)), "x.cols() is 2");
}

TEST(Gradients, OfAutoRidgeAreInTheRawInputs) {
  MatrixXd x = uniform(600, 3, 1);
  const VectorXd y = smooth_target(x).cwiseMin(1) + 0.02 * uniform(600, 1, 2);
  x.col(0) = (3 * x.col(0)).array().exp();
  x.col(2) = (10 * x.col(2)).array().round();  // Its values are at knots.
  const AutoRidgeModel model = auto_ridge(x, y.cwiseMin(1), {.features = 64});
  MatrixXd probe = x.topRows(40);
  probe(0, 0) = 1e6;
  expect_gradient(model, probe, 0, 1e-4);
  EXPECT_EQ(model.gradient(probe)(0, 0), 0);
  const AutoRidgeModel path = model.sample(1);
  expect_gradient(path, probe, 0, 1e-4);
  const double gap = rms(path.predict(x) - model.predict(x));
  EXPECT_GT(gap, 0);
  EXPECT_LT(gap, rms(model.predict_std(x)));
}

}  // namespace
}  // namespace qmcf::test
