// The Gaussian process on random grids, against dense algebra.
#include <qmcf/ensemble/detail/random_binning/process.hpp>
#include "ensemble/parts.hpp"

namespace qmcf::test {
namespace {

using namespace detail;

class RandomBinning : public testing::Test {
 public:
  static constexpr Index rows = 60;
  static constexpr Index training_rows = 45;

  RandomBinning() {
    GridSampler<double> sampler(VectorXd::Ones(3), {32, 32, 32}, RandomStream(1));
    for (int k = 0; k < 11; ++k) grids.emplace_back(sampler.fresh(), 0.05F * static_cast<float>(k + 1));
  }

  /// The weighted number of grids in which two rows have one cell.
  [[nodiscard]] MatrixXd dense_kernel(const Ranks& ranks) const {
    MatrixXd kernel = MatrixXd::Zero(rows, rows);
    for (const auto& [grid, weight] : grids) {
      for (Index k = 0; k < kernel.size(); ++k) {
        const auto same = [&](const Axis& axis) {
          const auto cell = [&](Index i) { return (ranks(i, axis.input) + axis.shift) * axis.density / 65536; };
          return cell(k / rows) == cell(k % rows);
        };
        if (std::all_of(grid.axes.begin(), grid.axes.end(), same)) kernel(k) += weight;
      }
    }
    return kernel;
  }

  std::vector<std::pair<Grid, float>> grids;
};

TEST_F(RandomBinning, FindsThePosteriorModeOfADenseSolve) {
  for (const Loss<float>* loss : {loss_of<float>(Regression{}), loss_of<float>(Classification{2})}) {
    const RankedRows<float> data = random_rows(loss, rows, 1, training_rows, 1);
    const MatrixXf baseline = uniform(1, rows, 9).cast<float>();
    const MatrixXd kernel = dense_kernel(data.ranks).leftCols(training_rows);

    VectorXd expected = VectorXd::Zero(rows);
    for (int step = 0; step < 20; ++step) {  // Newton's method.
      MatrixXd system = kernel.topRows(training_rows);
      VectorXd working(training_rows);
      for (Index i = 0; i < training_rows; ++i) {
        const double score = baseline(i) + expected(i);
        const double mean = loss->is_quadratic() ? score : sigmoid(score);
        const double slope = loss->is_quadratic() ? 1 : mean * (1 - mean);
        system(i, i) += 1 / (slope * data.weights(i));
        working(i) = expected(i) + (data.y(i) - mean) / slope;
      }
      expected = kernel.lazyProduct(VectorXd(system.ldlt().solve(working)));
    }
    const auto tables = RandomBinningProcess<float>(data, baseline, silent_progress()).fit(grids, {1e-6F, 100});
    EXPECT_TRUE(near(sum_of(tables, data.ranks, 1).transpose().cast<double>(), expected, 2e-4));
  }
}

TEST(BlockSolver, TakesLargeEigenvaluesFourAtATimeAndBearsLanesThatAreAlike) {
  Eigen::ArrayXf diagonal = Eigen::ArrayXf::Ones(500);
  diagonal.head(16) = Eigen::ArrayXf::LinSpaced(16, 2, 100);
  const auto apply = [&](const Quads<float>& v) -> Quads<float> { return v.rowwise() * diagonal.transpose(); };
  const auto error_after = [&](const Quads<float>& b, Index iterations) {
    Quads<float> x = Quads<float>::Zero(4, 500);
    BlockConjugateResiduals<float>::solve(apply, b, x, {1e-6F, iterations});
    return (x - b.rowwise() / diagonal.transpose()).matrix().norm();
  };
  Quads<float> b = uniform(4, 500, 1).cast<float>();
  EXPECT_LT(error_after(b, 8), 1e-2);  // One lane alone would need 17 iterations.
  b.row(1) = 3 * b.row(0);
  b.row(2).setZero();
  EXPECT_LT(error_after(b, 60), 1e-3);
}

TEST_F(RandomBinning, DrawsFromItsKernel) {
  constexpr int turns = 2000;
  const RankedRows<float> data = random_rows(&squared_loss<float>, rows, 1, rows, 1);
  BinningKernel<float> kernel;
  for (const auto& [grid, weight] : grids) kernel.terms.emplace_back(grid, weight, 0, data.ranks);
  MatrixXd covariance = MatrixXd::Zero(rows, rows);
  std::uint64_t seed = 0;
  for (int turn = 0; turn < turns; ++turn) {
    for (BinningTerm& term : kernel.terms) term.seed = ++seed;
    const MatrixXd random = kernel.draw(rows).cast<double>();
    covariance += random.transpose().lazyProduct(random) / (4 * turns);
  }
  EXPECT_TRUE(near(covariance, dense_kernel(data.ranks), 0.18));  // Five standard errors.
}

}  // namespace
}  // namespace qmcf::test
