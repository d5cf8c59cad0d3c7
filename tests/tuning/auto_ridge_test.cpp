#include <qmcf/qmcf.hpp>
#include "support.hpp"

namespace qmcf::test {
namespace {

VectorXd normal_noise(Index rows, std::uint64_t seed) {
  return Gaussian{1.0}.frequencies(MonteCarlo{.seed = seed}.points(rows, 1));
}

/// Only the first two inputs matter, and they are on very different scales.
struct Problem {
  Problem(Index rows, Index inputs, std::uint64_t seed) : x(uniform(rows, inputs, seed)) {
    truth = (3 * x.col(0) + 2 * x.col(1)).array().sin() + x.col(0).array();
    y = truth + 0.1 * normal_noise(rows, seed + 1);
    x.col(0) = 1.7e9 + 1e5 * x.col(0).array();
    x.col(1) = (4 * x.col(1)).array().exp() * 1e-6;
  }

  MatrixXd x;
  VectorXd truth;
  VectorXd y;
};

TEST(AutoRidge, FindsWhatMattersAndKnowsItsError) {
  const Problem train(2000, 6, 1);
  const Problem test(2000, 6, 3);
  Index calls = 0;
  const auto model = auto_ridge(train.x, train.y, {.features = 128, .progress = [&](const Progress& now) {
                                                     return ++calls > 0 && now.done <= now.total;
                                                   }});
  EXPECT_LT(rms(model.predict(test.x) - test.truth), 0.035);
  EXPECT_GT(model.choice().relevance.head(2).sum(), 0.99);
  EXPECT_GE(model.choice().metric, Metric::diagonal);
  EXPECT_GT(calls, 10);
  const auto covered =
      ((model.predict(test.x) - test.y).array().abs() < 1.645 * model.predict_std(test.x).array()).count();
  EXPECT_NEAR(static_cast<double>(covered) / 2000, 0.9, 0.03);

  const MatrixXd far = 1e30 * uniform(20, 6, 5);
  EXPECT_LT(model.predict(far).cwiseAbs().maxCoeff(), 2 * train.y.cwiseAbs().maxCoeff());
}

// Whichever rows a seed holds out.
TEST(AutoRidge, ClaimsNoLessNoiseThanItsTrainingError) {
  const Problem train(1500, 2, 11);
  for (std::uint64_t seed = 1; seed <= 6; ++seed) {
    const auto model = auto_ridge(train.x, train.y, {.features = 32, .seed = seed});
    EXPECT_GE(model.predict_std(train.x).minCoeff(), rms(model.predict(train.x) - train.y)) << seed;
  }
}

TEST(AutoRidge, KnowsATinyNoise) {
  for (std::uint64_t seed = 1; seed <= 3; ++seed) {
    const MatrixXd x = uniform(6000, 3, seed);
    const VectorXd y = (2 * x.col(0) + x.col(1)).array().sin().matrix() + 1e-4 * normal_noise(6000, seed + 50);
    const auto model = auto_ridge(x.topRows(4000), y.head(4000), {.features = 128, .seed = seed});
    const double error = rms(model.predict(x.bottomRows(2000)) - y.tail(2000));
    EXPECT_NEAR(rms(model.predict_std(x.bottomRows(2000))) / error, 1, 0.3) << seed;
  }
}

TEST(AutoRidge, DependsOnlyOnTheSeedAndTheDistinctRows) {
  const Problem train(200, 3, 1);
  const AutoOptions options{.features = 64};
  const MatrixXd prediction = auto_ridge(train.x, train.y, options).predict(train.x);
  EXPECT_EQ(auto_ridge(train.x, train.y, options).predict(train.x), prediction);
  EXPECT_NE(auto_ridge(train.x, train.y, {.features = 64, .seed = 1}).predict(train.x), prediction);
  EXPECT_TRUE(
      near(auto_ridge(train.x.replicate(4, 1), train.y.replicate(4, 1), options).predict(train.x), prediction, 1e-6));

  MatrixXd x = train.x.replicate(2, 1);
  VectorXd y = train.y.replicate(2, 1);
  VectorXd weights = VectorXd::Constant(400, 0x1p-20);
  y.tail(200).setConstant(1e3);
  weights.tail(200).setZero();
  EXPECT_TRUE(near(auto_ridge(x, y, weights, options).predict(train.x), prediction, 1e-6));
}

TEST(AutoRidge, DoesNotOverfitFewRowsOfManyInputs) {
  const MatrixXd x = uniform(1120, 256, 1);
  const VectorXd y = x.col(0) + 0.5 * normal_noise(1120, 2);
  const auto model = auto_ridge(x.topRows(120), y.head(120), {.features = 256});
  EXPECT_LT(rms(model.predict(x.bottomRows(1000)) - y.tail(1000)), 1.02 * rms(y));
}

TEST(AutoRidge, TakesAwkwardColumnsAndOutputs) {
  const Problem problem(500, 5, 1);
  MatrixXd x = problem.x;
  x.col(2).setConstant(7);
  x.col(3) = (x.col(3).array() > 0.5).cast<double>();
  x(0, 4) = 1e15;
  MatrixXd y(500, 3);
  y << 1e9 + problem.y.array(), 1e-9 * x.col(3), VectorXd::Constant(500, 1000);
  const auto model = auto_ridge(x.topRows(400), y.topRows(400), {.features = 256});
  const MatrixXd errors = model.predict(x.bottomRows(100)) - y.bottomRows(100);
  EXPECT_LT(rms(errors.col(0)), 0.25);
  EXPECT_LT(rms(errors.col(1)), 1e-10);
  EXPECT_LT(rms(errors.col(2)), 1e-9);
  EXPECT_EQ(model.choice().relevance(2), 0);
}

TEST(AutoRidge, TakesTinyAndDegenerateData) {
  for (const Index rows : {1, 2, 3, 10, 31}) {
    const MatrixXd x = uniform(rows, 2, 1);
    const auto model = auto_ridge(x, x.col(0), {.features = 32});
    EXPECT_LE(model.predict(uniform(50, 2, 2)).cwiseAbs().maxCoeff(), 2.5) << rows;
    EXPECT_TRUE(model.predict_std(x).allFinite());
  }
  const VectorXd y = uniform(50, 1, 1);
  EXPECT_NEAR(auto_ridge(MatrixXd::Ones(50, 2), y, {.features = 32}).predict(MatrixXd::Zero(1, 2))(0), y.mean(), 1e-9);
  EXPECT_REFUSED(auto_ridge(VectorXd{{1, not_a_number}}, VectorXd{{1, 2}}), "auto_ridge: x(1, 0) is NaN");
  EXPECT_REFUSED(auto_ridge(y, y, {.features = 1'000'000'000'000}), "the limit is");
  EXPECT_THROW((void)auto_ridge(y, y, {.progress = [](const Progress&) { return false; }}), Cancelled);
}

TEST(LearnMetric, GivesAScalingAndAMapForFitRidge) {
  const Problem train(600, 3, 1);
  const LearnedMetric learned =
      learn_metric(train.x, train.y, {.features = 64, .max_metric = Metric::diagonal, .max_rows = 300});
  EXPECT_EQ(learned.metric, Metric::diagonal);
  EXPECT_LT(learned.held_out_errors(1), learned.held_out_errors(0));
  const MatrixXd scaled = learned.scaling.transform(train.x);
  EXPECT_LT(rms(fit_ridge(learned.map, scaled, train.y, {.lambda = learned.lambda}).predict(scaled) - train.truth),
            0.05);
}

TEST(Classifier, ReturnsTheUsersLabels) {
  const MatrixXd x = uniform(900, 2, 1);
  std::vector<std::string> labels;
  labels.reserve(900);
  for (Index i = 0; i < x.rows(); ++i)
    labels.emplace_back(x.row(i).norm() < 0.6 ? "disc" : x(i, 0) > 0 ? "east" : "west");
  const auto classifier =
      auto_classifier(x.topRows(600), std::vector(labels.begin(), labels.begin() + 600), {.features = 128});
  EXPECT_EQ(classifier.classes(), (std::vector<std::string>{"disc", "east", "west"}));
  const std::vector<std::string> prediction = classifier.predict(x.bottomRows(300));
  EXPECT_GT(
      std::inner_product(prediction.begin(), prediction.end(), labels.begin() + 600, 0, std::plus{}, std::equal_to{}),
      280);

  const auto map = fourier_map(Gaussian{1.0}, Sobol{}, {.inputs = 1, .features = 16});
  EXPECT_EQ(fit_classifier(map, VectorXd{{0, 1, 2}}, Eigen::VectorXi{{7, -3, 7}}).predict(VectorXd{{1, 2}}),
            (std::vector{-3, 7}));
  EXPECT_REFUSED(auto_classifier(x, std::vector<std::string>(3)), "labels.size() is 3");
}

}  // namespace
}  // namespace qmcf::test
