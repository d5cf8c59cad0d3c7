#include <qmcf/resampling/groups.hpp>
#include <qmcf/resampling/splits.hpp>
#include "support.hpp"

namespace qmcf::test {
namespace {

using Ids = std::vector<std::int64_t>;

TEST(Splits, KeepRelatedRowsApartWhateverTheirSizes) {
  for (std::uint64_t seed = 0; seed < 200; ++seed) {
    const Index n = 60 + 7 * static_cast<Index>(seed);
    const MatrixXd u = MonteCarlo{.seed = seed}.points(n, 3);
    const bool grouped = seed % 2 == 0;
    const bool timed = seed % 4 >= 2;
    SplitOptions ties{.seed = seed};
    for (Index i = 0; i < n; ++i) {
      if (grouped) ties.groups.push_back(static_cast<std::int64_t>(30 * std::pow(u(i, 0), 2)));
      if (timed) ties.times.push_back(std::floor(40 * u(i, 1)));
      if (seed % 3 == 0) ties.classes.push_back(u(i, 2) < 0.1 ? 1 : 0);
    }
    std::vector<Split> splits = fold_splits(n, 4, ties);
    Eigen::VectorXi tests = Eigen::VectorXi::Zero(n);
    for (const Split& fold : splits) {
      for (const Index row : fold.test) ++tests(row);
    }
    EXPECT_TRUE(timed || tests.isOnes());
    splits.push_back(holdout_split(n, 0.25, ties));
    for (const auto& [train, test] : splits) {
      ASSERT_FALSE(train.empty() || test.empty()) << seed;
      const double share = static_cast<double>(test.size()) / static_cast<double>(n);
      EXPECT_TRUE(timed || std::abs(share - 0.25) < (grouped ? 0.12 : 0.02)) << seed << ' ' << share;
      const auto are_related = [&](Index fitted, Index tested) {
        const auto a = static_cast<std::size_t>(fitted);
        const auto b = static_cast<std::size_t>(tested);
        return a == b || (grouped && ties.groups[a] == ties.groups[b]) || (timed && ties.times[a] >= ties.times[b]);
      };
      EXPECT_EQ(std::find_first_of(train.begin(), train.end(), test.begin(), test.end(), are_related), train.end())
          << seed;
    }
  }
}

TEST(Splits, GiveEachFoldItsShareOfARareClass) {
  for (std::uint64_t seed = 0; seed < 10; ++seed) {
    SplitOptions options{.classes = Ids(100), .seed = seed};
    std::fill_n(options.classes.begin(), 10, -7);
    std::vector<Split> splits = fold_splits(100, 5, options);
    splits.push_back(holdout_split(100, 0.2, options));
    for (const Split& split : splits) {
      EXPECT_EQ(split.test.size(), 20U);
      EXPECT_EQ(std::ranges::count_if(split.test, [](Index row) { return row < 10; }), 2);
    }
  }
}

TEST(Splits, RefuseWhatCannotBeSplit) {
  EXPECT_TRUE(holdout_split(1, 0).test.empty());
  EXPECT_REFUSED(holdout_split(0, 0.5), "rows is 0");
  EXPECT_REFUSED(holdout_split(9, 1), "below 1");
  EXPECT_REFUSED(holdout_split(9, not_a_number), "share");
  EXPECT_REFUSED(holdout_split(9, 0.5, {.groups = Ids(8)}), "groups.size()");
  EXPECT_REFUSED(holdout_split(2, 0.5, {.times = {1, not_a_number}}), "times");
  EXPECT_REFUSED(fold_splits(9, 10), "folds is 10");
  EXPECT_REFUSED(fold_splits(4, 3, {.groups = {5, 5, 6, 6}}), "too few different groups");
  EXPECT_REFUSED(fold_splits(4, 2, {.times = {1, 1, 1, 2}}), "too few different times");
  EXPECT_REFUSED(fold_splits(1'000'000, 1'000'000), "the limit is");
}

TEST(Groups, OfDuplicatesNameTheFirstEqualRow) {
  const MatrixXd x{{0, 1}, {1, 0}, {-0.0, 1}, {not_a_number, 2}, {1, 0}, {-not_a_number, 2}, {infinity, 2}};
  EXPECT_EQ(duplicate_groups(x), (Ids{0, 1, 0, 3, 1, 3, 6}));
  EXPECT_EQ(duplicate_groups(x.cast<float>()), duplicate_groups(x));
  EXPECT_EQ(group_members(Ids{9, -1, 9, 4, -1}), (std::vector<std::vector<Index>>{{0, 2}, {1, 4}, {3}}));
}

}  // namespace
}  // namespace qmcf::test
