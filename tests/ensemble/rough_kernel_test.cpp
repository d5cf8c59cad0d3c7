// The rough kernel part, against the formulas of kernel ridge regression in double precision.
#include <qmcf/ensemble/detail/rough_kernel/search.hpp>
#include "ensemble/fits.hpp"
#include "ensemble/parts.hpp"

namespace qmcf::test {
namespace {

using namespace detail;

constexpr std::array distances{Distance::manhattan, Distance::euclidean, Distance::squared};

/// Of the last and the first of three columns.
RoughKernel<> kernel_of(Distance distance) { return {distance, {2, 0}, Eigen::VectorXf{{4e-5F, 9e-5F}}, 0.7F}; }

MatrixXd plain_gram(Distance distance, const Ranks& a, const Ranks& b) {
  return MatrixXd::NullaryExpr(a.rows(), b.rows(), [&](Index i, Index k) {
    const double first = 4e-5 * (a(i, 2) - b(k, 2));
    const double second = 9e-5 * (a(i, 0) - b(k, 0));
    const double squared = first * first + second * second;
    if (distance == Distance::manhattan) return std::exp(-(std::abs(first) + std::abs(second)) / 0.7);
    return std::exp(-(distance == Distance::squared ? squared : std::sqrt(squared)) / 0.7);
  });
}

TEST(RoughDecay, IsWithinAFewRoundingErrors) {
  Eigen::VectorXf values = (12 * uniform(203, 1, 0).array() - 4).exp().cast<float>();
  values.head(3) << 0, 1e-38F, 1e30F;
  on_every_instruction_set([&] {
    Eigen::VectorXf plain(203);
    Eigen::VectorXf rooted(203);
    simd::run(simd::Decay<float>{203, values.data(), plain.data(), 0.5F});
    simd::run(simd::Decay<float, true>{203, values.data(), rooted.data(), 0.5F});
    for (Index i = 0; i < values.size(); ++i) {
      const double value = values(i);
      EXPECT_NEAR(std::log2(plain(i)), -std::min(value / 2, 40.0), 1e-5) << value;
      EXPECT_NEAR(std::log2(rooted(i)), -std::min(std::sqrt(value) / 2, 40.0), 2e-5) << value;
    }
  });
}

TEST(RoughKernel, FitsExactlyAsTheFormulaSays) {
  const RankedRows<float> data = random_rows(loss_of<float>(Classification{3}), 110, 3, 75, 0);
  const Ranks known = data.ranks.topRows(75);
  for (const Distance distance : distances) {
    MatrixXd system = plain_gram(distance, known, known);
    system.diagonal() += 0.2 * data.weights.head(75).cast<double>().cwiseInverse();
    const MatrixXd coefficients = system.llt().solve(MatrixXd(data.y.leftCols(75).transpose().cast<double>()));
    const MatrixXd expected = plain_gram(distance, data.ranks.bottomRows(35), known).lazyProduct(coefficients);
    on_every_instruction_set([&] {
      const RoughKernel<> kernel = kernel_of(distance);
      const RoughKernelModel<> model = fit_exactly<float>(kernel, {kernel, data, data.y, range_of(0, 75)}, 0.2F);
      EXPECT_TRUE(near(model.scores(data.ranks, 75).transpose().cast<double>(), expected, 1e-4));
    });
  }
}

/// The subset of regressors: the coefficients c of the landmarks solve (K_mn W K_nm + noise K_mm) c = K_mn W y.
TEST(RoughKernel, FitsOnLandmarksAsTheFormulaSays) {
  const RankedRows<float> data = random_rows(loss_of<float>(Regression{}), 200, 1, 200, 1);
  const Ranks landmarks = select_rows(data.ranks, evenly_spread(0, 200, 10));
  for (const Distance distance : distances) {
    const MatrixXd cross = plain_gram(distance, data.ranks, landmarks);
    const MatrixXd weighted = cross.transpose() * data.weights.cast<double>().asDiagonal();
    const MatrixXd system = weighted.lazyProduct(cross) + 0.2 * plain_gram(distance, landmarks, landmarks);
    const MatrixXd coefficients = system.llt().solve(MatrixXd(weighted.lazyProduct(data.y.transpose().cast<double>())));
    const RoughKernel<> kernel = kernel_of(distance);
    const RoughKernelModel<> model =
        fit_on_landmarks<float>(kernel, {kernel, data, data.y, range_of(0, 200)}, 0.2F, 10, silent_progress());
    EXPECT_TRUE(near(model.scores(data.ranks).transpose().cast<double>(), cross.lazyProduct(coefficients), 1e-3));
  }
}

/// Kinks that point in all directions are too fine for a few waves, and lie across the axes of the trees.
TEST(RoughKernel, LowersTheErrorOfAnEnsembleOnARoughSurface) {
  const MatrixXd peaks = unit(150, 6, 20);
  const VectorXd heights = gaussian(150, 1, 21);
  const auto surface = [&](const MatrixXd& x) -> MatrixXd {
    return MatrixXd::NullaryExpr(x.rows(), 1, [&](Index i, Index /*output*/) {
      return (-4 * (peaks.rowwise() - x.row(i)).rowwise().norm().array()).exp().matrix().dot(heights);
    });
  };
  const MatrixXd x = unit(1000, 6, 0);
  const MatrixXd y = surface(x);
  const MatrixXd fresh = unit(1000, 6, 1);
  const auto error_with = [&](const Recipe& recipe) {
    const Targets targets("test", y.rows(), y);
    return error_of(learn_ensemble("test", view_of(x), targets, {.members = 1}, Regression{}, recipe), fresh,
                    surface(fresh));
  };
  EXPECT_LT(error_with({}), 0.95 * error_with({.rough_kernel = false}));
}

TEST(Link, GivesTheLogOddsOfFittedProbabilitiesAndStaysFinite) {
  const Link<> link{1, 1e-4F, Eigen::VectorXf{{0.2F}}};
  const MatrixXf scores = link(MatrixXf{{0, 0.3F, 0.7F, -5}});
  EXPECT_TRUE(near(scores.leftCols(3).cast<double>(), MatrixXd{{0, std::log(4.0), std::log(36.0)}}, 1e-5));
  EXPECT_GT(scores(3), -30);
}

}  // namespace
}  // namespace qmcf::test
