#include <qmcf/qmcf.hpp>
#include "support.hpp"

namespace qmcf::test {
namespace {

TEST(Iterative, AgreesWithTheDirectSolverAt2048Features) {
  const MatrixXd x = uniform(2500, 6, 1);
  const VectorXd y = smooth_target(x) + 0.1 * uniform(2500, 1, 2);
  const auto map = fourier_map(Gaussian{1.2}, Sobol{}, {.inputs = 6, .features = 2048});
  const auto result = fit_ridge_iterative(map, x, y, {.lambda = 1e-5, .rank = 500});
  EXPECT_EQ(result.status, Status::converged);
  EXPECT_LT(result.residual, 1e-8);
  EXPECT_LT(result.passes, 40);
  const MatrixXd probe = uniform(200, 6, 3);
  EXPECT_TRUE(near(result.model.predict(probe), fit_ridge(map, x, y, {.lambda = 1e-5}).predict(probe), 1e-6));
}

class Blocks : public testing::Test {
 public:
  MatrixXd x = uniform(600, 3, 1);
  MatrixXd y = (MatrixXd(600, 3) << smooth_target(x).array() + 1e6, x.col(1), VectorXd::Zero(600)).finished();
  VectorXd weights = uniform(600, 1, 2).cwiseMax(0);
  FourierMap<> map = fourier_map(Gaussian{0.8}, Sobol{}, {.inputs = 3, .features = 130});
};

TEST_F(Blocks, TakeWeightsOutputsAndAnOffset) {
  Index passes = 0;
  const auto source = [&](const auto& add) {
    ++passes;
    for (const auto [first, count] : {std::array<Index, 2>{0, 0}, {0, 1}, {1, 300}, {301, 299}}) {
      add(x.middleRows(first, count), y.middleRows(first, count), weights.segment(first, count));
    }
  };
  for (const bool intercept : {true, false}) {
    for (const Index rank : {1, 130, 0}) {
      passes = 0;
      const auto result = fit_ridge_iterative(map, source, {.lambda = 1e-4, .intercept = intercept, .rank = rank});
      EXPECT_EQ(result.status, Status::converged);
      EXPECT_EQ(result.passes, passes);
      EXPECT_EQ(result.preconditioner, rank > 0 ? Preconditioner::nystrom : Preconditioner::gram);
      const auto direct = fit_ridge(map, x, y, weights, {.lambda = 1e-4, .intercept = intercept});
      EXPECT_TRUE(near(result.model.predict(x), direct.predict(x), intercept ? 1e-6 : 0.1));
    }
  }
  const auto single = fourier_map<float>(Gaussian{0.8}, Sobol{}, {.inputs = 3, .features = 130});
  const auto rough = fit_ridge_iterative(single, x, y.col(1), {.lambda = 1e-4, .rank = 48});
  EXPECT_EQ(rough.status, Status::converged);
  EXPECT_TRUE(
      near(rough.model.predict(x).cast<double>(), fit_ridge(map, x, y.col(1), {.lambda = 1e-4}).predict(x), 2e-3));
}

TEST_F(Blocks, ReportWhyTheyStopped) {
  EXPECT_EQ(fit_ridge_iterative(map, x, y, {.max_iterations = 2, .rank = 1}).status, Status::iteration_limit);
  EXPECT_EQ(fit_ridge_iterative(map, x, y, {.progress = [](const Progress&) { return false; }}).status,
            Status::cancelled);
  EXPECT_REFUSED(fit_ridge_iterative(map, x, y, {.lambda = 0}), "lambda is 0");
  Index rows = 600;
  const auto used_up = [&](const auto& add) {
    add(x.topRows(rows), y.topRows(rows));
    rows = 0;
  };
  EXPECT_FAILS(fit_ridge_iterative(map, used_up), "must give the same rows");
}

TEST_F(Blocks, CanBeCancelledWithinTheFirstPass) {
  for (const Index rank : {0, 24}) {
    Index read = 0;
    const auto source = [&](const auto& add) {
      for (Index first = 0; first < 600; first += 100, ++read) add(x.middleRows(first, 100), y.middleRows(first, 100));
    };
    const auto result =
        fit_ridge_iterative(map, source, {.rank = rank, .progress = [&](const Progress&) { return read < 2; }});
    EXPECT_EQ(result.status, Status::cancelled);
    EXPECT_EQ(read, 2);
    EXPECT_TRUE(near(result.model.predict(x.topRows(1)), y.topRows(100).colwise().mean(), 1e-9));
  }
}

TEST_F(Blocks, SparseRowsEqualDenseOnes) {
  x = (x.array().abs() > 0.6).select(x, 0);
  const Eigen::SparseMatrix<double> by_columns = x.sparseView();
  Eigen::SparseMatrix<double, Eigen::RowMajor> by_rows = by_columns;
  by_rows.reserve(Eigen::VectorXi::Constant(600, 2));  // Leaves gaps between the rows.
  const auto dense = fit_ridge(map, x, y, {.lambda = 1e-4});
  on_every_instruction_set([&] {
    EXPECT_TRUE(near(map.transform(by_columns), map.transform(x), 1e-15));
    EXPECT_TRUE(near(map.transform(by_rows), map.transform(x), 1e-15));
    EXPECT_TRUE(near(fit_ridge(map, by_rows, y, {.lambda = 1e-4}).predict(by_columns), dense.predict(x), 1e-8));
  });
  EXPECT_TRUE(near(fit_ridge_iterative(map, by_columns, y, {.lambda = 1e-4}).model.predict(x), dense.predict(x), 1e-6));
  by_rows.coeffRef(77, 2) = infinity;
  EXPECT_REFUSED(dense.predict(by_rows), "x(77, 2) is inf");
}

}  // namespace
}  // namespace qmcf::test
