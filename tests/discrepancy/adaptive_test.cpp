#include <qmcf/discrepancy/detail/sample_error.hpp>
#include <qmcf/qmcf.hpp>
#include "discrepancy/differences.hpp"

namespace qmcf::test {
namespace {

MatrixXd halton_frequencies(Index count, Index inputs) {
  return Gaussian{2.5}.frequencies(Halton{.scramble = Halton::Scramble::reverse_radix}.points(count, inputs, 1));
}

/// Rows that fill a thin, tilted ellipsoid.
MatrixXd correlated_rows(Index rows, Index inputs, std::uint64_t seed) {
  const VectorXd lengths = VectorXd::LinSpaced(inputs, 0, -3).array().exp();
  return (Gaussian{1.0}.frequencies(MonteCarlo{.seed = seed}.points(rows, inputs)) * lengths.asDiagonal())
      .lazyProduct(uniform(inputs, inputs, 99));
}

TEST(DataDiscrepancy, IsTheMeanErrorOverNormalDifferences) {
  const MatrixXd x = correlated_rows(50, 3, 1);
  const Gaussian kernel{VectorXd{{1, 2, 0.5}}};
  const DataDiscrepancy discrepancy{kernel, x};
  const MatrixXd w = 2 * uniform(53, 3, 2);
  const MatrixXd centred = x.rowwise() - x.colwise().mean();
  const Eigen::Matrix3d root = Eigen::Matrix3d(centred.transpose().lazyProduct(centred) * 2 / 49).llt().matrixU();
  const MatrixXd u = Gaussian{1.0}.frequencies(Sobol{}.points(1 << 16, 3)).lazyProduct(root);
  const VectorXd error =
      gram(kernel, u, MatrixXd::Zero(1, 3)) - u.lazyProduct(w.transpose()).array().cos().rowwise().mean().matrix();
  EXPECT_NEAR(discrepancy.value(w) / std::pow(rms(error), 2), 1, 2e-3);
  on_every_instruction_set([&] { expect_consistent(discrepancy, w); });
  expect_monte_carlo_mean(discrepancy);
}

TEST(Optimizers, MeetTheReferenceTable) {
  struct Row {
    double b;
    Index s;
    double halton;
    double weighted;
    double global;
  };
  for (const Row row : {Row{1, 100, 3.52e-3, 2.09e-3, 1.11e-4}, Row{1, 500, 4.08e-4, 1.65e-4, 1.09e-5},
                        Row{0.25, 100, 5.26e-5, 1.50e-5, 6.71e-8}, Row{0.25, 500, 3.90e-6, 1.20e-7, 2.83e-9}}) {
    const BoxDiscrepancy box{Gaussian{2.5}, VectorXd::Constant(21, row.b)};
    const MatrixXd w = halton_frequencies(row.s, 21);
    EXPECT_NEAR(box.value(w) / row.halton, 1, 0.005);
    EXPECT_LT(optimize_weights(box, w).discrepancy, 1.05 * row.weighted);
    EXPECT_LT(optimize_global(box, w).discrepancy, 1.5 * row.global);
    EXPECT_LT(optimize_greedy(box, w, {.max_iterations = 20}).discrepancy, row.halton);
  }
}

TEST(Optimizers, GreedyNeedsTheRealPartOnANarrowBox) {
  const MatrixXd w = halton_frequencies(100, 21) * 2.5 / 2.16;
  const auto zeros = [](const OptimizeResult& result) {
    return (result.frequencies.rowwise().norm().array() < 0.2).count();
  };
  const BoxDiscrepancy whole{Gaussian{2.16}, VectorXd::Constant(21, 0.25)};
  EXPECT_GT(zeros(optimize_greedy(whole, w)), 15);
  const BoxDiscrepancy real{whole.kernel(), whole.half_widths(), {.real_part = true}};
  const OptimizeResult placed = optimize_greedy(real, w);
  EXPECT_EQ(zeros(placed), 0);
  EXPECT_LT(placed.discrepancy, real.value(w) / 20);
}

TEST(Optimizers, WeightsMeetTheOptimalityConditions) {
  const BoxDiscrepancy box{Gaussian{2.5}, VectorXd::Constant(6, 2)};
  MatrixXd w = halton_frequencies(150, 6);
  w.row(1) = w.row(0);
  const OptimizeResult best = optimize_weights(box, w);
  const QuadraticForm form = box.quadratic_form(w);
  const VectorXd slope = form.quadratic * best.weights - form.linear;
  EXPECT_EQ(best.status, Status::converged);
  EXPECT_GE(best.weights.minCoeff(), 0);
  EXPECT_GT(slope.minCoeff(), -1e-8);
  EXPECT_LT(slope.cwiseProduct(best.weights).norm(), 1e-9);
}

template <Discrepancy D>
void expect_every_optimizer_to_work(const D& discrepancy) {
  const MatrixXd w = halton_frequencies(31, 4);
  for (const bool cancel : {false, true}) {
    Index calls = 0;
    const ProgressCallback progress = [&](const Progress& now) { return ++calls > 0 && !(cancel && now.done == 2); };
    const OptimizeOptions options{.max_iterations = 50, .progress = progress};
    for (const OptimizeResult& result :
         {optimize_global(discrepancy, w, options), optimize_global(discrepancy, w, options, ConjugateGradients{}),
          optimize_greedy(discrepancy, w, options), optimize_weights(discrepancy, w, options)}) {
      EXPECT_EQ(result.status == Status::cancelled, cancel);
      EXPECT_EQ(result.discrepancy, discrepancy.value(result.frequencies, result.weights));
      EXPECT_LE(result.discrepancy, (cancel ? 1 : 0.6) * discrepancy.value(w));
      EXPECT_EQ((FourierMap{result.frequencies, result.weights}.features()), 62);
    }
    EXPECT_EQ(calls == 8, cancel);
  }
  const OptimizeResult best = optimize_global(discrepancy, w);
  EXPECT_LE(optimize_greedy(discrepancy, best.frequencies).discrepancy, best.discrepancy);

  const LatticeSearchResult rule = optimize_lattice(discrepancy, {.points = 31});
  EXPECT_EQ(rule.frequencies,
            fourier_map(discrepancy.kernel(), rule.lattice, {.inputs = 4, .features = 62}).frequencies());
  EXPECT_LT(rule.discrepancy, discrepancy.monte_carlo_expectation(31) / 3);
  EXPECT_EQ(optimize_lattice(discrepancy, {.points = 8, .progress = [](const Progress&) { return false; }}).status,
            Status::cancelled);
}

TEST(Optimizers, TakeEitherDiscrepancy) {
  expect_every_optimizer_to_work(BoxDiscrepancy{Gaussian{2.5}, VectorXd{{1, 2, 1, 0}}});
  expect_every_optimizer_to_work(DataDiscrepancy{Gaussian{2.5}, correlated_rows(100, 4, 1)});
}

TEST(SampleError, HasTheRightGradient) {
  const detail::SampleError<double> error(Gaussian{1.0}, uniform(300, 2, 1));
  const MatrixXd w = uniform(5, 2, 2);
  const VectorXd logs = uniform(5, 1, 3).array() - 2;
  const auto result = error(w, logs.array().exp(), true);
  EXPECT_TRUE(near(
      result.frequency_gradient,
      central_differences([&](const MatrixXd& at) { return error(at, logs.array().exp(), false).value; }, w), 1e-8));
  EXPECT_TRUE(near(
      result.log_weight_gradient,
      central_differences([&](const MatrixXd& at) { return error(w, at.array().exp(), false).value; }, logs), 1e-8));
}

/// How many times as accurate as plain Sobol' features the adapted ones are on `test`.
double gain(const MatrixXd& train, const MatrixXd& test) {
  const Gaussian kernel{median_distance(test)};
  const MatrixXd exact = gram(kernel, test);
  return (approximate_gram(fourier_map(kernel, Sobol{}, {.inputs = test.cols(), .features = 128}), test) - exact)
             .norm() /
         (approximate_gram(adapted_fourier_map(kernel, Sobol{}, train, {.features = 128}), test) - exact).norm();
}

TEST(AdaptedMap, IsMoreAccurateOnNewRows) {
  MatrixXd x = correlated_rows(900, 8, 1);
  EXPECT_GT(gain(x.topRows(700), x.bottomRows(200)), 4);
  x.col(0).setConstant(1e9);
  x.col(1) = x.col(2);
  x.col(3) = Laplacian{20.0}.frequencies(MonteCarlo{}.points(900, 1));
  x(5, 4) = 1e200;
  EXPECT_GT(gain(x.topRows(700), x.bottomRows(200)), 1.5);
}

TEST(AdaptedMap, SurvivesDegenerateRows) {
  const MatrixXd wide = correlated_rows(110, 30, 1);
  EXPECT_GT(gain(wide.topRows(10), wide.topRows(10)), 2);
  EXPECT_GT(gain(wide.topRows(10), wide.bottomRows(100)), 0.8);
  for (const Index rows : {1, 300}) {
    const auto map = adapted_fourier_map(Gaussian{1.0}, Sobol{}, MatrixXd::Ones(rows, 2), {.features = 256});
    EXPECT_LT(gram_error(Gaussian{1.0}, map, uniform(20, 2, 1)).frobenius, 0.03);
  }
  EXPECT_REFUSED(adapted_fourier_map(Gaussian{1.0}, Sobol{}, wide, {.features = 5}), "must be even");
  EXPECT_THROW(
      (void)adapted_fourier_map(Gaussian{1.0}, Sobol{}, wide, {.progress = [](const Progress&) { return false; }}),
      Cancelled);
}

}  // namespace
}  // namespace qmcf::test
