#include <qmcf/gp/detail/vecchia.hpp>
#include "gp/problems.hpp"

namespace qmcf::test {
namespace {

TEST(KdTree, FindsWhatSortingDoesAmongTiesAndEarlierRows) {
  for (const Index inputs : {1, 2, 7}) {
    MatrixXd x = uniform(700, inputs, 1);
    x.bottomRows(400) = (4 * x.bottomRows(400)).array().round() / 4;
    const VectorXd metric = VectorXd::LinSpaced(inputs, 0, 1 - static_cast<double>(inputs)).unaryExpr([](double e) {
      return std::exp2(e);
    });
    x.row(0).setZero();  // So that the ties are exact.
    const detail::KdTree<> tree(detail::view_of(x), metric);
    for (const Index end : {0, 5, 333, 700}) {
      const VectorXd point = x.row(end == 700 ? 650 : 10);
      std::vector<Index> expected(static_cast<std::size_t>(end));
      std::iota(expected.begin(), expected.end(), 0);
      const VectorXd distances = ((x.rowwise() - point.transpose()) * metric.asDiagonal()).rowwise().squaredNorm();
      std::stable_sort(expected.begin(), expected.end(), [&](Index a, Index b) { return distances(a) < distances(b); });
      expected.resize(std::min<std::size_t>(expected.size(), 30));
      std::vector<Index> found(30);
      found.resize(static_cast<std::size_t>(tree.nearest(point.data(), end, found)));
      EXPECT_EQ(found, expected);
    }
  }
}

TEST(Vecchia, ItsSlopesEqualDifferences) {
  const auto kernel = everything();
  const Index count = std::ssize(kernel.parameters());
  const detail::Observations<> data{uniform(3, 300, 1), uniform(300, 2, 2), uniform(300, 1, 3).array() + 1.5};
  VectorXd start = VectorXd::Constant(count + 1, -3);
  for (Index i = 0; const KernelParameter& parameter : kernel.parameters()) start(i++) = std::log(parameter.value);
  for (const Trend trend : {Trend::none, Trend::linear}) {
    detail::Vecchia<> vecchia(data, trend, 1);
    const detail::Stage stage = vecchia.stage(VectorXd::Ones(3), 60);
    const auto at = [&](const MatrixXd& logarithms) {
      const VectorXd values = logarithms.array().exp();
      const detail::NoisyKernel covariance{
          tree_of(kernel.with_parameters({values.data(), values.data() + count}), detail::KernelInputs::all(3, true)),
          values.tail(1)};
      return *stage.likelihood(covariance, detail::LikelihoodRequest{trend == Trend::linear, true}, [](Index) {});
    };
    EXPECT_TRUE(near(at(start).slopes,
                     central_differences([&](const MatrixXd& x) { return at(x).log_value; }, start, 1e-6), 1e-6));
  }
}

// With no more rows than neighbours, nothing is approximated.
TEST(GpNeighbours, EveryMemberEqualsTheExactOneOnFewRows) {
  const auto kernel = everything();
  const MatrixXd z = uniform(6, 3, 4);
  for (const Index rows : {2, 21, 22, 23, 24, 47, 70}) {
    MatrixXd x = uniform(rows, 3, 1);
    x.row(rows / 2) = x.row(0);  // One place twice.
    const MatrixXd y = uniform(rows, 2, 2);
    const VectorXd weights = uniform(rows, 1, 3).array() + 1.5;
    for (const Trend trend : {Trend::none, Trend::constant}) {
      const auto fit = [&](GpMethod method) {
        return fit_gp(kernel, x, y, weights, {.trend = trend, .noise = 0.05, .learn = false, .method = method});
      };
      const auto exact = fit(GpMethod::exact);
      on_every_instruction_set([&] {
        const auto gp = fit(GpMethod::neighbours);
        EXPECT_EQ(gp.method(), GpMethod::neighbours);
        EXPECT_TRUE(near(gp.predict(z), exact.predict(z), 1e-9));
        EXPECT_TRUE(near(gp.predict_std(z), exact.predict_std(z), 1e-9));
        EXPECT_TRUE(near(gp.covariance(z), exact.covariance(z), 1e-9));
        EXPECT_TRUE(near(gp.gradient(z, 1), exact.gradient(z, 1), 1e-8));
        EXPECT_TRUE(near(gp.leave_one_out().mean, exact.leave_one_out().mean, 1e-9));
        EXPECT_TRUE(near(gp.leave_one_out().deviation, exact.leave_one_out().deviation, 1e-9));
        EXPECT_TRUE(near(gp.given(z.row(0), y.row(0)).predict(z), exact.given(z.row(0), y.row(0)).predict(z), 1e-9));
        EXPECT_TRUE(rows > 21 || std::abs(gp.log_likelihood() - exact.log_likelihood()) < 1e-7);
      });
    }
  }
}

TEST(GpFeatures, EveryMemberIsCloseToTheExactOne) {
  for (const Index inputs : {2, 4}) {
    const MatrixXd x = uniform(300, inputs, 1);
    const MatrixXd y = smooth_target(x).replicate(1, 2) + 0.1 * normal(300, 2, 2);
    const VectorXd weights = uniform(300, 1, 3).array() + 1.5;
    const MatrixXd z = uniform(6, inputs, 4);
    for (const Trend trend : {Trend::none, Trend::constant}) {
      const auto fit = [&](GpMethod method) {
        return fit_gp(3 * Gaussian{1.0 * static_cast<double>(inputs) / 2}, x, y, weights,
                      {.trend = trend, .noise = 0.01, .learn = false, .method = method});
      };
      const auto exact = fit(GpMethod::exact);
      const auto gp = fit(GpMethod::features);
      EXPECT_EQ(gp.method(), GpMethod::features);
      EXPECT_TRUE(near(gp.predict(z), exact.predict(z), 1e-4));
      EXPECT_TRUE(near(gp.latent_std(z), exact.latent_std(z), 1e-4));
      EXPECT_TRUE(near(gp.covariance(z), exact.covariance(z), 1e-6));
      EXPECT_TRUE(near(gp.gradient(z, 1), exact.gradient(z, 1), 1e-3));
      EXPECT_TRUE(near(gp.leave_one_out().mean, exact.leave_one_out().mean, 1e-4));
      EXPECT_TRUE(near(gp.leave_one_out().deviation, exact.leave_one_out().deviation, 1e-4));
      EXPECT_TRUE(
          near(gp.given(2 * z.row(0), y.row(0)).predict(z), exact.given(2 * z.row(0), y.row(0)).predict(z), 1e-3));
    }
  }
}

TEST(GpFeatures, NeighboursStandInOutsideTheirBox) {
  const MatrixXd x = uniform(200, 2, 1);
  const auto fit = [&](GpMethod method) {
    return fit_gp(Gaussian{1.0}, x, smooth_target(x), {.noise = 0.01, .learn = false, .method = method});
  };
  const auto gp = fit(GpMethod::features);
  const MatrixXd z{{0.5, 0.5}, {1.5, 0}, {-30, 2}};
  EXPECT_EQ(gp.predict(z).bottomRows(2), fit(GpMethod::neighbours).predict(z).bottomRows(2));
  EXPECT_EQ(gp.predict_std(z)(0), gp.predict_std(z.row(0))(0));
  EXPECT_GT(gp.latent_std(z)(2), 1);
  EXPECT_REFUSED(gp.covariance(z), "row 1 lies too far outside");
  EXPECT_REFUSED(fit_gp(x, smooth_target(x), Gradients{x}, {.method = GpMethod::neighbours}),
                 "only the exact method takes gradients");
}

TEST(GpNeighbours, SamplesHaveTheModelsCovarianceByEitherMethod) {
  const MatrixXd x = uniform(150, 2, 1);
  const MatrixXd z{{0.1, 0.2}, {0.2, 0.2}, {-1, 1}};
  for (const GpMethod method : {GpMethod::neighbours, GpMethod::features}) {
    const auto gp = fit_gp(Gaussian{0.6}, x, smooth_target(x), {.noise = 0.05, .learn = false, .method = method});
    MatrixXd draws(3, 600);
    for (Index seed = 0; seed < 600; ++seed)
      draws.col(seed) = gp.sample(static_cast<std::uint64_t>(seed), 128).predict(z) - gp.predict(z);
    const VectorXd deviations = gp.latent_std(z);
    EXPECT_TRUE(near((draws.lazyProduct(draws.transpose()) / 600 - gp.covariance(z))
                         .cwiseQuotient(deviations.lazyProduct(deviations.transpose())),
                     MatrixXd::Zero(3, 3), 0.2));
  }
}

}  // namespace
}  // namespace qmcf::test
