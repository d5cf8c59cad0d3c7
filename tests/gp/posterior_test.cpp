#include <Eigen/LU>
#include "gp/problems.hpp"

namespace qmcf::test {
namespace {

TEST(GpPosterior, HasTheCheckValuesOfEachTrend) {
  const MatrixXd x{{0, 0}, {1, 0}, {0, 1}, {1, 1.5}, {0.4, 0.3}};
  const VectorXd y{{1, 2, 0, -1, 1.2}};
  const MatrixXd z{{0.5, 0.5}, {2, 1}};
  const MatrixXd expected{{-7.622483046, 0.968623747, 0.165618679, -0.027184975, 0.964981719, 0.585247162, -1.7151054},
                          {-6.562967840, 0.962190382, 0.167152892, -0.038297020, 1.020626771, 0.617986924, -1.7320243},
                          {-2.105568457, 0.982834499, 0.170759441, -0.083260923, 1.817978208, 0.714826627, -1.5219453}};
  on_every_instruction_set([&] {
    for (Index row = 0; const Trend trend : {Trend::none, Trend::constant, Trend::linear}) {
      const auto gp = fit_gp(2 * Matern{2.5, VectorXd{{1.0, 2.0}}}, x, y,
                             {.trend = trend, .noise = 0.01, .learn = false, .method = GpMethod::exact});
      const auto [mean, deviation] = gp.leave_one_out();
      const MatrixXd found{
          {gp.log_likelihood(), gp.predict(z)(0), gp.latent_std(z)(0), gp.covariance(z)(0, 1), mean(0), deviation(0)}};
      EXPECT_TRUE(near(found, expected.row(row).head(6), 1e-9));
      EXPECT_NEAR(gp.gradient(z)(0, 1), expected(row++, 6), 1e-7);
      EXPECT_NEAR(gp.predict_std(z)(0), std::hypot(gp.latent_std(z)(0), 0.1), 1e-15);
    }
  });
}

TEST(GpPosterior, HasTheCheckValuesWithGradients) {
  const auto gp = fit_gp(Gaussian{1.0}, VectorXd{{0, 2}}, VectorXd{{0, 1}}, Gradients{VectorXd{{1, -1}}},
                         {.trend = Trend::none, .noise = 0, .learn = false});
  EXPECT_NEAR(gp.predict(MatrixXd{{0.8}})(0), 0.948751562, 1e-9);
  EXPECT_NEAR(gp.latent_std(MatrixXd{{0.8}})(0), 0.167313151, 1e-9);
  EXPECT_TRUE(near(gp.gradient(VectorXd{{0, 2}}), VectorXd{{1, -1}}, 1e-12));
}

/// Universal kriging as a textbook has it, by one bordered matrix.
std::pair<MatrixXd, MatrixXd> plain_kriging(const std::function<double(const Point&, const Point&)>& kernel,
                                            const MatrixXd& x, const MatrixXd& y, const VectorXd& noise,
                                            const MatrixXd& z) {
  const auto with_trend = [&](const MatrixXd& rows) {
    MatrixXd both(rows.rows(), x.rows() + 1 + x.cols());
    both << plain_gram(kernel, rows, x), VectorXd::Ones(rows.rows()), rows;
    return both;
  };
  const Index n = x.rows();
  MatrixXd system = MatrixXd::Zero(n + 1 + x.cols(), n + 1 + x.cols());
  system.topRows(n) = with_trend(x);
  system.leftCols(n) = with_trend(x).transpose();
  system.diagonal().head(n) += noise;
  const MatrixXd weights = system.lu().solve(MatrixXd(with_trend(z).transpose()));
  return {weights.topRows(n).transpose().lazyProduct(y), plain_gram(kernel, z, z) - with_trend(z).lazyProduct(weights)};
}

TEST(GpPosterior, EqualsATextbooksAtAwkwardSizesOnAnyThreads) {
  const auto kernel = everything();
  for (const auto& [rows, asked] : {std::pair(5, 1), {24, 4}, {25, 25}, {101, 401}}) {
    const MatrixXd x = uniform(rows, 3, 1);
    const MatrixXd y = uniform(rows, 6, 2);
    const VectorXd weights = uniform(rows, 1, 3).array() + 1.5;
    const MatrixXd z = uniform(asked, 3, 4);
    const auto expected = plain_kriging(kernel, x, y, 0.05 / weights.array(), z);
    on_several_thread_counts([&] {
      const auto gp = fit_gp(kernel, x, y, weights, {.trend = Trend::linear, .noise = 0.05, .learn = false});
      EXPECT_TRUE(near(gp.predict(z), expected.first, 1e-9));
      EXPECT_TRUE(near(gp.covariance(z, 5), expected.second, 1e-9));
      EXPECT_TRUE(near(gp.latent_std(z), expected.second.diagonal().cwiseSqrt().replicate(1, 6), 1e-9));
    });
  }
}

TEST(GpPosterior, AGradientIsTheLimitOfTwoCloseValues) {
  const auto kernel = everything();
  const MatrixXd x = uniform(8, 3, 1);
  const GpOptions exact{.trend = Trend::linear, .noise = 0, .learn = false};
  MatrixXd close(32, 3);
  for (Index i = 0; i < 32; ++i) close.row(i) = x.row(i / 4) + 1e-4 * MatrixXd::Identity(4, 3).row(i % 4);
  const auto limit = fit_gp(kernel, x, smooth_target(x), Gradients{smooth_gradient(x)}, exact);
  const auto near_limit = fit_gp(kernel, close, smooth_target(close), exact);
  const MatrixXd z = uniform(30, 3, 2);
  EXPECT_TRUE(near(limit.predict(z), near_limit.predict(z), 1e-3));
  EXPECT_TRUE(near(limit.covariance(z), near_limit.covariance(z), 1e-3));
  EXPECT_TRUE(near(limit.latent_std(z.row(3)), limit.latent_std(z).row(3), 1e-12));
  EXPECT_TRUE(near(limit.gradient(z.row(0)),
                   central_differences([&](const MatrixXd& at) { return limit.predict(at)(0); }, z.row(0)), 1e-7));
}

TEST(GpPosterior, LeavingARowOutEqualsFittingWithoutIt) {
  const MatrixXd x = uniform(30, 2, 1);
  MatrixXd y(30, 2);
  y << smooth_target(x), x.col(0);
  MatrixXd slopes(30, 4);
  slopes << smooth_gradient(x), VectorXd::Ones(30), VectorXd::Zero(30);
  VectorXd weights = uniform(30, 1, 2).array() + 1.5;
  weights(7) = 0;
  for (const bool with_gradients : {false, true}) {
    const auto fit = [&](const VectorXd& own) {
      const GpOptions options{.noise = 0.01, .learn = false};
      return with_gradients ? fit_gp(Matern{2.5, 1.0}, x, y, own, Gradients{slopes, 0.2}, options)
                            : fit_gp(Matern{2.5, 1.0}, x, y, own, options);
    };
    const auto [mean, deviation] = fit(weights).leave_one_out();
    for (const Index i : {0, 7, 29}) {
      VectorXd others = weights;
      others(i) = 0;
      EXPECT_TRUE(near(mean.row(i), fit(others).predict(x.row(i)), 1e-9));
      EXPECT_NEAR(deviation(i, 1), std::sqrt(fit(others).covariance(x.row(i))(0) + 0.01 / (i == 7 ? 1 : weights(i))),
                  1e-9);
    }
  }
}

TEST(GpPosterior, MoreRowsGiveTheFitToThemAll) {
  const MatrixXd x = uniform(120, 2, 1);
  const VectorXd y = smooth_target(x);
  const VectorXd weights = uniform(120, 1, 2).array() + 1.5;
  const MatrixXd z = uniform(9, 2, 3);
  const GpOptions options{.trend = Trend::linear, .noise = 0.01, .learn = false};
  const auto expect_same = [&](const GpModel<Gaussian>& grown, const GpModel<Gaussian>& whole) {
    EXPECT_TRUE(near(grown.predict(z), whole.predict(z), 1e-9));
    EXPECT_TRUE(near(grown.predict_std(z), whole.predict_std(z), 1e-9));
    EXPECT_NEAR(grown.log_likelihood(), whole.log_likelihood(), 1e-8);
  };
  for (const Index first : {3, 48, 50, 119, 120}) {
    const Index rest = 120 - first;
    const auto start = fit_gp(Gaussian{0.5}, x.topRows(first), y.head(first), weights.head(first), options);
    expect_same(start.given(x.bottomRows(rest), y.tail(rest), weights.tail(rest)),
                fit_gp(Gaussian{0.5}, x, y, weights, options));
  }
  const MatrixXd slopes = smooth_gradient(x);
  const auto start = fit_gp(Gaussian{0.5}, x.topRows(17), y.head(17), Gradients{slopes.topRows(17)}, options);
  const auto grown = start.given(x.middleRows(17, 9), y.segment(17, 9), Gradients{slopes.middleRows(17, 9)});
  expect_same(grown, fit_gp(Gaussian{0.5}, x.topRows(26), y.head(26), Gradients{slopes.topRows(26)}, options));

  // One more value moves the mean by the formula for two normal variables.
  const auto mixed = grown.given(z.row(0), MatrixXd{{3.0}});
  const VectorXd shift = grown.covariance(z).col(0) * (3 - grown.predict(z)(0)) / std::pow(grown.predict_std(z)(0), 2);
  EXPECT_TRUE(near(mixed.predict(z), grown.predict(z) + shift, 1e-9));
  EXPECT_REFUSED(mixed.given(z.row(1), MatrixXd{{3.0}}, Gradients{z.row(1)}), "only if all the model's rows have");
}

}  // namespace
}  // namespace qmcf::test
