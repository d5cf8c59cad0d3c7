#include <qmcf/detail/dense/multiply.hpp>
#include <qmcf/detail/dense/spectrum.hpp>
#include "analysis/problems.hpp"

namespace qmcf::test {
namespace {

/// Eigen's dense solver, on the smaller of the two Gram matrices of some centred features.
VectorXd largest_variances(const MatrixXd& features, Index count) {
  const MatrixXd z = centred(features);
  const MatrixXd products =
      z.rows() < z.cols() ? detail::multiply(z, z.transpose()) : detail::multiply(z.transpose(), z);
  return detail::spectrum_of<double>(products, false).values.tail(count).reverse() / z.rows();
}

template <RealFeatureMap Map>
void expect_components(const Map& map, const MatrixXd& x, Index count, double tolerance) {
  const auto pca = kernel_pca(map, x, {.components = count});
  const MatrixXd z = MatrixXd(map.transform(x).template cast<double>());
  const MatrixXd scores = pca.transform(x).template cast<double>();
  const MatrixXd axes = pca.axes();
  const auto rows = static_cast<double>(x.rows());
  EXPECT_TRUE(near(pca.variances(), largest_variances(z, count), tolerance));
  EXPECT_NEAR(pca.total_variance(), centred(z).squaredNorm() / rows, 10 * tolerance);
  EXPECT_TRUE(near(scores, detail::multiply(centred(z), axes), 100 * tolerance));
  EXPECT_TRUE(near(detail::multiply(centred(z).transpose(), scores) / rows, axes * pca.variances().asDiagonal(),
                   10 * tolerance));
  EXPECT_TRUE(near(axes.transpose().lazyProduct(axes), MatrixXd::Identity(count, count), 1e-12));
  EXPECT_EQ(axes.colwise().maxCoeff(), axes.cwiseAbs().colwise().maxCoeff());
}

TEST(KernelPca, MatchesADenseSolver) {
  const MatrixXd x = normal_rows(400, 3, 1);
  expect_components(waves_for(3, 200), x, 7, 1e-12);
  expect_components(waves_for(3, 20), x, 20, 1e-12);
  expect_components(waves_for(3, 300, 0.1), x, 3, 1e-10);  // Its values crowd.
  expect_components(waves_for<float>(3, 100), x, 2, 1e-6);
  expect_components(stack(waves_for(3, 50), LinearMap{3}), x, 5, 1e-12);
  expect_components(binning_map(Laplacian{3.0}, Sobol{}, x, {.grids = 8}), x, 2, 1e-12);
}

TEST(KernelPca, MatchesItOnManyRowsAndOnManyFeatures) {
  expect_components(waves_for(4, 400, 2), normal_rows(13000, 4, 1), 6, 1e-7);
  expect_components(waves_for(1, 400, 2), normal_rows(13000, 1, 1), 8, 1e-12);  // The last is too small for float.
  expect_components(waves_for(3, 9000), normal_rows(150, 3, 1), 4, 1e-10);
}

TEST(KernelPca, ConvergesToTheKernels) {
  const MatrixXd x = normal_rows(200, 2, 1);
  const VectorXd exact =
      detail::spectrum_of<double>(doubly_centred(gram(Gaussian{1.0}, x)), false).values.tail(3).reverse() / 200;
  EXPECT_TRUE(near(kernel_pca(waves_for(2, 16384), x, {.components = 3}).variances(), exact, 2e-4));
}

TEST(KernelPca, TakesSamplesOfLowRankAndRefusesTooManyComponents) {
  const auto map = waves_for(2, 64);
  const MatrixXd x = normal_rows(3, 2, 1);
  const auto pca = kernel_pca(map, x.replicate(50, 1), {.components = 5});
  EXPECT_TRUE(near(pca.variances().head(2), largest_variances(map.transform(x), 2), 1e-14));
  EXPECT_TRUE(near(pca.transform(x).rightCols(3), MatrixXd::Zero(3, 3), 1e-7));
  EXPECT_TRUE(near(kernel_pca(map, x.topRows(1)).transform(x.topRows(1)), MatrixXd::Zero(1, 2), 1e-15));
  const MatrixXd far = normal_rows(500, 2, 1).array() + 1e8;
  EXPECT_TRUE(near(kernel_pca(LinearMap{2}, far).variances(), largest_variances(normal_rows(500, 2, 1), 2), 1e-7));
  EXPECT_REFUSED(kernel_pca(map, x, {.components = 65}), "at most the map's features, 64");
  EXPECT_REFUSED(kernel_pca(map, x, {.components = 0}), "components is 0");
  EXPECT_REFUSED(kernel_pca(map, x.topRows(0)), "x.rows() is 0");
}

}  // namespace
}  // namespace qmcf::test
