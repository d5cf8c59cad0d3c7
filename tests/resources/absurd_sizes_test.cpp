// Sizes past a limit are refused before they are allocated, which a cap of 1 GB on the memory would not allow.
#include <qmcf/qmcf.hpp>
#include <sys/resource.h>
#include "support.hpp"

namespace qmcf::test {
namespace {

void cap_memory() {
  const rlimit cap{1'000'000'000, 1'000'000'000};
  ASSERT_EQ(setrlimit(RLIMIT_AS, &cap), 0);
}

TEST(Resources, AbsurdRequestsAreRefusedUnderAMemoryCap) {
  cap_memory();
  const Gaussian kernel{1.0};
  const VectorXd million = VectorXd::Zero(1'000'000);
  EXPECT_REFUSED(fourier_map(kernel, Sobol{}, {.inputs = 1, .features = 1'000'000'000'000}), "the limit is 16777216");
  EXPECT_REFUSED(fit_ridge_exact(kernel, million, million), "the limit is 32768");
  const auto wide = fourier_map(kernel, Sobol{}, {.inputs = 1, .features = 100'000});
  EXPECT_REFUSED(RidgeAccumulator{wide}, "use fit_ridge_iterative");
  EXPECT_REFUSED(OnlineRidge{wide}, "the limit of a direct fit");
  EXPECT_REFUSED(wide.derivative(million, {1}), "the limit is 2147483648 entries");
  EXPECT_REFUSED(wide.transform(million), "the limit is 2147483648 entries");
  EXPECT_REFUSED(binning_map(Laplacian{1.0}, Sobol{}, million, {.grids = 10'000}), "below 2147483648");
  EXPECT_REFUSED(LinearMap{Index{1} << 40}, "the limit is 16777216");
  EXPECT_REFUSED(fit_ensemble(million, million, {.members = 1'000'000}), "the limit is 64");
  EXPECT_REFUSED(fit_ensemble(million, million, {.features = 1'000'000}), "the limit is 4096");
  EXPECT_REFUSED(orthogonal_fourier_map(kernel, MonteCarlo{}, {.inputs = 40'000, .features = 80'000}),
                 "the limit is 32768");
  EXPECT_REFUSED(hadamard_map(kernel, Sobol{}, {.inputs = 1, .features = 1'000'000'000'000}), "the limit is 16777216");
  EXPECT_REFUSED(hadamard_map(kernel, Sobol{}, {.inputs = 1'000'000'000'000}), "the limit is 65536");
  EXPECT_REFUSED(nystrom_map(kernel, million, {.features = 100'000}), "the limit is 32768");
  EXPECT_REFUSED(nystrom_map(kernel, Eigen::SparseMatrix<double>(9000, 5'000'000)), "the limit is 2147483648 entries");
  const VectorXd distinct = VectorXd::LinSpaced(million.size(), 0, 1);
  EXPECT_REFUSED(binning_map(Laplacian{1e-9}, Sobol{}, distinct, {.grids = 1000}), "over 16777216 cells");
  EXPECT_REFUSED(fit_ensemble_classifier(million, distinct), "the number of classes");
  EXPECT_REFUSED(fit_logistic(wide, million, distinct), "the number of classes");
  EXPECT_REFUSED(fit_ridge_iterative(wide, million, million, {.rank = 30'000}), "the limit is 2147483648 entries");
  const auto widest = fourier_map(kernel, MonteCarlo{}, {.inputs = 1, .features = 1'000'000});
  EXPECT_REFUSED(fit_ridge_iterative(widest, million.head(9), MatrixXd::Zero(9, 4096)), "the coefficients would be");
  EXPECT_REFUSED(fit_logistic(widest, million.head(4096), distinct.head(4096)), "the coefficients would be");
  EXPECT_REFUSED(stack(wide, LinearMap{1}).transform(million), "the limit is 2147483648 entries");
  EXPECT_REFUSED(stack(LinearMap{limits::features}, LinearMap{limits::features}), "the limit is 16777216");
  EXPECT_REFUSED(sample_rows(Index{1} << 40, 5), "the limit is 2147483648");
  const auto endless = VectorXd::Zero(Index{1} << 40);
  EXPECT_REFUSED(fit_ensemble(endless, endless), "the limit is 2147483648 entries");
  EXPECT_REFUSED(mmd_squared(wide, endless, million), "the limit is 2147483648 entries");
  EXPECT_REFUSED(MeanEmbedding{wide}.add(endless), "the limit is 2147483648 entries");
  EXPECT_REFUSED(kernel_pca(wide, million, {.components = 50'000}), "the limit is 4096");
  EXPECT_REFUSED(mmd_test(wide, million, million, {.permutations = 1'000'000'000'000}), "the limit is 1048576");
  EXPECT_REFUSED(hsic_test(wide, wide, million, million), "the limit is 32768");
  EXPECT_REFUSED(hsic_test(LinearMap{1}, LinearMap{1}, million, million, {.permutations = Index{1} << 40}),
                 "the limit is");
  std::istringstream claim(detail::file_header(std::uint64_t{1} << 60U));
  EXPECT_FAILS(load<FourierMap<>>(claim), "cut short");
  std::istringstream lattice("1152921504606846976\n8\n1\n");
  EXPECT_FAILS(read_lattice(lattice), "the number of dimensions is '1152921504606846976'");

  std::ostringstream body;  // With checksums that hold, so that the claim itself is read.
  FieldWriter out(&body);
  out.text(qmcf::Codec<FourierMap<>>::name());
  out.integer(Index{1} << 60);
  out.integer(1);
  std::istringstream rows(detail::file_header(out.size()) + body.str() + detail::little_endian(out.checksum(), 4));
  EXPECT_FAILS(load<FourierMap<>>(rows), "a number of rows is 1152921504606846976; the limit is 2147483648");
}

TEST(Resources, AbsurdRequestsToFittedModelsAndRelatedRowsAreRefusedToo) {
  const detail::OneThread alone;  // The stacks of many threads would use the cap up.
  cap_memory();
  const Gaussian kernel{1.0};
  const auto endless = VectorXd::Zero(Index{1} << 40);
  const VectorXd x = VectorXd::LinSpaced(40, 0, 1);
  const VectorXd counts = VectorXd::Constant(40, 1e15);
  const std::string_view too_many = "the limit is 2147483648 entries";
  EXPECT_REFUSED(fit_ensemble(x, x, counts, {.weights_are_counts = true}), "the limit is 1e+12");
  EXPECT_REFUSED(auto_ridge(x, x, counts, {.weights_are_counts = true}), "the limit is 1e+12");
  EXPECT_REFUSED(choose_bandwidth(kernel, Sobol{}, x, x, counts, {.weights_are_counts = true}), "the limit is 1e+12");
  EXPECT_REFUSED(fit_ensemble(x, x, {.categorical = {Index{1} << 40}}), "a column in categorical");
  EXPECT_REFUSED(learn_metric(endless, endless, {.ordered = true}), too_many);
  EXPECT_REFUSED(Polynomial{Index{1} << 40}, "the limit is 64");
  EXPECT_REFUSED((NystromMap{kernel, VectorXd::Zero(1'000'000)}), "the limit is 32768");
  EXPECT_REFUSED(nystrom_map(kernel, x, {.features = 8}).transform(endless), too_many);
  EXPECT_REFUSED(hadamard_map(kernel, Sobol{}, {.inputs = 1}).transform(endless), too_many);

  const auto model = load<EnsembleModel>(QMCF_TESTS_DIR "/io/version4/bounded_ensemble.qmcf");
  const auto classifier = load<EnsembleClassifier<int>>(QMCF_TESTS_DIR "/io/version4/categorical_classifier.qmcf");
  MatrixXd out(1, 1);
  std::array<int, 1> label{};
  EXPECT_REFUSED(model.predict_quantile(endless, 0.5), too_many);
  EXPECT_REFUSED(model.predict_quantile(endless, 0.5, out), too_many);
  EXPECT_REFUSED(model.predict_interval(endless, 0.5, out, out), too_many);
  EXPECT_REFUSED(model.predict(endless, out), too_many);
  EXPECT_REFUSED(classifier.predict_proba(endless, out), too_many);
  EXPECT_REFUSED(classifier.predict(endless, label), "they must be equal");
}

TEST(Resources, AbsurdRequestsToAProcessAreRefusedToo) {
  const detail::OneThread alone;
  const MatrixXd x = uniform(50000, 2, 1);
  const auto gp = fit_gp(Gaussian{1.0}, x.topRows(5), x.col(0).head(5));
  cap_memory();
  EXPECT_REFUSED(fit_gp(x, x.col(0), {.method = GpMethod::exact}),
                 "the number of distinct rows is 50000; the limit is 32768");
  EXPECT_REFUSED(fit_gp(x.topRows(20000), x.col(0).head(20000), Gradients{x.topRows(20000)}), "derivatives is 60000");
  EXPECT_REFUSED(
      equispaced_map(Matern{0.5, 0.001}, x.colwise().minCoeff(), x.colwise().maxCoeff(), {.tolerance = 1e-6}),
      "needs more than 4194304 features");
  EXPECT_REFUSED(equispaced_map(Gaussian{1.0}, VectorXd::Zero(2), Eigen::Vector2d(1, 1e30)),
                 "the box's side of 1e+30 in input 1 is so long");
  EXPECT_REFUSED(gp.given(x, x.col(0)), "the limit is 32768");
  EXPECT_REFUSED(gp.covariance(x), "the limit is 2147483648 entries");
  EXPECT_REFUSED(gp.sample(1, Index{1} << 40), "the limit is 16777216");
}

TEST(Resources, AbsurdRequestsForPointsAndIntegralsAreRefusedToo) {
  cap_memory();
  const Index huge = Index{1} << 40;
  const auto f = [](const Point& t) { return t.sum(); };
  EXPECT_REFUSED((PointStream{Sobol{}, huge}), "the limit is 1048576");
  EXPECT_REFUSED((PointStream{Halton{}, 100'000}), "the limit is 1024");
  EXPECT_REFUSED((Interlaced{Sobol{}, huge}.points(4, 1)), "the limit is 8");
  EXPECT_REFUSED((Interlaced{Sobol{}, 2}.points(huge, 2)), "the limit is 2147483648 entries");
  EXPECT_REFUSED((MultivariateNormal{VectorXd::Zero(30'000), MatrixXd::Identity(30'000, 30'000)}), "the limit is 4096");
  EXPECT_REFUSED(integrate(f, huge, MonteCarlo{}), "the limit is 1048576");
  EXPECT_REFUSED(sobol_indices(f, huge, MonteCarlo{}), "the limit is 524288");
  EXPECT_REFUSED(sobol_indices(f, 2, MonteCarlo{}, {.points = 2 * huge}), "the limit is 1099511627776");
}

TEST(Resources, AbsurdRequestsForStreamsLossesAndSplitsAreRefusedToo) {
  cap_memory();
  const Index huge = Index{1} << 40;
  const auto endless = VectorXd::Zero(huge);
  const auto map = fourier_map(Gaussian{1.0}, Sobol{}, {.inputs = 1, .features = 16});
  const std::string_view too_many = "the limit is 2147483648 entries";
  EXPECT_REFUSED((OnlineRidge{map, {.outputs = huge}}), "the limit is 4096");
  EXPECT_REFUSED(OnlineRidge{map}.add(endless, endless), too_many);
  EXPECT_REFUSED(RidgeAccumulator{map}.add_gradients(endless, endless), too_many);
  EXPECT_REFUSED(RidgeAccumulator{map}.add_derivatives(endless, endless, endless), too_many);
  EXPECT_REFUSED(fit_linear(map, endless, endless, HuberLoss{1.0}), too_many);
  EXPECT_REFUSED(holdout_split(huge, 0.2), "the limit is 2147483648");
  EXPECT_REFUSED(fold_splits(1'000'000, 1'000'000), too_many);
  EXPECT_REFUSED(duplicate_groups(endless), too_many);
}

}  // namespace
}  // namespace qmcf::test
