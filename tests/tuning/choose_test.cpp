#include <qmcf/qmcf.hpp>
#include "support.hpp"

namespace qmcf::test {
namespace {

static_assert(ScalableKernel<Matern> && ScalableKernel<Laplacian> && !ScalableKernel<MinKernel>);

class Choice : public testing::Test {
 public:
  MatrixXd x = uniform(90, 2, 1);
  MatrixXd y = (smooth_target(x).replicate(1, 2) + 0.3 * uniform(90, 2, 2)).array() + 40;
  VectorXd weights = (1.5 * uniform(90, 1, 3).array() + 2.5).floor();
  FourierMap<> map = fourier_map(Gaussian{0.7}, Sobol{}, {.inputs = 2, .features = 30});
  std::vector<double> lambdas{1e-5, 1e-3, 1e-1};

  /// Sums of some rows, by weight or by repetition.
  [[nodiscard]] RidgeAccumulator<FourierMap<>> sums_of(Index first, Index count, bool repeat) const {
    RidgeAccumulator sums{map};
    for (Index i = first; i < first + count; ++i) {
      if (repeat) {
        const auto times = static_cast<Index>(weights(i));
        sums.add(x.row(i).replicate(times, 1), y.row(i).replicate(times, 1));
      } else {
        sums.add(x.row(i), y.row(i), weights.segment(i, 1));
      }
    }
    return sums;
  }
};

TEST_F(Choice, GcvAndLikelihoodEqualTheirDefinitions) {
  RidgeAccumulator sums{map};
  sums.add(x, y);
  const LambdaChoice gcv = choose_lambda(sums, {.lambdas = lambdas});
  const LambdaChoice likelihood =
      choose_lambda(sums, {.criterion = Criterion::marginal_likelihood, .lambdas = lambdas});
  const MatrixXd z = map.transform(x).rowwise() - map.transform(x).colwise().mean();
  const MatrixXd centred = y.rowwise() - y.colwise().mean();
  for (std::size_t i = 0; i < lambdas.size(); ++i) {
    const MatrixXd identity = MatrixXd::Identity(90, 90);
    const auto covariance = MatrixXd(identity + z.lazyProduct(z.transpose()) / (90 * lambdas[i])).ldlt();
    const MatrixXd residuals = covariance.solve(centred);
    EXPECT_NEAR(gcv.scores[i], 90 * residuals.squaredNorm() / std::pow(covariance.solve(identity).trace() - 1, 2),
                1e-10);
    const double j = 44.5 * residuals.cwiseProduct(centred).colwise().sum().array().log().sum() +
                     covariance.vectorD().array().log().sum();
    EXPECT_NEAR(likelihood.scores[i], j, 1e-7);
  }
  EXPECT_EQ(gcv.score, *std::min_element(gcv.scores.begin(), gcv.scores.end()));
  EXPECT_REFUSED(choose_lambda(sums, {.lambdas = {-1}}), "is -1");
}

TEST_F(Choice, OnlyTheRatiosOfTheWeightsMatter) {
  for (const Criterion criterion : {Criterion::gcv, Criterion::marginal_likelihood}) {
    RidgeAccumulator scaled{map};
    scaled.add(x, y, VectorXd(1e-5 * weights));
    scaled.add(x, y, VectorXd(0 * weights));
    const LambdaChoice expected = choose_lambda(sums_of(0, 90, false), {.criterion = criterion});
    const LambdaChoice choice = choose_lambda(scaled, {.criterion = criterion});
    EXPECT_EQ(choice.lambda, expected.lambda);
    EXPECT_NEAR(choice.score, expected.score, 1e-8);
  }
}

TEST_F(Choice, KFoldEqualsRefittingEachFold) {
  for (const bool intercept : {true, false}) {
    for (const bool repeat : {true, false}) {
      const std::vector folds{sums_of(0, 30, repeat), sums_of(30, 30, repeat), sums_of(60, 30, repeat)};
      const LambdaChoice choice = choose_lambda(folds, {.lambdas = lambdas, .intercept = intercept});
      for (std::size_t i = 0; i < lambdas.size(); ++i) {
        double squares = 0;
        for (const Index first : {0, 30, 60}) {
          VectorXd others = weights;
          others.segment(first, 30).setZero();
          const MatrixXd errors =
              PlainRidge(map.transform(x), y, others, lambdas[i], intercept).predict(map.transform(x)) - y;
          squares += (weights - others).dot(errors.rowwise().squaredNorm());
        }
        EXPECT_NEAR(choice.scores[i] / (squares / weights.sum()), 1, 1e-8);
      }
    }
  }
}

TEST(Bandwidth, FindsTheScaleOfTheTargetFromFarAway) {
  const MatrixXd x = uniform(600, 1, 1);
  const VectorXd truth = (12 * x.array()).sin();
  const VectorXd y = truth + 0.2 * uniform(600, 1, 2);
  const auto choice = choose_bandwidth(Gaussian{0.002}, Sobol{}, x, y, {.features = 64});
  EXPECT_TRUE(choice.kernel.sigma(0) > 0.08 && choice.kernel.sigma(0) < 0.6) << choice.kernel.sigma(0);
  EXPECT_EQ(choice.factors.size(), choice.trials.size());
  const auto map = fourier_map(choice.kernel, Sobol{}, {.inputs = 1, .features = 64});
  EXPECT_LT(rms(fit_ridge(map, x, y, {.lambda = choice.lambda}).predict(x) - truth), 0.03);
  EXPECT_EQ(choose_bandwidth(Cauchy{1.0}, Sobol{}, x, y, {.features = 64, .factors = {0.2, 500}}).factor, 0.2);
}

}  // namespace
}  // namespace qmcf::test
