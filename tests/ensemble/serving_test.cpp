// Predictions into the caller's storage, and results that do not depend on how the work is shared.
#include "ensemble/fits.hpp"

namespace qmcf::test {
namespace {

using RowMajor = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

/// Three numeric inputs with some gaps, and one of 20 levels. A third of the records are repeats.
MatrixXd mixed_rows(Index rows, std::uint64_t seed) {
  MatrixXd x = uniform(rows, 4, seed);
  x.col(3) = (10 * x.col(3)).array().floor();
  for (Index i = 0; i < rows; i += 17) x(i, 1) = std::numeric_limits<double>::quiet_NaN();
  x.bottomRows(rows / 3) = x.topRows(rows / 3).eval();
  return x;
}

MatrixXd two_outputs(const MatrixXd& x) {
  MatrixXd y = 0.3 * gaussian(x.rows(), 2, 5);
  y.bottomRows(x.rows() / 3) = y.topRows(x.rows() / 3).eval();
  y.col(0).array() += (9 * x.col(0).array()).sin() + x.col(3).array().sin();
  y.col(1).array() += (4 * x.col(2).array()).floor();
  return y;
}

TEST(EnsembleServing, GivesOneRowWhatItGetsInABatch) {
  const MatrixXd known = mixed_rows(450, 1);
  const EnsembleModel model = ensemble_of(known, two_outputs(known), {.members = 2, .features = 32, .categorical{3}});
  MatrixXd x(1100, 4);
  x << known, 1.2 * mixed_rows(650, 2);
  const MatrixXd prediction = model.predict(x);
  const auto [lower, upper] = model.predict_interval(x, 0.8);
  const MatrixXd quantiles = model.predict_quantile(x, 0.3);
  for (const Index rows : {1, 7, 100, 1100}) {
    RowMajor out = RowMajor::Zero(x.rows(), 8);
    for (Index first = 0; first < x.rows(); first += rows) {
      const Index count = std::min(rows, x.rows() - first);
      const auto some = x.middleRows(first, count);
      model.predict(some, out.block(first, 0, count, 2));
      model.predict_interval(some, 0.8, out.block(first, 2, count, 2), out.block(first, 4, count, 2));
      model.predict_quantile(some, 0.3, out.block(first, 6, count, 2));
    }
    EXPECT_TRUE(near(out, (MatrixXd(x.rows(), 8) << prediction, lower, upper, quantiles).finished(), 1e-12)) << rows;
  }
}

TEST(EnsembleServing, WritesProbabilitiesAndLabels) {
  const MatrixXd x = uniform(300, 2, 1);
  for (const double classes : {1, 2, 5}) {
    const auto classifier = fit_ensemble_classifier(x, whole((classes * x.col(0).cwiseAbs()).array().floor()),
                                                    {.members = 1, .features = 32});
    const MatrixXd expected = classifier.predict_proba(x);
    MatrixXd probabilities = MatrixXd::Constant(expected.rows(), expected.cols(), 9);
    for (Index i = 0; i < x.rows(); ++i) classifier.predict_proba(x.row(i), probabilities.row(i));
    EXPECT_TRUE(near(probabilities, expected, 1e-12));
    std::vector<int> labels(300);
    classifier.predict(x, labels);
    EXPECT_EQ(labels, classifier.predict(x));
    EXPECT_REFUSED(classifier.predict(x.topRows(2), labels), "labels.size() is 300");
    MatrixXd bad = x;
    bad(7, 1) = std::numeric_limits<double>::infinity();
    EXPECT_REFUSED(classifier.predict(bad, labels), "x(7, 1) is inf");
  }
}

TEST(EnsembleServing, WritesNothingForBadArguments) {
  MatrixXd x = uniform(200, 2, 1);
  const EnsembleModel model = ensemble_of(x, x.col(0), {.members = 1, .features = 8});
  VectorXd out = VectorXd::Zero(200);
  VectorXd shorter(199);
  EXPECT_REFUSED(model.predict(x, shorter), "out.rows() is 199");
  EXPECT_REFUSED(model.predict(x.leftCols(1), out), "x.cols() is 1");
  EXPECT_REFUSED(model.predict_interval(x, 0.9, out, shorter), "out.rows() is 199");
  EXPECT_REFUSED(model.predict_quantile(x, 1, out), "probability is 1");
  x(199, 1) = std::numeric_limits<double>::infinity();
  EXPECT_REFUSED(model.predict(x, out), "x(199, 1) is inf");
  EXPECT_TRUE(out.isZero(0));
}

/// Runs the tasks of every loop from the last to the first.
class Backwards final : public detail::Scheduler {
 public:
  void run(Index tasks, detail::FunctionRef<void(Index)> body) override {
    while (tasks > 0) body(--tasks);
  }
};

TEST(EnsembleServing, FitsTheSameModelHoweverTheTasksAreRun) {
  const MatrixXd x = mixed_rows(7500, 1);
  const VectorXd y = two_outputs(x).col(0);
  const EnsembleOptions options{.members = 1, .features = 32, .categorical{3}};
  const auto results = [&] {
    const auto classifier = fit_ensemble_classifier(x, whole(y.array().sign()), options);
    return (MatrixXd(x.rows(), 3) << ensemble_of(x, y, options).predict_quantile(x, 0.9), classifier.predict_proba(x))
        .finished();
  };
  const MatrixXd on_threads = results();
  const detail::OneThread alone;
  Backwards backwards;  // NOLINT(misc-const-correctness): loops call it.
  EXPECT_TRUE(near(results(), on_threads, 0));
}

}  // namespace
}  // namespace qmcf::test
