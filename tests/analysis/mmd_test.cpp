#include <bit>
#include "analysis/problems.hpp"

namespace qmcf::test {
namespace {

double off_diagonal_mean(const MatrixXd& k) { return (k.sum() - k.trace()) / static_cast<double>(k.size() - k.rows()); }

TEST(Mmd, EqualsItsDefinitionAndConvergesToTheKernels) {
  const MatrixXd x = normal_rows(301, 3, 1);
  const MatrixXd z = 1.5 * normal_rows(70, 3, 2);
  const auto map = waves_for(3, 130);
  const MatrixXd xx = approximate_gram(map, x);
  const MatrixXd zz = approximate_gram(map, z);
  const double across = map.transform(x).colwise().mean().dot(map.transform(z).colwise().mean());
  EXPECT_NEAR(mmd_squared(map, x, z), xx.mean() + zz.mean() - 2 * across, 1e-14);
  EXPECT_NEAR(mmd_squared(map, x, z, {.unbiased = true}), off_diagonal_mean(xx) + off_diagonal_mean(zz) - 2 * across,
              1e-14);
  EXPECT_NEAR(mmd_squared(waves_for<float>(3, 130), x, z), mmd_squared(map, x, z), 1e-6);
  EXPECT_DOUBLE_EQ(mmd_test(map, x, z).statistic, mmd_squared(map, x, z));

  const Gaussian kernel{1.0};
  const double exact = gram(kernel, x).mean() + gram(kernel, z).mean() - 2 * gram(kernel, x, z).mean();
  EXPECT_NEAR(mmd_squared(waves_for(3, 16384), x, z), exact, 2e-3 * exact);
}

TEST(Mmd, KeepsItsDigitsFarFromTheOrigin) {
  const MatrixXd x = normal_rows(2000, 2, 1);
  const MatrixXd z = normal_rows(300, 2, 2);
  const auto far = [](const MatrixXd& rows) -> MatrixXd { return rows.array() + 1e8; };
  const LinearMap line{2};
  EXPECT_NEAR(mmd_squared(line, far(x), far(z), {.unbiased = true}), mmd_squared(line, x, z, {.unbiased = true}), 1e-7);
  EXPECT_NEAR(mmd_test(line, far(x), far(z)).p_value, mmd_test(line, x, z).p_value, 0.002);
}

TEST(MeanEmbedding, AddsAndMergesInAnyPieces) {
  const MatrixXd x = normal_rows(700, 2, 1);
  const MatrixXd z = normal_rows(90, 2, 2).array() + 0.5;
  const auto map = stack(waves_for(2, 50), LinearMap{2});
  MeanEmbedding first{map};
  MeanEmbedding second{map};
  MeanEmbedding reference{map};
  EXPECT_REFUSED(mmd_squared(first, second), "x.rows() is 0");
  first.add(x.topRows(0));
  first.add(x.topRows(1));
  second.add(x.middleRows(1, 600));
  second.add(Eigen::SparseMatrix<double>(x.bottomRows(99).sparseView()));
  first.merge(second);
  reference.add(z);
  EXPECT_REFUSED(first.add(MatrixXd{{0, not_a_number}}), "is NaN");
  EXPECT_EQ(first.rows(), 700);
  EXPECT_TRUE(near(first.mean(), map.transform(x).colwise().mean().transpose(), 1e-14));
  EXPECT_NEAR(mmd_squared(first, reference, {.unbiased = true}), mmd_squared(map, x, z, {.unbiased = true}), 1e-14);
  EXPECT_REFUSED(first.merge(MeanEmbedding{stack(waves_for(2, 50, 2), LinearMap{2})}), "different map");
}

TEST(MmdTest, MatchesACountOfAllTheDeals) {
  const MatrixXd all = normal_rows(10, 1, 3).array().round();  // With ties.
  const auto map = waves_for(1, 32);
  const double observed = mmd_squared(map, all.topRows(4), all.bottomRows(6));
  double as_large = 0;
  for (unsigned deal = 0; deal < 1024; ++deal) {
    if (std::popcount(deal) != 4) continue;
    std::array<std::vector<Index>, 2> hands;
    for (unsigned i = 0; i < 10; ++i) hands.at(deal >> i & 1U).push_back(i);
    as_large += mmd_squared(map, MatrixXd(all(hands[0], Eigen::indexing::all)),
                            MatrixXd(all(hands[1], Eigen::indexing::all))) > observed - 1e-12
                    ? 1
                    : 0;
  }
  EXPECT_NEAR(mmd_test(map, all.topRows(4), all.bottomRows(6), {.permutations = 50000}).p_value, as_large / 210, 0.008);
}

TEST(MmdTest, RejectsOneTrueNullInTwentyAndFindsAChangeOfScale) {
  const auto map = waves_for(2, 64);
  const auto test = [&](Index rows, double scale) {
    return [=](std::uint64_t seed) {
      return mmd_test(map, normal_rows(rows, 2, 2 * seed), scale * normal_rows(150, 2, 2 * seed + 1),
                      {.permutations = 99, .seed = seed});
    };
  };
  EXPECT_NEAR(rejected_share(1000, test(150, 1)), 0.05, 0.02);
  EXPECT_NEAR(rejected_share(1000, test(3, 1)), 0.05, 0.02);
  EXPECT_GT(rejected_share(50, test(150, 1.5)), 0.9);
}

TEST(MmdTest, DependsOnlyOnTheSeed) {
  const MatrixXd x = normal_rows(400, 2, 1);
  const auto test = [&](std::uint64_t seed) {
    return mmd_test(waves_for(2, 100), x.topRows(250), x.bottomRows(150), {.seed = seed}).p_value;
  };
  const double p = test(1);
  on_several_thread_counts([&] { EXPECT_EQ(test(1), p); });
  on_every_instruction_set([&] { EXPECT_NEAR(test(1), p, 0.0011); });
  EXPECT_FALSE(test(2) == p && test(3) == p && test(4) == p);
}

TEST(MmdTest, TakesEqualSamplesAndRefusesEmptyOnes) {
  const MatrixXd x = normal_rows(100, 2, 1);
  const auto phased = fourier_map<float, CosPhase>(Gaussian{1.0}, Sobol{}, {.inputs = 2, .features = 64});
  EXPECT_EQ(mmd_test(phased, x, x).p_value, 1);
  EXPECT_EQ(mmd_test(phased, x, x.colwise().reverse()).p_value, 1);
  EXPECT_EQ(mmd_test(phased, MatrixXd::Constant(5, 2, 0.7), MatrixXd::Constant(800, 2, 0.7)).p_value, 1);
  EXPECT_EQ(mmd_test(phased, MatrixXd::Zero(50, 2), MatrixXd::Ones(50, 2)).p_value, 0.001);
  EXPECT_EQ(mmd_test(binning_map(Laplacian{1.0}, Sobol{}, x, {.grids = 8}), x, x.array().abs().matrix()).p_value,
            0.001);
  EXPECT_REFUSED(mmd_test(phased, x, x.topRows(0)), "z.rows() is 0");
  EXPECT_REFUSED(mmd_test(phased, x, x.leftCols(1)), "z.cols() is 1");
  EXPECT_REFUSED(mmd_test(phased, x, x, {.permutations = 0}), "permutations is 0");
  EXPECT_REFUSED(mmd_squared(phased, x, x.topRows(1), {.unbiased = true}), "z.rows() is 1");
}

}  // namespace
}  // namespace qmcf::test
