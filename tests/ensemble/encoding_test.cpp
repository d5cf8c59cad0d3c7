// The columns that an ensemble derives from its inputs, against plain loops.
#include <qmcf/ensemble/detail/encoding/contrast_screen.hpp>
#include <qmcf/ensemble/detail/encoding/encoder_learner.hpp>
#include <qmcf/ensemble/detail/encoding/pair_screen.hpp>
#include "ensemble/parts.hpp"
#include "tuning/problems.hpp"

namespace qmcf::test {
namespace {

using namespace detail;

WeightedRows rows_of_levels(Index rows, Index columns, double levels, std::uint64_t seed) {
  return {(levels * unit(rows, columns, seed).array()).floor(), gaussian(rows, 1, seed + 1),
          0.5 + unit(rows, 1, seed + 2).array()};
}

TEST(CellMeans, AreShrunkenMeansOfTheRowsThatEachMaySee) {
  constexpr double prior = 3;
  const WeightedRows rows = rows_of_levels(90, 2, 3, 0);
  const std::vector<InnerFold> folds = inner_folds(rows, 70, RandomStream(1));
  const MatrixXd values = CellMeans<>(rows, {0, 1}).cross_fitted(rows.y, prior, folds);
  Index checked = 0;
  for (const auto& [own, sources] : folds) {
    const WeightedRows seen = rows.select(sources);
    const VectorXd centred = seen.y.array() - seen.weights.dot(seen.y.col(0)) / seen.weights.sum();
    for (const Index i : own) {
      const VectorXd same = VectorXd::NullaryExpr(
          seen.rows(), [&](Index k) { return seen.x.row(k) == rows.x.row(i) ? seen.weights(k) : 0; });
      EXPECT_NEAR(values(i, 0), same.sum() / seen.weights.sum(), 1e-12);
      EXPECT_NEAR(values(i, 1), same.dot(centred) / (same.sum() + prior), 1e-12);
      EXPECT_EQ(std::ranges::count_if(sources, [&](Index k) { return k == i || k >= 70; }), 0);
      ++checked;
    }
  }
  EXPECT_EQ(checked, 90);
}

TEST(CellMeans, EstimateTheRatioOfTheVariances) {
  WeightedRows rows = rows_of_levels(20000, 1, 2000, 0);
  rows.weights.setOnes();
  const VectorXd effects = 0.5 * gaussian(2000, 1, 5);
  rows.y += rows.x.unaryExpr([&](double level) { return effects(static_cast<Index>(level)); });
  EXPECT_NEAR(CellMeans<>(rows, {0, 0}).prior_rows(rows.y), 4, 0.4);
}

TEST(InnerFolds, KeepRelatedRowsApart) {
  WeightedRows rows = rows_of_levels(60, 1, 3, 0);
  for (Index i = 0; i < 60; ++i) rows.memberships.push_back({i % 12, i / 5, i % 4, i / 15});
  for (const auto& [own, sources] : inner_folds(rows, 60, RandomStream(0))) {
    for (const Index i : own) {
      EXPECT_EQ(sources.size(), static_cast<std::size_t>(std::ranges::count_if(
                                    range_of(0, 60), [&](Index k) { return k % 4 != i % 4 && k / 15 != i / 15; })));
      for (const Index k : sources) EXPECT_TRUE(k % 4 != i % 4 && k / 15 != i / 15);
    }
  }
}

/// The encoder of a regression whose first columns are categorical.
Encoder encoder_of(WeightedRows rows, Index categorical) {
  const auto [coder, coded] = InputCoder<>::of(view_of(rows.x), rows.weights, range_of(0, categorical));
  rows.x = coded;
  standardise<double>(rows.y, rows.weights);
  const EncoderLearner<> learner(coder, rows, Regression{}, rows.rows(), RandomStream(0), silent_progress(), {});
  return learner.fitted(rows, ranking_of<double>(learner.cross_fitted(rows, rows.rows(), RandomStream(1)).x));
}

TEST(PairScreen, FindsAnInteractionAndPassesOverMainEffects) {
  for (std::uint64_t seed = 0; seed < 30; seed += 10) {
    WeightedRows rows = rows_of_levels(3000, 5, 20, seed);
    rows.y += rows.x.array().sin().rowwise().sum().matrix();
    EXPECT_LE(encoder_of(rows, 5).statistics.size(), 5U + 1);
    rows.y += (rows.x.col(1).array() * rows.x.col(3).array()).sin().matrix();
    const Crossing found = encoder_of(rows, 5).statistics.at(5).crossing;
    EXPECT_EQ(std::pair(found.first, found.second), (std::pair<Index, Index>(1, 3)));
  }
}

TEST(ContrastScreen, FindsARatioAndPassesOverNoise) {
  for (std::uint64_t seed = 0; seed < 30; seed += 10) {
    WeightedRows rows{(2 * gaussian(1500, 8, seed)).array().exp(), 0.5 * gaussian(1500, 1, seed + 1),
                      VectorXd::Ones(1500)};
    EXPECT_LE(encoder_of(rows, 0).contrasts.size(), 1U);
    rows.x.col(5) = rows.x.col(2).array() * (0.1 * gaussian(1500, 1, seed + 2)).array().exp();
    rows.y += (rows.x.col(5).array() > rows.x.col(2).array()).cast<double>().matrix();
    const Contrast found = encoder_of(rows, 0).contrasts.at(0);
    EXPECT_EQ(std::pair(found.first, found.second), (std::pair<Index, Index>(2, 5)));
  }
}

TEST(Contrast, StaysFinite) {
  const MatrixXd x{{3, 1}, {0, 0}, {-2, 2}, {1.7e308, -1.7e308}};
  const auto values_of = [&](Contrast contrast) -> VectorXd {
    return VectorXd::NullaryExpr(x.rows(), [&](Index i) { return contrast(x, i); });
  };
  EXPECT_TRUE(near(values_of(Contrast{0, 1, true}), VectorXd{{0.5, 0, -1, 1}}, 1e-15));
  EXPECT_EQ((values_of(Contrast{0, 1, false})), (VectorXd{{1, 0, -2, 1.7e308}}));
}

}  // namespace
}  // namespace qmcf::test
