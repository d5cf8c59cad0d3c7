#include <qmcf/features/fourier_map.hpp>
#include <qmcf/features/gram_error.hpp>
#include <qmcf/kernels/shift_invariant.hpp>
#include <qmcf/points/digital_net.hpp>
#include <qmcf/points/halton.hpp>
#include <qmcf/points/lattice.hpp>
#include <qmcf/points/sample_rows.hpp>
#include <qmcf/points/sobol.hpp>
#include <set>
#include "support.hpp"

namespace qmcf::test {
namespace {

static_assert(PointGenerator<MonteCarlo> && PointGenerator<Halton> && PointGenerator<Sobol>);
static_assert(PointGenerator<DigitalNet> && PointGenerator<Lattice> && !PointGenerator<MatrixXd>);

constexpr std::array net_scrambles{NetScramble::linear_matrix, NetScramble::owen, NetScramble::digital_shift,
                                   NetScramble::none};

bool one_per_cell(const VectorXd& coordinate) {
  std::set<double> cells;
  for (const double t : coordinate) cells.insert(std::floor(t * static_cast<double>(coordinate.size())));
  return std::ssize(cells) == coordinate.size();
}

/// A sum that depends on every coordinate and on its place.
double fingerprint(const MatrixXd& points) {
  const auto count = [](Index n) { return VectorXd::LinSpaced(n, 1, static_cast<double>(n)); };
  return count(points.rows()).dot(points * count(points.cols()).cwiseSqrt());
}

TEST(Sobol, StartsWithTheKnownPoints) {
  const MatrixXd expected{{0, 0, 0}, {.5, .5, .5}, {.75, .25, .25}, {.25, .75, .75}, {.375, .375, .625}};
  EXPECT_EQ(Sobol{.scramble = Sobol::Scramble::none}.points(5, 3), expected);
}

TEST(Sobol, EqualsSciPyInEveryDimension) {
  const MatrixXd points = Sobol{.scramble = Sobol::Scramble::none}.points(64, 3667, 33000 - 64);
  EXPECT_NEAR(fingerprint(points), 153997978.46534517, 1e-5);
  EXPECT_EQ(points(63, 3666), 0.2320098876953125);
}

TEST(Halton, EqualsSciPyIn5000Dimensions) {
  const MatrixXd points = Halton{.scramble = Halton::Scramble::none}.points(64, 5000, 1100 - 64);
  EXPECT_NEAR(fingerprint(points), 32621341.010783594, 1e-5);
  EXPECT_DOUBLE_EQ(points(63, 4999), 0.02260805167554669);
}

TEST(Halton, HasTheKnownPoints) {
  EXPECT_EQ(Halton{.scramble = Halton::Scramble::none}.points(1, 3, 2), (MatrixXd{{0.25, 2.0 / 3, 0.4}}));
  const Halton rr2{.scramble = Halton::Scramble::reverse_radix};
  EXPECT_TRUE(near(rr2.points(1, 3, 1000), MatrixXd{{0.0927734375, 0.695016003657979, 0.00288}}, 1e-15));
  EXPECT_EQ(rr2.points(5, 3).col(2), (VectorXd{{0, 0.8, 0.4, 0.2, 0.6}}));
}

TEST(Halton, ScrambledPointsStayStratified) {
  for (std::uint64_t seed = 0; seed < 20; ++seed) EXPECT_TRUE(one_per_cell(Halton{.seed = seed}.points(27, 2).col(1)));
}

TEST(Nets, HaveOnePointPerCellUnderEveryScramble) {
  for (const NetScramble scramble : net_scrambles) {
    for (const Index count : {2, 16, 256, 4096}) {
      for (const MatrixXd& points :
           {Sobol{3, scramble}.points(count, 100), DigitalNet{3, scramble}.points(count, 100)}) {
        for (Index j = 0; j < 100; ++j)
          ASSERT_TRUE(one_per_cell(points.col(j))) << count << " points, coordinate " << j;
      }
    }
  }
}

TEST(Nets, ScramblesKeepTheFirstPairANet) {
  for (const NetScramble scramble : net_scrambles) {
    const MatrixXd points = Sobol{5, scramble}.points(64, 2);
    for (const double rows : {2, 4, 8, 16, 32}) {
      EXPECT_TRUE(one_per_cell(((points.col(0) * rows).array().floor() + points.col(1).array()) / rows));
    }
  }
}

TEST(Nets, OwenScramblingIsNotAffine) {
  const auto xor_of_four = [](NetScramble scramble) {
    std::uint64_t sum = 0;
    const VectorXd points = Sobol{1, scramble}.points(4, 1);
    for (const double t : points) sum ^= static_cast<std::uint64_t>(t * 0x1p53);
    return sum;
  };
  EXPECT_EQ(xor_of_four(NetScramble::linear_matrix), 0U);
  EXPECT_NE(xor_of_four(NetScramble::owen), 0U);
}

template <class Generator>
class EveryGenerator : public testing::Test {
 protected:
  static std::vector<Generator> every_scramble() {
    std::vector<Generator> all;
    for (int s = 0; s <= static_cast<int>(Generator::Scramble::none); ++s) {
      all.push_back({.seed = 42, .scramble = static_cast<typename Generator::Scramble>(s)});
    }
    return all;
  }
};
using Generators = testing::Types<MonteCarlo, Halton, Sobol, DigitalNet, Lattice>;
TYPED_TEST_SUITE(EveryGenerator, Generators);

TYPED_TEST(EveryGenerator, BlocksEqualOneCall) {
  const bool long_sequence = !std::same_as<TypeParam, DigitalNet> && !std::same_as<TypeParam, Lattice>;
  for (const TypeParam& generator : this->every_scramble()) {
    for (const Index start : {Index{0}, (Index{1} << (long_sequence ? 32 : 19)) - 3}) {
      const MatrixXd whole = generator.points(8, 30, start);
      EXPECT_TRUE(whole.minCoeff() >= 0 && whole.maxCoeff() < 1);
      Index first = 0;
      for (const Index count : {1, 0, 3, 4}) {
        EXPECT_EQ(generator.points(count, 30, start + first), whole.middleRows(first, count));
        first += count;
      }
      EXPECT_EQ(generator.points(8, 7, start), whole.leftCols(7));
    }
  }
}

TYPED_TEST(EveryGenerator, NamesItsLimits) {
  const TypeParam generator{};
  EXPECT_REFUSED(generator.points(2, 1, std::numeric_limits<Index>::max() - 1), "the limit is");
  EXPECT_REFUSED(generator.points(1, Index{1} << 40), "dimensions is 1099511627776; the limit is");
  EXPECT_REFUSED(generator.points(Index{1} << 40, 100), "the limit is");
  EXPECT_REFUSED(generator.points(-1, 1), "count is -1");
  EXPECT_REFUSED(generator.points(1, 0), "dimensions is 0");
  EXPECT_REFUSED(generator.points(1, 1, -5), "first is -5");
}

TYPED_TEST(EveryGenerator, IgnoresTheThreadCount) {
  const MatrixXd expected = TypeParam{.seed = 42}.points(3000, 40);
  on_several_thread_counts([&] { EXPECT_EQ(TypeParam{.seed = 42}.points(3000, 40), expected); });
}

TYPED_TEST(EveryGenerator, ConsecutiveSeedsAreIndependentAndUniform) {
  MatrixXd draws(2000, 4);
  for (Index seed = 0; seed < draws.rows(); ++seed) {
    draws.row(seed) = TypeParam{.seed = static_cast<std::uint64_t>(seed)}.points(1, 4, 5).array() - 0.5;
  }
  MatrixXd pairs(1999, 8);
  pairs << draws.topRows(1999), draws.bottomRows(1999);
  EXPECT_TRUE(near(12 * pairs.transpose() * pairs / 1999, MatrixXd::Identity(8, 8), 0.09));
  EXPECT_LT(draws.colwise().mean().cwiseAbs().maxCoeff(), 0.025);
}

// These pin the bits: a change would alter every user's results for a given seed.
TEST(Generators, Seed42GivesTheSameBitsEverywhere) {
  EXPECT_EQ((Sobol{.seed = 42}.points(1, 3, 1000)(0, 2)), 0x1.1afb116da0a9ep-1);
  EXPECT_EQ((Sobol{42, NetScramble::owen}.points(1, 3, 1000)(0, 2)), 0x1.b3043e4ab1f79p-1);
  EXPECT_EQ((Halton{.seed = 42}.points(1, 3, 1000)(0, 2)), 0x1.8a294a05d23e4p-2);
  EXPECT_EQ((MonteCarlo{.seed = 42}.points(1, 3, 1000)(0, 2)), 0x1.36a70628ea2ap-6);
  EXPECT_EQ((Lattice{.seed = 42}.points(1, 3, 1000)(0, 2)), 0x1.d3b4576b708f6p-1);
  EXPECT_EQ((DigitalNet{.seed = 42}.points(1, 3, 1000)(0, 2)), 0x1.a8e5bb6481f5fp-1);
}

/// The last seed has a substream with the key 0. The digest is that of release 1.2.0.
TEST(Generators, EverySeedButZeroKeepsItsBits) {
  std::uint64_t digest = 0;
  for (const std::uint64_t seed : {1ULL, 2ULL, 3ULL, ~0ULL, 0x9e3779b97f4a7c15ULL}) {
    for (const MatrixXd& points :
         {Sobol{seed}.points(4, 3), Sobol{seed, NetScramble::owen}.points(4, 3), Halton{seed}.points(4, 3),
          MonteCarlo{seed}.points(4, 3), Lattice{seed}.points(4, 3), DigitalNet{seed}.points(4, 3)}) {
      for (Index i = 0; i < points.size(); ++i) digest = 31 * digest + std::bit_cast<std::uint64_t>(points(i));
    }
  }
  EXPECT_EQ(digest, 0x4c078b78864cad7eU);
}

TYPED_TEST(EveryGenerator, HasAnOrdinaryDefaultSeed) {
  EXPECT_GT(TypeParam{}.points(8, 8).minCoeff(), 1e-4);
  const MatrixXd x = uniform(200, 4, 1);
  const MatrixXd exact = gram(Gaussian{1.0}, x);
  const auto error_with = [&](std::uint64_t seed) {
    return rms(approximate_gram(fourier_map(Gaussian{1.0}, TypeParam{seed}, {.inputs = 4, .features = 1024}), x) -
               exact);
  };
  double worst = 0;
  for (std::uint64_t seed = 1; seed <= 10; ++seed) worst = std::max(worst, error_with(seed));
  EXPECT_LT(error_with(0), worst);
}

TEST(SampleRows, DrawsWithoutRepeatsAndEvenly) {
  std::vector<Index> all = sample_rows(50, 50, 3);
  EXPECT_EQ(sample_rows(50, 7, 3), std::vector(all.begin(), all.begin() + 7));
  std::sort(all.begin(), all.end());
  for (Index i = 0; const Index row : all) EXPECT_EQ(row, i++);
  VectorXd counts = VectorXd::Zero(5);
  for (std::uint64_t seed = 0; seed < 2000; ++seed) counts(sample_rows(5, 2, seed)[1]) += 1;
  EXPECT_TRUE(near(counts, VectorXd::Constant(5, 400), 60));
  EXPECT_REFUSED(sample_rows(3, 4), "count is 4");
}

}  // namespace
}  // namespace qmcf::test
