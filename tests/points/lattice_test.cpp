#include <qmcf/points/digital_net.hpp>
#include <qmcf/points/lattice.hpp>
#include <qmcf/points/sobol.hpp>
#include "support.hpp"

namespace qmcf::test {
namespace {

TEST(Lattice, AGivenModulusGivesMultiplesOfTheVector) {
  const Lattice fibonacci{.scramble = Lattice::Scramble::none, .vector = {1, 8}, .modulus = 13};
  const auto entry = [](Index i, Index j) { return static_cast<double>(i * (j == 0 ? 1 : 8) % 13) / 13; };
  EXPECT_TRUE(near(fibonacci.points(13, 2), MatrixXd::NullaryExpr(13, 2, entry), 0));
  EXPECT_REFUSED(fibonacci.points(14, 2), "the limit is 13 points");
  EXPECT_REFUSED(fibonacci.points(1, 3), "the limit is 2");
  EXPECT_REFUSED(Lattice{.modulus = 13}.points(1, 1), "power of two");
}

TEST(Lattice, ShiftsAndFolds) {
  const Eigen::ArrayXXd plain = Lattice{.scramble = Lattice::Scramble::none}.points(50, 4);
  const Eigen::ArrayXXd shifted = Lattice{.seed = 3}.points(50, 4);
  const Eigen::ArrayXXd sum = plain.rowwise() + shifted.row(0);
  EXPECT_TRUE(near(shifted, sum - sum.floor(), 1e-15));
  EXPECT_TRUE(near(Lattice{3, Lattice::Scramble::tent}.points(50, 4), 1 - (2 * shifted - 1).abs(), 1e-15));
}

TEST(Defaults, Cover1024DimensionsAndAMillionPoints) {
  const Index last = (Index{1} << 20) - 1;
  EXPECT_NEAR(Lattice{}.points(1, 1280, last).mean(), 0.5, 0.05);
  EXPECT_NEAR(DigitalNet{}.points(1, 1280, last).mean(), 0.5, 0.05);
  EXPECT_REFUSED(DigitalNet{}.points(2, 1, last), "the limit is 1048576 points");
}

TEST(Defaults, TheNetIsNotSobolInAnotherOrder) {
  const MatrixXd net = DigitalNet{.scramble = NetScramble::none}.points(256, 8);
  const MatrixXd sobol = Sobol{.scramble = NetScramble::none}.points(256, 8);
  int shared = 0;
  for (Index i = 0; i < 256; ++i) shared += (sobol.rowwise() - net.row(i)).rowwise().norm().minCoeff() == 0 ? 1 : 0;
  EXPECT_LT(shared, 32);
}

}  // namespace
}  // namespace qmcf::test
