// The iterative fit on many more rows than features.
#include <qmcf/qmcf.hpp>
#include "support.hpp"

namespace qmcf::test {
namespace {

class ManyRows : public testing::Test {
 public:
  static constexpr Index rows = 16000;

  MatrixXd x = uniform(rows, 5, 1);
  MatrixXd y = smooth_target(x) + 0.3 * uniform(rows, 1, 2);
  VectorXd weights = VectorXd::Ones(rows);
  FourierMap<> map = fourier_map(Gaussian{0.8}, Sobol{}, {.inputs = 5, .features = 640});

  /// In blocks of uneven sizes, so that the solver cannot know the length.
  template <RealFeatureMap Map>
  [[nodiscard]] IterativeRidgeResult<Map> streamed(const Map& features, const IterativeRidgeOptions& options) const {
    const auto source = [&](const auto& add) {
      for (Index first = 0, count = 1; first < rows;
           first += count, count = std::min(rows - first, 1 + 3 * count % 2000))
        add(x.middleRows(first, count), y.middleRows(first, count), weights.segment(first, count));
    };
    return fit_ridge_iterative(features, source, options);
  }

  /// Checks the fit against the direct one, where the weight is, and returns its passes.
  template <RealFeatureMap Map>
  Index checked_passes(const Map& features, const IterativeRidgeOptions& options) const {  // NOLINT
    const auto result = streamed(features, options);
    EXPECT_EQ(result.status, Status::converged);
    EXPECT_EQ(result.preconditioner, Preconditioner::sketch);
    const auto direct = fit_ridge(features, x, y, weights, {.lambda = options.lambda, .intercept = options.intercept});
    const VectorXd roots = weights.cwiseSqrt();
    const MatrixXd errors = roots.asDiagonal() * (result.model.predict(x) - direct.predict(x));
    for (Index j = 0; j < y.cols(); ++j) EXPECT_LE(errors.col(j).norm(), 1e-7 * y.col(j).cwiseProduct(roots).norm());
    return result.passes;
  }
};

TEST_F(ManyRows, ThePassesHardlyDependOnLambda) {
  for (const double lambda : {1e-3, 1e-7, 1e-10}) EXPECT_LE(checked_passes(map, {.lambda = lambda}), 16) << lambda;
  EXPECT_LE(checked_passes(map, {.intercept = false}), 16);
}

TEST_F(ManyRows, SortedRowsAndUnevenWeightsDoNoHarm) {
  std::sort(x.col(0).begin(), x.col(0).end());
  y = (x.col(0).array() > 0.5).cast<double>();
  EXPECT_LE(checked_passes(map, {.lambda = 1e-9}), 16);
  weights.segment(12000, 640).setConstant(1e8);
  EXPECT_LE(checked_passes(map, {.lambda = 1e-9}), 20);
  weights = (12 * uniform(rows, 1, 3)).array().exp();
  EXPECT_LE(checked_passes(map, {.lambda = 1e-9}), 20);
}

TEST_F(ManyRows, ValuesMayLieFarOutsideTheRangeOfAFloat) {
  y = (MatrixXd(rows, 3) << 1e80 * y, 1e-80 * y, VectorXd::Constant(rows, 0.1)).finished();
  weights = VectorXd::LinSpaced(rows, -130, 100).array().exp();
  EXPECT_LE(checked_passes(map, {}), 20);
  const auto whole = fit_ridge_iterative(map, x.topRows(2000), y.topRows(2000), VectorXd::Constant(2000, 1e-48));
  EXPECT_EQ(whole.preconditioner, Preconditioner::gram);
  EXPECT_LE(whole.passes, 7);
}

TEST_F(ManyRows, RoundedProductsCostFewPassesAndNoAccuracy) {
  const auto some = x.topRows(1500);
  const MatrixXd targets = y.topRows(1500).array() + 1e4;
  const VectorXd uneven = (6 * uniform(1500, 1, 3)).array().exp();
  for (const double lambda : {1e-3, 1e-7}) {
    const MatrixXd direct = fit_ridge(map, some, targets, uneven, {.lambda = lambda}).predict(some);
    on_every_instruction_set([&] {
      const auto result = fit_ridge_iterative(map, some, targets, uneven, {.lambda = lambda});
      EXPECT_EQ(result.status, Status::converged);
      EXPECT_LE(result.passes, 8) << lambda;
      EXPECT_TRUE(near(result.model.predict(some), direct, 1e-6));
    });
  }
}

TEST_F(ManyRows, InputsThatAFloatWouldBlurAreLeftInDouble) {
  x.bottomRows(rows / 2).array() += 1e7;
  EXPECT_LE(checked_passes(map, {}), 16);
}

TEST_F(ManyRows, AnyMapIsSketched) {
  EXPECT_LE(checked_passes(stack(map, LinearMap{5}), {}), 16);
  EXPECT_LE(checked_passes(fourier_map<double, CosPhase>(Laplacian{3.0}, Sobol{}, {.inputs = 5, .features = 641}), {}),
            17);
  const auto single = streamed(fourier_map<float>(Gaussian{0.8}, Sobol{}, {.inputs = 5, .features = 640}), {});
  EXPECT_LE(single.passes, 9);
  EXPECT_LT(rms(single.model.predict(x).cast<double>() - fit_ridge(map, x, y).predict(x)), 2e-4);
}

TEST_F(ManyRows, AFloatMapGetsADoubleGramMatrixIfLambdaIsSmall) {
  const auto single = fourier_map<float>(Gaussian{5.0}, Sobol{}, {.inputs = 5, .features = 256});
  const auto result = fit_ridge_iterative(single, x, y, {.lambda = 1e-10});
  EXPECT_EQ(result.status, Status::converged);
  EXPECT_LE(result.passes, 5);
}

TEST_F(ManyRows, TheResidualThatIsReportedIsTheTrueOne) {
  MatrixXd z = map.transform(x);
  z.rowwise() -= z.colwise().mean().eval();
  const auto transposed_times = [&](const VectorXd& u) -> VectorXd { return z.transpose().lazyProduct(u); };
  for (const double tolerance : {1e-3, 1e-6, 1e-8, 1e-11}) {
    const auto result = streamed(map, {.lambda = 1e-7, .tolerance = tolerance});
    const VectorXd beta = result.model.coefficients();
    const double residual =
        (transposed_times(y - z.lazyProduct(beta)) - rows * 1e-7 * beta).norm() / transposed_times(y).norm();
    EXPECT_LE(result.residual, tolerance);
    EXPECT_LE(residual, 1.1 * result.residual);
  }
  EXPECT_EQ(streamed(map, {.tolerance = 1e-18}).status, Status::converged);  // Past rounding, it must still end.
  EXPECT_EQ(streamed(map, {.max_iterations = 0}).passes, 1);
}

}  // namespace
}  // namespace qmcf::test
