// What may be held out from what, against plain loops over the rows.
#include <qmcf/resampling/detail/folds.hpp>
#include <qmcf/resampling/detail/training_sample.hpp>
#include <set>
#include "tuning/related_rows.hpp"

namespace qmcf::test {
namespace {

using namespace detail;

/// The first input of each row is its place in the data.
TrainingSample<> sample_of_places(const MatrixXd& y, const SamplingPlan& plan) {
  MatrixXd x = gaussian(y.rows(), 6, plan.seed);
  x.col(0).setLinSpaced(0, static_cast<double>(y.rows() - 1));
  return {"test", view_of(x), Targets("test", y.rows(), y), plan};
}

std::set<std::int64_t> ids_among(const WeightedRows& rows, const Ids& ids) {
  std::set<std::int64_t> found;
  for (const double place : rows.x.col(0)) found.insert(ids.at(static_cast<std::size_t>(std::lround(place))));
  return found;
}

TEST(DependentFolds, NeverSplitAGroupOrAStretchOfTime) {
  for (std::uint64_t seed = 0; seed < 60; ++seed) {
    const RandomStream random(seed);
    const Index rows = 60 + random.below(400, 0);
    const bool grouped = seed % 3 != 0;
    const bool ordered = seed % 3 != 1;
    Ids ids =
        ids_in_runs(rows, 1 + random.below(15, 1));  // Groups that follow each other, or that are mixed and unequal.
    for (Index i = 2; seed % 2 == 0 && i < rows + 2; ++i)
      ids[static_cast<std::size_t>(i - 2)] = std::lround(20 * std::pow(random.uniform(i), 3));
    const Index wanted = 1 + random.below(10, -1);
    const auto sample = sample_of_places(
        unit(rows, 1, seed + 99),
        {seed % 5 == 0 ? rows / 2 : rows, seed, {grouped ? ids : std::span<std::int64_t>(), ordered}, wanted});
    const Folds folds(sample, wanted);
    ASSERT_GE(folds.count(), 2);
    for (Index k = 0; k < folds.count(); ++k) {
      const WeightedRows held_out = folds.validation(sample, k);
      const WeightedRows training = folds.training(sample, k, rows);
      ASSERT_GT(training.rows(), 0);
      const WeightedRows both = folds.split(sample, k);
      EXPECT_EQ(both.tail(held_out.rows()).x, held_out.x);
      EXPECT_EQ(both.x.col(0).sum(), training.x.col(0).sum() + held_out.x.col(0).sum());
      const std::set<std::int64_t> seen = ids_among(training, ids);
      for (const std::int64_t id : ids_among(held_out, ids)) EXPECT_FALSE(grouped && seen.contains(id));
      const auto places = training.x.col(0).array();
      EXPECT_FALSE(ordered && (places >= held_out.x.col(0).minCoeff() && places <= held_out.x.col(0).maxCoeff()).any());
    }
  }
}

TEST(RareClass, IsSpreadEvenlyOverTheFolds) {
  MatrixXd y = MatrixXd::Zero(1000, 2);
  y.col(1).head(20).setOnes();
  y.col(0) = 1 - y.col(1).array();
  const Ids pairs = ids_in_runs(1000, 2);
  for (std::uint64_t seed = 0; seed < 6; ++seed) {
    const auto sample = sample_of_places(y, {1000, seed, {std::span(pairs).first(seed % 2 * 1000)}, 5, true});
    const Folds folds(sample, 5);
    for (Index k = 0; k < 5; ++k) EXPECT_EQ(folds.validation(sample, k).y.col(1).sum(), 4);
  }
}

TEST(DesignEffect, IsKishsForEqualGroups) {
  constexpr Index size = 10;
  std::vector<Membership> memberships;
  memberships.reserve(4000 * size);
  for (Index i = 0; i < 4000 * size; ++i) memberships.push_back({i / size, i / size, 0, 0});
  for (const double share : {0.0, 0.3, 1.0}) {
    const MatrixXd values = std::sqrt(share) * each_row_repeated(gaussian(4000, 1, 1), size) +
                            std::sqrt(1 - share) * gaussian(4000 * size, 1, 2);
    EXPECT_NEAR(design_effect(values, VectorXd::Ones(values.rows()), memberships) / (1 + (size - 1) * share), 1, 0.06);
  }
}

TEST(Counts, BecomeAsManyRowsUpToTheLimit) {
  const CountedFlips flips(1);
  for (const double factor : {1.0, 1e7}) {
    const VectorXd counts = factor * flips.counts;
    const TrainingSample<> sample("test", view_of(flips.x), Targets("test", 48, flips.y, counts),
                                  {5000, 0, {.weights_are_counts = true}});
    EXPECT_NEAR(sample.weights.sum(), factor == 1 ? 3000 : 5000, factor == 1 ? 1e-9 : 10);
    EXPECT_EQ(sample.complete, factor == 1);
    EXPECT_NEAR(sample.y.mean(), flips.y.dot(flips.counts) / 3000, 0.002);
  }
}

}  // namespace
}  // namespace qmcf::test
