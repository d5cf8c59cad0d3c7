#include <qmcf/qmcf.hpp>
#include "support.hpp"

namespace qmcf::test {
namespace {

constexpr std::array all_landmarks{Landmarks::uniform, Landmarks::pivoted, Landmarks::k_means};

/// Any map as a user's, so that the solvers know only its `transform`.
struct ByTransform {
  using Scalar = double;

  template <FeatureMap Map>
  static ByTransform of(const Map& map) {
    return {map.inputs(), map.features(),
            [map](const MatrixXd& x) -> MatrixXd { return map.transform(x).template cast<double>(); }};
  }

  [[nodiscard]] Index inputs() const { return input_count; }
  [[nodiscard]] Index features() const { return feature_count; }

  Index input_count;
  Index feature_count;
  std::function<MatrixXd(const MatrixXd&)> transform;
};

TEST(Nystrom, FeaturesGiveTheTextbookApproximation) {
  const MatrixXd x = uniform(200, 3, 1);
  const Matern kernel{1.5, 1.0};
  for (const Landmarks landmarks : all_landmarks) {
    const auto map = nystrom_map(kernel, x, {.features = 70, .landmarks = landmarks});
    ASSERT_EQ(map.features(), 70);
    const MatrixXd across = gram(kernel, map.landmarks(), x);
    const MatrixXd expected = across.transpose().lazyProduct(gram(kernel, map.landmarks()).ldlt().solve(across).eval());
    EXPECT_TRUE(near(approximate_gram(map, x), expected, 1e-9));
    EXPECT_TRUE(near(map.transform(Eigen::SparseMatrix<double>(x.sparseView())), map.transform(x), 1e-12));
    EXPECT_EQ(map.landmarks(),
              nystrom_map(kernel, Eigen::SparseMatrix<double>(x.sparseView()), {.features = 70, .landmarks = landmarks})
                  .landmarks());
  }
}

TEST(Nystrom, PivotsAreDrawnInProportionToWhatIsUnexplained) {
  // Under the linear kernel these rows have the squares 1, 1 and 8, and the first two explain each other.
  const MatrixXd x{{1, 0}, {-1, 0}, {0, std::sqrt(8.0)}, {0, 0}};
  double long_first = 0;
  for (std::uint64_t seed = 0; seed < 1000; ++seed) {
    const MatrixXd landmarks = nystrom_map(Polynomial{1, 0}, x, {.features = 3, .seed = seed}).landmarks();
    ASSERT_EQ(landmarks.rows(), 2);
    ASSERT_TRUE(near(landmarks.cwiseAbs2().colwise().sum(), MatrixXd{{1, 8}}, 1e-12));
    long_first += landmarks(0, 1) > 0 ? 1e-3 : 0;
  }
  EXPECT_NEAR(long_first, 0.8, 0.04);
}

TEST(Nystrom, PivotsAndMeansBeatUniformLandmarksOnUnevenRows) {
  const MatrixXd x = 3 * uniform(600, 3, 1).array().cube();
  const Gaussian kernel{1.0};
  const MatrixXd exact = gram(kernel, x);
  for (std::uint64_t seed = 0; seed < 3; ++seed) {
    const auto error_with = [&](Landmarks landmarks) {
      return rms(approximate_gram(nystrom_map(kernel, x, {100, landmarks, seed}), x) - exact);
    };
    EXPECT_LT(error_with(Landmarks::pivoted), 0.7 * error_with(Landmarks::uniform));
    EXPECT_LT(error_with(Landmarks::k_means), error_with(Landmarks::pivoted));
  }
}

TEST(Nystrom, DropsLandmarksThatAddNothing) {
  const MatrixXd x = uniform(30, 2, 1).replicate(10, 1);
  for (const Landmarks landmarks : all_landmarks) {
    for (const Index features : {100, 1000}) {
      const NystromOptions options{features, landmarks};
      EXPECT_EQ(nystrom_map(Laplacian{1.0}, x, options).features(), 30);
      const auto cubic = nystrom_map(Polynomial{3}, x, options);
      EXPECT_LE(cubic.features(), landmarks == Landmarks::uniform ? 20 : 10);  // Without pivots, rounding adds some.
      EXPECT_LT(gram_error(Polynomial{3}, cubic, uniform(40, 2, 2)).max_entry, 1e-8);
      const auto flat = nystrom_map(Gaussian{1e4}, x, options);
      EXPECT_LT(flat.features(), 10);
      EXPECT_LT(gram_error(Gaussian{1e4}, flat, x.topRows(30)).max_entry, 1e-11);
      EXPECT_TRUE(nystrom_map(Polynomial{2, 0}, MatrixXd::Zero(200, 2), options).transform(x).isZero(0));
    }
  }
}

TEST(Nystrom, WithEveryRowAsALandmarkEqualsTheExactFit) {
  const MatrixXd x = uniform(300, 3, 1);
  const MatrixXd fresh = uniform(50, 3, 2);
  const VectorXd y = smooth_target(x) + 0.2 * uniform(300, 1, 3);
  const VectorXd weights = uniform(300, 1, 4).array() + 1.5;
  const auto expect_exact = [&](const auto& kernel) {
    EXPECT_TRUE(near(fit_ridge(nystrom_map(kernel, x), x, y, weights, {.lambda = 1e-5}).predict(fresh),
                     fit_ridge_exact(kernel, x, y, weights, {.lambda = 1e-5}).predict(fresh), 1e-6));
  };
  expect_exact(Gaussian{0.5});
  expect_exact(Gaussian{5.0});
  expect_exact(Matern{0.5, 1.0});
  expect_exact([](const Point& a, const Point& b) { return std::exp(a.dot(b)); });
}

TEST(Nystrom, SumsOfRawColumnsKeepTheirDigitsWithSmoothKernels) {
  const MatrixXd x = 2 * uniform(3000, 4, 1);
  const VectorXd y = smooth_target(x) + 0.3 * uniform(3000, 1, 2);
  for (const double sigma : {1.0, 3.0, 10.0}) {
    for (const Landmarks landmarks : {Landmarks::uniform, Landmarks::pivoted}) {
      const auto map = nystrom_map(Gaussian{sigma}, x, {250, landmarks});
      for (const double lambda : {1e-4, 1e-9})
        EXPECT_TRUE(near(fit_ridge(map, x, y, {.lambda = lambda}).predict(x),
                         fit_ridge(ByTransform::of(map), x, y, {.lambda = lambda}).predict(x), 1e-5))
            << sigma << ' ' << lambda;
    }
  }
}

TEST(Nystrom, RefusesWhatItCannotUse) {
  const MatrixXd x = uniform(40, 2, 1);
  const Gaussian kernel{1.0};
  EXPECT_REFUSED(nystrom_map(kernel, x, {.features = 0}), "features is 0");
  EXPECT_REFUSED(nystrom_map(kernel, x.topRows(0)), "x.rows() is 0");
  EXPECT_REFUSED(nystrom_map(kernel, x * not_a_number), "is NaN");
  EXPECT_REFUSED(nystrom_map(Gaussian{VectorXd::Ones(3)}, x), "sigma.size() is 3");
  EXPECT_REFUSED(nystrom_map(kernel, x).transform(x.leftCols(1)), "x.cols() is 1");
  EXPECT_REFUSED(nystrom_map(Polynomial{9}, 1e3 * x), "rescale x");
  EXPECT_REFUSED(fit_ridge(nystrom_map(Polynomial{3}, x), 1e70 * uniform(200, 2, 1), VectorXd::Ones(200)), "rescale x");
  for (const Index features : {10, 100})
    EXPECT_REFUSED(
        nystrom_map([](const Point& a, const Point& b) { return 1 + (a - b).norm(); }, x, {.features = features}),
        "not positive semi-definite");
  EXPECT_THROW((void)nystrom_map(kernel, x, {.features = 9, .progress = [](const Progress&) { return false; }}),
               Cancelled);
}

/// Each call must give what it gives for the same features from a user's map. Only `predict_std` knows more:
/// `prior` gives the kernel's value at a row and itself.
template <FeatureMap Map>
void expect_every_call_takes(const Map& map, const Map& other, double (*prior)(const VectorXd&), double tolerance) {
  const MatrixXd x = uniform(700, 3, 1);
  const MatrixXd y = smooth_target(x).replicate(1, 2) + 0.2 * uniform(700, 2, 2);
  const VectorXd weights = uniform(700, 1, 3).array() + 1;
  const ByTransform plain = ByTransform::of(map);
  const auto is_near = [&](const auto& actual, const MatrixXd& expected) {
    return near(actual.template cast<double>(), expected, tolerance);
  };
  const RidgeOptions options{.lambda = 1e-3, .uncertainty = true};
  const auto expected = fit_ridge(plain, x, y, weights, options);
  const auto model = fit_ridge(map, x, y, weights, options);
  EXPECT_TRUE(is_near(model.predict(x), expected.predict(x)));
  EXPECT_TRUE(is_near(model.predict(x.row(5)), expected.predict(x.row(5))));
  EXPECT_TRUE(is_near(model.coefficients(), expected.coefficients()));
  MatrixXd variances = expected.predict_std(x).cwiseAbs2();
  const Eigen::RowVectorXd noise = weights.transpose() * (y - expected.predict(x)).cwiseAbs2() / weights.sum() +
                                   options.lambda * expected.coefficients().colwise().squaredNorm();
  const MatrixXd z = plain.transform(x);
  for (Index i = 0; i < x.rows(); ++i)
    variances.row(i) += (prior(x.row(i)) - z.row(i).squaredNorm()) / (weights.sum() * options.lambda) * noise;
  EXPECT_TRUE(is_near(model.predict_std(x), variances.cwiseSqrt()));
  for (const Index rank : {0, 30}) {
    const auto iterative =
        fit_ridge_iterative(map, x, y, weights, {.lambda = 1e-3, .tolerance = tolerance / 100, .rank = rank});
    EXPECT_TRUE(rank > 0 || iterative.passes <= 4) << iterative.passes;
    EXPECT_TRUE(is_near(iterative.model.predict(x), expected.predict(x)));
  }

  RidgeAccumulator sums{map};
  RidgeAccumulator rest{map};
  sums.add(x.topRows(600), y.topRows(600), weights.head(600));
  rest.add(x.bottomRows(100), y.bottomRows(100), weights.tail(100));
  sums.merge(rest);
  EXPECT_TRUE(is_near(sums.solve(options).predict(x), expected.predict(x)));
  EXPECT_REFUSED(sums.merge(RidgeAccumulator{other}), "a different map");

  const Eigen::VectorXi labels = (y.col(0).array() > 0.5).cast<int>();
  const LogisticOptions logistic{.lambda = 1e-3};
  EXPECT_TRUE(near(fit_logistic(map, x, labels, logistic).model.predict_proba(x).template cast<double>(),
                   fit_logistic(plain, x, labels, logistic).model.predict_proba(x), std::max(tolerance, 1e-4)));
  EXPECT_NEAR(mmd_squared(map, x, MatrixXd(x / 2)), mmd_squared(plain, x, MatrixXd(x / 2)), tolerance);
  EXPECT_NEAR(hsic_test(map, map, x, x, {.permutations = 1}).statistic,
              hsic_test(plain, plain, x, x, {.permutations = 1}).statistic, tolerance);
  EXPECT_TRUE(is_near(kernel_pca(map, x).transform(x).cwiseAbs(), kernel_pca(plain, x).transform(x).cwiseAbs()));
}

TEST(NewMaps, WorkWithEveryCall) {
  const MatrixXd x = uniform(300, 3, 5);
  const auto fast = [](std::uint64_t seed) {
    return hadamard_map(Gaussian{1.0}, Sobol{.seed = seed}, {.inputs = 3, .features = 150});
  };
  const auto smooth = [&](double sigma) { return nystrom_map<float>(Gaussian{sigma}, x, {.features = 110}); };
  const auto rough = [&](std::uint64_t seed) {
    return nystrom_map(Matern{0.5, 2.0}, x, {.features = 61, .seed = seed});
  };
  expect_every_call_takes(
      smooth(1), smooth(1.0001), [](const VectorXd& /*row*/) { return 1.0; }, 1e-3);
  expect_every_call_takes(
      stack(LinearMap{3}, rough(0), fast(0), rough(1)), stack(LinearMap{3}, rough(0), fast(1), rough(1)),
      [](const VectorXd& row) { return row.squaredNorm() + 3; }, 1e-7);
}

}  // namespace
}  // namespace qmcf::test
