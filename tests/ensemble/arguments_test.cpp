// What an ensemble takes, and what it refuses.
#include <numeric>
#include <qmcf/tuning/auto_ridge.hpp>
#include <set>
#include "ensemble/fits.hpp"

namespace qmcf::test {
namespace {

class EnsembleArguments : public testing::Test {
 public:
  MatrixXd x = unit(120, 5, 1);
  MatrixXd y = friedman(x) + gaussian(120, 1, 1);
  EnsembleOptions quick{.members = 1, .features = 32};
};

TEST_F(EnsembleArguments, GiveOneModelForOneSeed) {
  on_several_thread_counts([&] {
    const EnsembleModel model = ensemble_of(x, y, {.members = 3, .features = 32});
    EXPECT_EQ(model.members(), 3);
    EXPECT_EQ(model.predict(x), ensemble_of(x, y, {.members = 3, .features = 32}).predict(x));
  });
  EXPECT_NE(ensemble_of(x, y, quick).predict(x),
            ensemble_of(x, y, {.members = 1, .features = 32, .seed = 1}).predict(x));
}

TEST_F(EnsembleArguments, MayHaveGapsThatAreTelling) {
  MatrixXd holed = unit(1000, 3, 1);
  const Eigen::ArrayXd missing = (unit(1000, 1, 2).array() < 0.3).cast<double>();
  const VectorXd truth = holed.col(1).array() + (1 - missing) * holed.col(0).array() - 2 * missing;
  holed.col(0) = (missing > 0).select(not_a_number, holed.col(0));
  holed.col(2).setConstant(not_a_number);
  const EnsembleModel model = ensemble_of(holed.topRows(400), (truth + 0.05 * gaussian(1000, 1, 3)).head(400), quick);
  EXPECT_LT(error_of(model, holed, truth), 0.03);
  EXPECT_EQ(model.relevance()(2), 0);
  EXPECT_NEAR(model.predict(MatrixXd{{0.5, not_a_number, 7}})(0), 1, 0.1);  // No training row had this gap.
}

TEST_F(EnsembleArguments, NeedNoScaling) {
  const double plain = error_of(ensemble_of(x, y, quick), x, friedman(x));
  const MatrixXd moved = (x.array() + 1e3).matrix() * VectorXd{{1e-200, 1, 1e9, -1e200, 3}}.asDiagonal();
  for (const double scale : {1e-90, 1e90})
    EXPECT_LT(error_of(ensemble_of(moved, scale * y, quick), moved, scale * friedman(x)) / scale, 1.5 * plain);
  const Eigen::Matrix<float, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor> floats = x.cast<float>();
  EXPECT_LT(rms(fit_ensemble(floats, y, quick).predict(floats) - friedman(x)), 1.5 * plain);
}

TEST_F(EnsembleArguments, MayHoldNothingToLearn) {
  const EnsembleModel constant = ensemble_of(x, MatrixXd::Constant(120, 1, 2.5), quick);
  EXPECT_TRUE(near(constant.predict(x), VectorXd::Constant(120, 2.5), 1e-12));
  EXPECT_TRUE(near(half_widths(constant, x, 0.9), VectorXd::Zero(120), 1e-12));
  EXPECT_TRUE(near(constant.relevance(), VectorXd::Zero(5), 0));
  const MatrixXd same = MatrixXd::Ones(120, 2);
  const EnsembleModel blind = ensemble_of(same, y, quick);
  EXPECT_NEAR(blind.predict(same)(0), y.mean(), 0.1);
  EXPECT_NEAR(cover_of(blind, same, y, 0.9), 0.9, 0.05);
  EXPECT_TRUE(
      near(fit_ensemble_classifier(x, std::vector<int>(120, 4), quick).predict_proba(x), VectorXd::Ones(120), 0));
  EXPECT_EQ(constant.predict(MatrixXd(0, 5)).rows(), 0);
}

TEST_F(EnsembleArguments, MayBeFiveRowsOrHaveClassesOfOneRow) {
  for (const Index rows : {5, 6, 31, 55}) {
    for (const int classes : {2, 5}) {
      std::vector<int> labels(static_cast<std::size_t>(rows));
      std::iota(labels.begin(), labels.begin() + classes, 0);
      const MatrixXd p = fit_ensemble_classifier(MatrixXd(x.topRows(rows)), labels).predict_proba(x);
      EXPECT_TRUE(near(p.rowwise().sum(), VectorXd::Ones(120), 1e-12));
      EXPECT_NEAR(p.col(0).mean(), static_cast<double>(rows - classes + 1) / static_cast<double>(rows), 0.2);
    }
  }
}

TEST_F(EnsembleArguments, ReportProgressAndCanBeCancelledAtAnyStage) {
  std::set<std::string> stages;
  Progress last;
  quick.progress = [&](const Progress& now) {
    EXPECT_GE(now.done, last.done);
    stages.emplace((last = now).stage);
    return true;
  };
  (void)ensemble_of(x, y, quick);
  EXPECT_EQ(last.done, last.total);
  EXPECT_EQ(stages, (std::set<std::string>{"waves", "greedy grids", "random grids", "rough kernel", "rows"}));
  for (const std::string& stage : stages) {
    int calls = 0;
    quick.progress = [&](const Progress& now) { return now.stage != stage || ++calls < 2; };
    EXPECT_THROW((void)ensemble_of(x, y, quick), Cancelled) << stage;
    EXPECT_EQ(calls, 2);
  }
}

TEST_F(EnsembleArguments, AreRefusedWithTheirCause) {
  EXPECT_REFUSED(ensemble_of(x, y, {.members = 0}), "members");
  EXPECT_REFUSED(ensemble_of(x, y, {.features = 33}), "even");
  EXPECT_REFUSED(ensemble_of(x.topRows(4), y.topRows(4)), "x.rows() is 4");
  EXPECT_REFUSED(ensemble_of(x, y.topRows(100)), "y.rows()");
  EXPECT_REFUSED(ensemble_of(MatrixXd::Zero(120, 2049), y), "2048");
  EXPECT_REFUSED(fit_ensemble(x, y, VectorXd(VectorXd::Unit(120, 3))), "positive weight");
  EXPECT_REFUSED(fit_ensemble_classifier(x, std::vector<int>(7)), "labels.size()");
  const EnsembleModel model = ensemble_of(x, y, quick);
  EXPECT_REFUSED(model.predict(y), "x.cols()");
  for (const double level : {0.0, 1.0, 90.0, not_a_number}) EXPECT_REFUSED(model.predict_interval(x, level), "level");
  y(3) = not_a_number;
  EXPECT_REFUSED(ensemble_of(x, y), "y(3, 0)");
  x(8, 2) = -infinity;
  EXPECT_REFUSED(ensemble_of(x, friedman(unit(120, 5, 1))), "x(8, 2)");
  EXPECT_REFUSED(model.predict(x), "x(8, 2)");
}

TEST(EnsembleInputs, MayBeSubnormal) {
  const MatrixXd x = uniform(400, 2, 1);
  const VectorXd y = (20 * x.col(0).array()).sin() + x.col(1).array();
  for (const double unit : {1e-300, 1e-308, 1e-315}) {
    const MatrixXd tiny = unit * x;
    const EnsembleModel model = fit_ensemble(tiny, y, {.members = 1, .features = 64});
    EXPECT_LT(rms(model.predict(tiny) - y), 0.2) << unit;
    EXPECT_TRUE(model.predict_interval(tiny).upper.allFinite()) << unit;
    EXPECT_LT(rms(auto_ridge(tiny, y, {.features = 64}).predict(tiny) - y), 0.8) << unit;
  }
}

}  // namespace
}  // namespace qmcf::test
