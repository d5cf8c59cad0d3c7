// What a sample of the rows, or rounding, could hide from `nystrom_map`.
#include "tuning/problems.hpp"

namespace qmcf::test {
namespace {

constexpr std::array every_choice{Landmarks::uniform, Landmarks::pivoted, Landmarks::k_means};

TEST(Landmarks, ReachAFewFarRowsAmongMany) {
  for (std::uint64_t seed = 0; seed < 10; ++seed) {
    MatrixXd x = gaussian(100'005, 2, seed);
    x.bottomRows(5).array() = 40 + 0.1 * x.bottomRows(5).array();
    for (const Landmarks landmarks : {Landmarks::pivoted, Landmarks::k_means})
      EXPECT_GT(nystrom_map(Gaussian{2.0}, x, {128, landmarks, seed}).landmarks().maxCoeff(), 39) << seed;
  }
}

/// The first pivots leave most of the clusters as unexplained as the lone row is.
TEST(Landmarks, ReachALoneRowAmongHundredsOfClusters) {
  for (std::uint64_t seed = 0; seed < 3; ++seed) {
    MatrixXd x = 0.01 * gaussian(60'000, 1, seed);
    for (Index i = 0; i < x.rows(); ++i) x(i) += static_cast<double>(10 * (i % 300));
    x(59'999) = -50;
    EXPECT_EQ(nystrom_map(Gaussian{1.0}, x, {.features = 400, .seed = seed}).landmarks().minCoeff(), -50) << seed;
  }
}

/// One row in a hundred lies alone, and a pivot is drawn from those in proportion to their number.
TEST(Landmarks, FavourScreenedRowsNoMoreThanTheirShare) {
  MatrixXd x = MatrixXd::Zero(100'000, 1);
  for (Index i = 0; i < 1000; ++i) x(100 * i) = static_cast<double>(10 * (i + 1));
  int alone = 0;
  for (std::uint64_t seed = 0; seed < 100; ++seed)
    alone += nystrom_map(Gaussian{1.0}, x, {.features = 1, .seed = seed}).landmarks()(0) > 0 ? 1 : 0;
  EXPECT_LE(alone, 4);  // Unweighted, the 1000 would be a tenth of the candidates.
}

TEST(Landmarks, AreAllTheDistinctRowsWhereNearlyAllAreEqual) {
  MatrixXd x = MatrixXd::Zero(50'000, 2);
  for (Index i = 1; i <= 10; ++i) x(4999 * i, i % 2) = static_cast<double>(i);
  for (const Landmarks landmarks : every_choice) {
    for (std::uint64_t seed = 0; seed < 3; ++seed) {
      EXPECT_EQ(nystrom_map(Gaussian{1.0}, x, {64, landmarks, seed}).features(), 11);
      EXPECT_EQ(
          nystrom_map(Gaussian{1.0}, Eigen::SparseMatrix<double>(x.sparseView()), {64, landmarks, seed}).features(),
          11);
    }
  }
}

TEST(Landmarks, OfEveryKindTellOfTheirProgressAndCanBeCancelled) {
  for (const MatrixXd& x : {uniform(20'000, 2, 1), MatrixXd(MatrixXd::Zero(9, 2))}) {
    for (const Landmarks landmarks : every_choice) {
      Index calls = 0;
      Index last_call = -1;
      const ProgressCallback progress = [&](const Progress& now) {
        return now.done <= now.total && ++calls != last_call;
      };
      (void)nystrom_map(Polynomial{9, 0}, x, {8, landmarks, 1, progress});
      const Index all = calls;
      EXPECT_GT(all, 0);
      for (last_call = 1; calls = 0, last_call <= all; ++last_call)
        EXPECT_THROW((void)nystrom_map(Polynomial{9, 0}, x, {8, landmarks, 1, progress}), Cancelled);
    }
  }
}

/// The error of a fit to a quadratic in u with a noise of 0.1, or nothing if the map says to rescale x.
std::optional<double> polynomial_error(Index degree, const MatrixXd& u, const MatrixXd& x,
                                       const NystromOptions& options) {
  const VectorXd truth = u.col(0) + u.col(2) + u.col(0).cwiseProduct(u.col(2)) + u.col(1).cwiseAbs2();
  try {
    const auto map = nystrom_map(Polynomial{degree}, x, options);
    return rms(fit_ridge(map, x, VectorXd(truth + 0.1 * gaussian(u.rows(), 1, options.seed + 9))).predict(x) - truth);
  } catch (const std::invalid_argument& error) {
    EXPECT_NE(std::string_view(error.what()).find("rescale x"), std::string_view::npos) << error.what();
    return std::nullopt;
  }
}

TEST(PolynomialLandmarks, FitOrSayToRescaleAtAnyScale) {
  for (std::uint64_t seed = 0; seed < 3; ++seed) {
    const MatrixXd u = gaussian(2000, 3, seed);
    for (const Landmarks landmarks : every_choice) {
      const NystromOptions options{.landmarks = landmarks, .seed = seed};
      EXPECT_FALSE(polynomial_error(3, u, 1000 * u, options));
      EXPECT_FALSE(polynomial_error(2, u, u * Eigen::Vector3d(3000, 10, 1).asDiagonal(), options));
      EXPECT_FALSE(polynomial_error(2, u, u.array() + 2000, options));
      EXPECT_LT(polynomial_error(3, u, 50 * u, options).value_or(1), 0.015);
      EXPECT_LT(polynomial_error(2, u, 1000 * u, options).value_or(1), 0.015);
      for (const double scale : {30, 50, 100, 200}) {
        const MatrixXd x = u * Eigen::Vector3d(scale, 1, 1).asDiagonal();
        EXPECT_LT(polynomial_error(3, u, x, options).value_or(0), 0.015) << scale;
      }
    }
  }
  EXPECT_REFUSED((NystromMap{Polynomial{3}, 1000 * gaussian(100, 3, 1)}), "rescale x");
}

/// Only the first 48 of its 84 columns would be whitened before they are summed.
TEST(PolynomialLandmarks, KeepTheirLowDegreesInTheSums) {
  for (std::uint64_t seed = 0; seed < 3; ++seed) {
    const MatrixXd u = gaussian(3000, 6, seed);
    EXPECT_LT(polynomial_error(3, u, 30 * u, {.seed = seed}).value_or(1), 0.025);
  }
}

TEST(PolynomialLandmarks, MayBeFewBecauseTheInputsAreFlagsOrRepeat) {
  MatrixXd x = 30 * gaussian(500, 3, 1);
  x.col(1) = x.col(0);
  x.col(2) = 30 * x.col(2).array().sign();
  EXPECT_EQ(nystrom_map(Polynomial{2}, x).features(), 5);  // 1, a, b, aa and ab.
}

}  // namespace
}  // namespace qmcf::test
