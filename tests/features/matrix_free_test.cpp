// A user's map with an operator of its own, against the same map through `transform`.
#include <atomic>
#include <qmcf/qmcf.hpp>
#include "support.hpp"

namespace qmcf::test {
namespace {

/// Hat functions of one input on [-1, 1], as in structured kernel interpolation. It counts the rows that it writes out.
template <class Features>
struct Hats {
  using Scalar = double;
  static constexpr Index knots = 65;

  std::atomic<Index>* written;

  static Index inputs() { return 1; }
  static Index features() { return knots; }

  static Eigen::SparseMatrix<double> matrix(const MatrixXd& x) {
    Eigen::SparseMatrix<double> z(x.rows(), knots);
    for (Index i = 0; i < x.rows(); ++i) {
      const double place = (x(i) + 1) / 2 * (knots - 1);
      const auto left = static_cast<Index>(place);
      z.insert(i, left + 1) = place - static_cast<double>(left);
      z.insert(i, left) = 1 - place + static_cast<double>(left);
    }
    return z;
  }

  [[nodiscard]] Features transform(const MatrixXd& x) const {
    *written += x.rows();
    return Features(matrix(x));
  }
};

struct HatProducts {
  const MatrixXd& x;

  [[nodiscard]] MatrixXd times(const MatrixXd& v) const { return Hats<MatrixXd>::matrix(x) * v; }
  [[nodiscard]] MatrixXd transposed_times(const MatrixXd& u) const { return Hats<MatrixXd>::matrix(x).transpose() * u; }
};

struct HatSums : HatProducts {
  [[nodiscard]] MatrixXd gram(const VectorXd& weights) const {
    return transposed_times(weights.asDiagonal() * MatrixXd(Hats<MatrixXd>::matrix(x)));
  }
};

struct FastHats : Hats<MatrixXd> {
  static HatSums products(const MatrixXd& x) { return {{x}}; }
};

struct SparseHats : Hats<Eigen::SparseMatrix<double>> {
  static HatProducts products(const MatrixXd& x) { return {x}; }
};

static_assert(MatrixFreeMap<FastHats> && MatrixFreeMap<SparseHats> && !MatrixFreeMap<Hats<MatrixXd>>);

class MatrixFree : public testing::Test {
 public:
  MatrixXd x = uniform(600, 1, 1);
  MatrixXd y = (MatrixXd(600, 2) << (4 * x).array().sin() + 100, x + uniform(600, 1, 2)).finished();
  VectorXd weights = uniform(600, 1, 3).array() + 1;
  Eigen::VectorXi labels = (y.col(1).array() > 0).cast<int>();
  std::atomic<Index> by_plain = 0;
  std::atomic<Index> written = 0;
  Hats<MatrixXd> plain{&by_plain};
  FastHats fast{{&written}};
  SparseHats sparse{{&written}};
};

TEST_F(MatrixFree, DirectFitsAndPredictionsWriteOutNoFeatures) {
  for (const bool intercept : {false, true}) {
    const RidgeOptions options{.lambda = 1e-4, .intercept = intercept, .uncertainty = true};
    const auto expected = fit_ridge(plain, x, y, weights, options);
    written = 0;
    const auto model = fit_ridge(fast, x, y, weights, options);
    EXPECT_TRUE(near(model.predict(x), expected.predict(x), 1e-10));
    EXPECT_TRUE(near(fit_ridge(sparse, x, y, weights, {.lambda = 1e-4, .intercept = intercept}).predict(x),
                     expected.predict(x), 1e-4));
    RidgeAccumulator sums{fast};
    sums.add(x.topRows(7), y.topRows(7), weights.head(7));
    sums.add(x.bottomRows(593), y.bottomRows(593), weights.tail(593));
    EXPECT_TRUE(near(sums.solve(options).predict(x), expected.predict(x), 1e-10));
    EXPECT_EQ(written, 0);
    EXPECT_TRUE(near(model.predict_std(x), expected.predict_std(x), 1e-9));
  }
}

TEST_F(MatrixFree, IterationsWriteOutNoFeatures) {
  const IterativeRidgeOptions options{.lambda = 1e-4, .rank = 4};
  const auto result = fit_ridge_iterative(fast, x, y, weights, options);
  EXPECT_GT(result.passes, 5);
  EXPECT_LE(written, x.rows());  // For the preconditioner.
  EXPECT_TRUE(near(result.model.predict(x), fit_ridge(plain, x, y, weights, {.lambda = 1e-4}).predict(x), 1e-6));

  const MatrixXd expected = fit_logistic(plain, x, labels, {.lambda = 1e-3}).model.predict_proba(x);
  EXPECT_TRUE(near(fit_logistic(fast, x, labels, {.lambda = 1e-3}).model.predict_proba(x), expected, 1e-6));
  written = 0;
  EXPECT_TRUE(near(fit_logistic(sparse, x, labels, {.lambda = 1e-3}).model.predict_proba(x), expected, 1e-5));
  EXPECT_EQ(written, 0);
  EXPECT_TRUE(near(kernel_pca(fast, x, {.components = 3}).transform(x),
                   kernel_pca(plain, x, {.components = 3}).transform(x), 1e-6));
}

struct BrokenHats : Hats<MatrixXd> {
  struct Products {
    HatSums sound;

    [[nodiscard]] MatrixXd times(const MatrixXd& v) const { return sound.times(v).topRows(1); }
    [[nodiscard]] MatrixXd transposed_times(const MatrixXd& u) const { return sound.transposed_times(u); }
    [[nodiscard]] MatrixXd gram(const VectorXd& weights) const { return not_a_number * sound.gram(weights); }
  };

  static Products products(const MatrixXd& x) { return {{{x}}}; }
};

TEST_F(MatrixFree, WrongProductsAreRefused) {
  const BrokenHats broken{{&written}};
  EXPECT_REFUSED(fit_ridge(broken, x, y), "the map's gram");
  EXPECT_REFUSED(fit_logistic(broken, x, labels), "the map's times gave 1 x 1; it must give 600 x 1");
}

}  // namespace
}  // namespace qmcf::test
