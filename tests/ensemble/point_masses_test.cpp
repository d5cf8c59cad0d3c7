// Intervals for targets that often take one value exactly.
#include <qmcf/ensemble/detail/conformal/point_masses.hpp>
#include "ensemble/fits.hpp"

namespace qmcf::test {
namespace {

using Eigen::ArrayXd;

TEST(PointMasses, AreTheValuesWithAHundredthOfTheWeight) {
  detail::WeightedRows rows{MatrixXd(1000, 1), uniform(1000, 1, 1), VectorXd::Ones(1000)};
  rows.y.topRows(11).setConstant(2);
  rows.y.middleRows(20, 9).setConstant(3);
  rows.y(40) = -2;
  rows.weights(40) = 20;
  EXPECT_TRUE(near(detail::PointMasses<double>::of(rows, 0, 1).values, VectorXd{{-2, 2}}, 0));
}

TEST(PointMasses, DrawNearQuantilesOnTheirSideOfThePrediction) {
  const detail::PointMasses<double> masses{VectorXd{{0, 1}}, 0.1};
  EXPECT_EQ(masses.snapped(0.05, 1, 0.5, -0.9), 0);
  EXPECT_EQ(masses.snapped(0.05, 0.4, 0.5, -0.9), 0.05);
  EXPECT_EQ(masses.snapped(1.15, 2, 0.5, 0.9), 1);
  EXPECT_EQ(masses.snapped(0.05, 1, 0.04, 0.9), 0.05);
  EXPECT_EQ(masses.snapped(0.04, 1, 0.04, -0.9), 0);
  EXPECT_EQ(masses.snapped(0.04, 1, 0.04, 0.9), 0.04);
}

/// The inputs tell nothing, so every row has nearly the same ends. `observe` gets a normal and a uniform column.
void expect_cover_on_every_draw(const std::function<ArrayXd(const ArrayXd&, const ArrayXd&)>& observe) {
  for (std::uint64_t seed = 0; seed < 4; ++seed) {
    const MatrixXd z = gaussian(4000, 3, seed);
    const VectorXd y = observe(z.col(2), unit(4000, 1, seed));
    const EnsembleModel model =
        ensemble_of(z.topLeftCorner(2000, 2), y.head(2000), {.members = 1, .features = 16, .seed = seed});
    for (const double level : {0.5, 0.9})
      EXPECT_GT(cover_of(model, z.bottomLeftCorner(2000, 2), y.tail(2000), level), level - 0.05) << seed;
  }
}

TEST(EnsembleOfPointMasses, CoversClaimsThatAreNearlyAllZero) {
  for (const double share : {0.03, 0.1})
    expect_cover_on_every_draw(
        [&](const ArrayXd& z, const ArrayXd& t) -> ArrayXd { return (t < share).select(z.exp(), 0); });
}

TEST(EnsembleOfPointMasses, CoversAZeroThatIsNoBound) {
  expect_cover_on_every_draw(
      [](const ArrayXd& z, const ArrayXd& t) -> ArrayXd { return (t < 0.06).select(3 * z + 1, 0); });
}

TEST(EnsembleOfPointMasses, CoversWholeNumbers) {
  expect_cover_on_every_draw(
      [](const ArrayXd& z, const ArrayXd& t) -> ArrayXd { return (t < 0.05).select(z.exp().ceil(), 0); });
  expect_cover_on_every_draw([](const ArrayXd& /*z*/, const ArrayXd& t) -> ArrayXd { return (1 + 5 * t).floor(); });
}

}  // namespace
}  // namespace qmcf::test
