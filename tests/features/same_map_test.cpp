#include <qmcf/analysis/mmd.hpp>
#include <qmcf/features/binning_map.hpp>
#include <qmcf/features/stack.hpp>
#include <qmcf/points/sobol.hpp>
#include <qmcf/ridge/accumulator.hpp>
#include "features/bumps.hpp"

namespace qmcf::test {
namespace {

template <RealFeatureMap Map>
void expect_told_apart(const Map& first, const Map& second) {
  const MatrixXd x = years(0);
  RidgeAccumulator own{first};
  RidgeAccumulator other{second};
  own.add(x, x);
  other.add(x, x);
  EXPECT_REFUSED(own.merge(other), "different map");
  own.merge(own);
  EXPECT_EQ(own.rows(), 40);

  MeanEmbedding here{first};
  MeanEmbedding there{second};
  here.add(x);
  there.add(x);
  EXPECT_REFUSED(here.merge(there), "different map");
  EXPECT_REFUSED(mmd_squared(here, there), "different map");
  EXPECT_EQ(mmd_squared(here, here), 0);
}

TEST(SameMap, BinsOfOtherRowsDiffer) {
  const auto bins = [](Index start) { return binning_map(Laplacian{3.0}, Sobol{}, years(start), {.grids = 8}); };
  ASSERT_EQ(bins(0).features(), bins(7).features());
  expect_told_apart(bins(0), bins(7));
}

TEST(SameMap, AUsersMapIsTriedWhereTheDataLies) {
  const Bumps early{VectorXd{{2003, 2008}}};
  const Bumps late{VectorXd{{2003, 2012}}};
  expect_told_apart(early, late);
  expect_told_apart(stack(LinearMap{1}, early), stack(LinearMap{1}, late));
}

TEST(SameMap, OneHugeFrequencyExcusesNoOther) {
  expect_told_apart(FourierMap{VectorXd{{1e13, 1, 2}}}, FourierMap{VectorXd{{1e13, 1, 3}}});
}

}  // namespace
}  // namespace qmcf::test
