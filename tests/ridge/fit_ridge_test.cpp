#include <qmcf/qmcf.hpp>
#include "support.hpp"

namespace qmcf::test {
namespace {

class Ridge : public testing::Test {
 public:
  MatrixXd x = uniform(800, 3, 1);
  MatrixXd y = smooth_target(x).replicate(1, 2) + 0.1 * uniform(800, 2, 2);
  VectorXd weights = (2 * uniform(800, 1, 3).array() + 2).floor();
  MatrixXd probe = uniform(37, 3, 4);
  FourierMap<> map = fourier_map(Gaussian{1.0}, Sobol{}, {.inputs = 3, .features = 70});

  template <class T, class Form>
  void expect_plain_fit(Index features, double tolerance) const {
    const MapOptions size{.inputs = 3, .features = features};
    const auto exact_map = fourier_map<double, Form>(Gaussian{1.0}, Sobol{}, size);
    const auto own_map = fourier_map<T, Form>(Gaussian{1.0}, Sobol{}, size);
    for (const bool intercept : {true, false}) {
      const PlainRidge plain(exact_map.transform(x), y, weights, 1e-3, intercept);
      on_every_instruction_set([&] {
        const auto model = fit_ridge(own_map, x, y, weights, {.lambda = 1e-3, .intercept = intercept});
        EXPECT_TRUE(
            near(model.predict(probe).template cast<double>(), plain.predict(exact_map.transform(probe)), tolerance));
        EXPECT_LT((model.coefficients() - plain.beta).norm(), 100 * tolerance);
      });
    }
  }
};

TEST_F(Ridge, EqualsThePlainFitInEveryForm) {
  for (const Index features : {2, 22, 24, 46, 230}) expect_plain_fit<double, CosSin>(features, 1e-11);
  expect_plain_fit<double, CosPhase>(23, 1e-11);
  expect_plain_fit<double, Complex>(31, 1e-11);
  for (const Index features : {46, 130}) expect_plain_fit<float, CosSin>(features, 2e-4);
}

TEST_F(Ridge, IgnoresAnOffsetInY) {
  EXPECT_TRUE(
      near(fit_ridge(map, x, VectorXd::Constant(800, 1000)).predict(probe), VectorXd::Constant(37, 1000), 1e-12));
  EXPECT_TRUE(
      near(fit_ridge(map, x, y.array() + 1e9).predict(probe).array() - 1e9, fit_ridge(map, x, y).predict(probe), 1e-6));
}

TEST_F(Ridge, IntegerWeightsEqualRepeatedRows) {
  RidgeAccumulator repeated{map};
  for (Index i = 0; i < x.rows(); ++i) {
    for (Index k = 0; k < static_cast<Index>(weights(i)); ++k) repeated.add(x.row(i), y.row(i));
  }
  EXPECT_TRUE(near(repeated.solve().predict(probe), fit_ridge(map, x, y, weights).predict(probe), 1e-8));
}

TEST_F(Ridge, MergedBlocksEqualOneFit) {
  y.bottomRows(300).col(0).array() += 50;  // So that the two halves are summed about different shifts.
  RidgeAccumulator first{map};
  RidgeAccumulator second{map};
  RidgeAccumulator all{map};
  first.add(x.topRows(0), y.topRows(0));
  first.add(x.topRows(500), y.topRows(500));
  second.add(x.bottomRows(300), y.bottomRows(300));
  all.merge(first);
  all.merge(second);
  all.merge(RidgeAccumulator{map});
  EXPECT_EQ(all.rows(), 800);
  const RidgeOptions options{.lambda = 1e-4, .uncertainty = true};
  const auto whole = fit_ridge(map, x, y, options);
  EXPECT_TRUE(near(all.solve(options).predict(probe), whole.predict(probe), 1e-8));
  EXPECT_TRUE(near(all.solve(options).predict_std(probe), whole.predict_std(probe), 1e-9));
  all.merge(all);
  EXPECT_TRUE(near(all.solve(options).predict(probe), whole.predict(probe), 1e-8));
  EXPECT_REFUSED(all.merge(RidgeAccumulator{fourier_map(Gaussian{2.0}, Sobol{}, {.inputs = 3, .features = 70})}),
                 "different map");
}

TEST_F(Ridge, SingularSystemsSayToRaiseLambda) {
  EXPECT_FAILS(fit_ridge(map, MatrixXd::Ones(10, 3), y.topRows(10), {.lambda = 0}), "raise lambda");
  const auto single = fourier_map<float>(Gaussian{3.0}, Sobol{}, {.inputs = 3, .features = 200});
  EXPECT_FAILS(fit_ridge(single, x, y, {.lambda = 1e-12}), "raise lambda");
}

TEST_F(Ridge, ARefusedBlockChangesNothing) {
  RidgeAccumulator sums{map};
  EXPECT_REFUSED(sums.solve(), "at least one row");
  sums.add(x, y);
  const MatrixXd before = sums.solve().predict(probe);
  MatrixXd bad = x;
  bad(777, 2) = not_a_number;
  EXPECT_REFUSED(fit_ridge(map, bad, y), "fit_ridge: x(777, 2) is NaN; inputs must be finite");
  EXPECT_REFUSED(sums.add(bad, y), "x(777, 2) is NaN");
  EXPECT_REFUSED(sums.add(x, bad.rightCols(2)), "y(777, 1) is NaN");
  EXPECT_REFUSED(sums.add(x, y, bad.col(2).cwiseAbs()), "weights(777) is NaN");
  EXPECT_REFUSED(sums.add(x, y, -VectorXd::Ones(800)), "weights(0) is -1");
  EXPECT_REFUSED(sums.add(x, y.topRows(5)), "y.rows() is 5");
  EXPECT_REFUSED(sums.add(x, y.col(0)), "y.cols() is 1");
  EXPECT_REFUSED(sums.add(x.leftCols(2), y), "x.cols() is 2");
  EXPECT_REFUSED(sums.add(x, 1e200 * y), "rescale");
  EXPECT_REFUSED(sums.solve({.lambda = -1}), "lambda is -1");
  EXPECT_EQ(sums.rows(), 800);
  EXPECT_EQ(sums.solve().predict(probe), before);
}

/// A user's map, which throws on a marked row.
struct TouchyIdentity {
  using Scalar = double;
  [[nodiscard]] static Index inputs() { return 3; }
  [[nodiscard]] static Index features() { return 3; }
  [[nodiscard]] static MatrixXd transform(const MatrixXd& x) {
    return x.maxCoeff() > 5 ? throw std::runtime_error("marked") : x;
  }
};

TEST_F(Ridge, AUsersExceptionCanBeCaught) {
  RidgeAccumulator sums{TouchyIdentity{}};
  sums.add(x, y);
  const MatrixXd expected = PlainRidge(x, y, VectorXd::Ones(800), 1e-6).predict(probe);
  x(777, 0) = 6;
  EXPECT_FAILS(sums.add(x, y), "marked");
  EXPECT_TRUE(near(sums.solve().predict(probe), expected, 1e-12));
  EXPECT_FAILS(fit_ridge(map, x, y, {.progress = [](const Progress&) -> bool { throw std::runtime_error("mine"); }}),
               "mine");
  EXPECT_THROW((void)fit_ridge(map, x, y, {.progress = [](const Progress&) { return false; }}), Cancelled);
}

TEST_F(Ridge, IgnoresTheThreadCount) {
  const MatrixXd tall = uniform(9000, 3, 5);
  for (const Index features : {70, 700}) {  // A triangle per thread, and a shared one.
    const auto own_map = fourier_map(Gaussian{1.0}, Sobol{}, {.inputs = 3, .features = features});
    const auto fit = [&] { return fit_ridge(own_map, tall, smooth_target(tall), {.lambda = 1e-4}).predict(probe); };
    const MatrixXd expected = fit();
    on_several_thread_counts([&] { EXPECT_TRUE(near(fit(), expected, 1e-10)); });
    std::array<MatrixXd, 2> nested;
#ifdef _OPENMP
#pragma omp parallel for num_threads(2)
#endif
    for (MatrixXd& result : nested) result = fit();
    for (const MatrixXd& result : nested) EXPECT_TRUE(near(result, expected, 1e-10));
  }
}

TEST_F(Ridge, PredictiveVarianceIsThatOfTheGaussianProcess) {
  // In function space, with a constant kernel so large that the intercept is as good as unpenalised.
  const MatrixXd z = map.transform(x.topRows(60));
  const MatrixXd z_new = map.transform(probe);
  const VectorXd target = y.col(0).head(60);
  const double alpha = 60 * 1e-3;
  const double flat = 1e7;
  const MatrixXd covariance =
      (z.lazyProduct(z.transpose()).array() + flat).matrix() + alpha * MatrixXd::Identity(60, 60);
  const MatrixXd cross = z.lazyProduct(z_new.transpose()).array() + flat;
  const auto solver = covariance.ldlt();
  const double signal = target.dot(solver.solve(MatrixXd(target)).col(0)) / 60;
  const VectorXd variance =
      signal * (1 + flat + alpha - cross.cwiseProduct(solver.solve(cross)).colwise().sum().array());
  const auto model = fit_ridge(map, x.topRows(60), target, {.lambda = 1e-3, .uncertainty = true});
  EXPECT_TRUE(near(model.predict_std(probe), variance.cwiseSqrt(), 1e-6));
  EXPECT_REFUSED(fit_ridge(map, x, y).predict_std(probe), ".uncertainty = true");
}

TEST_F(Ridge, TheExactFitWithTheMapsOwnKernelIsTheSameFit) {
  const auto linear = [](const Point& u, const Point& v) { return u.dot(v); };
  for (const bool intercept : {true, false}) {
    const auto exact = fit_ridge_exact(linear, map.transform(x), y, weights, {.lambda = 1e-4, .intercept = intercept});
    const auto model = fit_ridge(map, x, y, weights, {.lambda = 1e-4, .intercept = intercept});
    EXPECT_TRUE(near(exact.predict(map.transform(probe)), model.predict(probe), 1e-9));
    MatrixXd padded = MatrixXd::Zero(probe.rows() + 1, exact.outputs());
    exact.predict(map.transform(probe), padded.bottomRows(probe.rows()));
    EXPECT_TRUE(near(padded.bottomRows(probe.rows()), model.predict(probe), 1e-9));
    EXPECT_REFUSED(exact.predict(map.transform(probe), padded), "out.rows()");
  }
  EXPECT_REFUSED(fit_ridge_exact(linear, MatrixXd::Zero(1'000'000, 1), VectorXd::Zero(1'000'000)),
                 "the limit is 32768");
}

TEST_F(Ridge, FitsATimeStampAsItDoesTheTimeSinceTheStart) {
  constexpr double start = 1.7e9;
  for (const double span : {60.0, 86400.0, 3e7}) {
    const MatrixXd stamps = span * x.col(0).array() + start;
    const auto both = stack(fourier_map(Gaussian{span / 2}, Sobol{}, {.inputs = 1, .features = 32}), LinearMap{1});
    MatrixXd z = both.transform(stamps);
    z.rightCols(1).array() -= start;
    const MatrixXd expected = PlainRidge<>(z, y, weights, 1e-4).predict(z);
    EXPECT_TRUE(near(fit_ridge(both, stamps, y, weights, {.lambda = 1e-4}).predict(stamps), expected, 1e-5)) << span;

    // Sums cannot be taken again about the mean, so they fit only if they kept enough digits.
    RidgeAccumulator sums{both};
    sums.add(stamps, y, weights);
    if (span < 100) {
      EXPECT_FAILS(sums.solve({.lambda = 1e-4}), "feature 32 varies too little about its mean");
    }
    if (span > 1e7) {
      EXPECT_TRUE(near(sums.solve({.lambda = 1e-4}).predict(stamps), expected, 1e-5));
    }
  }
}

TEST_F(Ridge, LongStreamsDoNotDrift) {
  // Equal blocks make rounding errors add up instead of cancelling.
  RidgeAccumulator sums{fourier_map<float>(Gaussian{1.0}, Sobol{}, {.inputs = 3, .features = 16})};
  sums.add(x, y);
  const MatrixXd once = sums.solve({.lambda = 1e-3}).coefficients();
  for (int pass = 0; pass < 3000; ++pass) sums.add(x, y);
  EXPECT_TRUE(near(sums.solve({.lambda = 1e-3}).coefficients(), once, 2e-4));
}

}  // namespace
}  // namespace qmcf::test
