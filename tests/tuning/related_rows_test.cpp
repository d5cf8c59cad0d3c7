// The automatic ridge fits on rows that share a group, follow each other in time, or stand for several.
#include "tuning/related_rows.hpp"

namespace qmcf::test {
namespace {

double normal_cover(const AutoRidgeModel& model, const Observed& rows) {
  return ((model.predict(rows.x) - rows.y).array().abs() <= 1.645 * model.predict_std(rows.x).array())
      .cast<double>()
      .mean();
}

TEST(AutoRidgeOnRelatedRows, HoldsForNewPatients) {
  const Observed fresh = patients(2000, 1, 99);
  double cover = 0;
  for (std::uint64_t seed = 0; seed < 4; ++seed) {
    const Observed known = patients(100, 10, seed);
    const AutoRidgeModel model = auto_ridge(known.x, known.y, {.seed = seed, .groups = ids_in_runs(1000, 10)});
    cover += normal_cover(model, fresh) / 4;
    EXPECT_LT(error_of(model, fresh.x, fresh.truth), 0.45);  // Sines that tell the patients apart would give 0.7.
  }
  EXPECT_NEAR(cover, 0.9, 0.05);
}

TEST(AutoRidgeOnRelatedRows, HoldsForLaterRows) {
  double cover = 0;
  for (std::uint64_t seed = 0; seed < 4; ++seed) {
    const auto [known, later] = slow_series(seed);
    cover += normal_cover(auto_ridge(known.x, known.y, {.seed = seed, .ordered = true}), later) / 4;
  }
  EXPECT_GT(cover, 0.8);
}

TEST(AutoRidgeOnRelatedRows, StillFindsASeason) {
  const MatrixXd x = VectorXd::LinSpaced(600, 0, 1);
  const VectorXd truth = sine(x, 25);
  double mean_error = 0;
  for (std::uint64_t seed = 1; seed <= 3; ++seed) {
    const VectorXd y = truth + 0.2 * autoregressive(600, 1, 0.5, seed);
    mean_error += error_of(auto_ridge(x, y, {.features = 128, .ordered = true}), x, truth) / 3;
  }
  EXPECT_LT(mean_error, 0.08);  // A fit that follows the noise has about 0.1, and a constant 0.7.
}

TEST(AutoRidgeOnRelatedRows, TakesCountsAsRows) {
  for (std::uint64_t seed = 0; seed < 2; ++seed) {
    const CountedFlips flips(seed);
    const AutoOptions options{.features = 64, .seed = seed, .weights_are_counts = true};
    EXPECT_LT(error_of(auto_ridge(flips.x, flips.y, flips.counts, options), flips.x, flips.chances), 0.035);
  }
}

TEST(AutoRidgeOnRelatedRows, RefusesTooFewGroupsAndAListOfTheWrongLength) {
  const Observed rows = patients(6, 10, 1);
  const std::vector<int> labels(60, 1);
  EXPECT_REFUSED(auto_ridge(rows.x, rows.y, {.groups = Ids(59)}), "groups.size() is 59 but x.rows() is 60");
  EXPECT_REFUSED(learn_metric(rows.x, rows.y, {.groups = Ids(61)}), "groups.size() is 61");
  EXPECT_REFUSED(auto_classifier(rows.x, labels, {.groups = ids_in_runs(60, 30)}), "2 groups; at least 3");
  EXPECT_REFUSED(choose_bandwidth(Gaussian{1.0}, Sobol{}, rows.x, rows.y, {.groups = Ids(5)}), "groups.size() is 5");
}

TEST(BandwidthOnRelatedRows, IsScoredAsByFitsWithoutEachGroup) {
  const Observed rows = patients(5, 8, 1);
  const Ids ids = ids_in_runs(40, 8);
  const auto map = fourier_map(Gaussian{2.0}, Sobol{}, {.inputs = 6, .features = 16});
  double expected = 0;
  for (Index first = 0; first < 40; first += 8) {
    VectorXd weights = VectorXd::Ones(40);
    weights.segment(first, 8).setZero();
    const MatrixXd z = map.transform(rows.x);
    expected += (PlainRidge<>(z, rows.y, weights, 0.01).predict(z) - rows.y).middleRows(first, 8).squaredNorm() / 40;
  }
  const BandwidthOptions options{.features = 16, .factors = {2}, .lambdas = {0.01}, .groups = ids};
  EXPECT_NEAR(choose_bandwidth(Gaussian{1.0}, Sobol{}, rows.x, rows.y, options).trials[0].score, expected, 1e-9);
  const Eigen::SparseMatrix<double> sparse = rows.x.sparseView();
  EXPECT_NEAR(choose_bandwidth(Gaussian{1.0}, Sobol{}, sparse, rows.y, options).trials[0].score, expected, 1e-9);
}

TEST(BandwidthOnRelatedRows, ScoresCountsAsItDoesTheRows) {
  const CountedFlips flips(1);
  std::vector<Index> rows;
  for (Index i = 0; i < 48; ++i) rows.insert(rows.end(), static_cast<std::size_t>(flips.counts(i)), i);
  BandwidthOptions options{.features = 16, .factors = {2}, .lambdas = {0.01}};
  const MatrixXd x = detail::select_rows(flips.x, rows);
  const double expected =
      choose_bandwidth(Gaussian{1.0}, Sobol{}, x, detail::select_rows(flips.y, rows), options).trials[0].score;
  options.weights_are_counts = true;
  EXPECT_NEAR(choose_bandwidth(Gaussian{1.0}, Sobol{}, flips.x, flips.y, flips.counts, options).trials[0].score,
              expected, 1e-9);
}

}  // namespace
}  // namespace qmcf::test
