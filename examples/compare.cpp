// Quasi-Monte Carlo features beside Monte Carlo ones, on a simulated problem.
#include <cstdio>
#include <qmcf/features/gram_error.hpp>
#include <qmcf/kernels/shift_invariant.hpp>
#include <qmcf/points/monte_carlo.hpp>
#include <qmcf/points/sobol.hpp>
#include <qmcf/ridge/exact.hpp>
#include <qmcf/ridge/fit_ridge.hpp>

int main() {
  const qmcf::Gaussian kernel{1.0};
  const Eigen::MatrixXd x = qmcf::MonteCarlo{.seed = 1}.points(6000, 6);
  const Eigen::VectorXd truth = 10 * qmcf::gram(kernel, x, qmcf::MonteCarlo{.seed = 2}.points(50, 6)).rowwise().mean();
  const Eigen::VectorXd y = truth + qmcf::Gaussian{10.0}.frequencies(qmcf::MonteCarlo{.seed = 3}.points(6000, 1));
  const Eigen::MatrixXd exact_gram = qmcf::gram(kernel, x.topRows(300));
  const Eigen::VectorXd exact_fit =
      qmcf::fit_ridge_exact(kernel, x.topRows(5000), y.head(5000), {.lambda = 1e-3}).predict(x.bottomRows(1000));

  // The Gram error, the distance from the exact kernel's predictions, and the test error, over ten seeds.
  const auto errors = [&](auto generator, qmcf::Index features) {
    Eigen::Array3d sum = Eigen::Array3d::Zero();
    for (generator.seed = 10; generator.seed < 20; ++generator.seed) {
      const auto map = qmcf::fourier_map(kernel, generator, {.inputs = 6, .features = features});
      const Eigen::VectorXd prediction =
          qmcf::fit_ridge(map, x.topRows(5000), y.head(5000), {.lambda = 1e-3}).predict(x.bottomRows(1000));
      sum += Eigen::Array3d(
          (qmcf::approximate_gram(map, x.topRows(300)) - exact_gram).squaredNorm() / exact_gram.squaredNorm(),
          (prediction - exact_fit).squaredNorm() / 1000, (prediction - truth.tail(1000)).squaredNorm() / 1000);
    }
    return Eigen::Array3d((sum / 10).sqrt());
  };

  std::printf("Gaussian kernel, 6 inputs, 5000 rows. QMC is scrambled Sobol' points.\n\n");
  std::printf("%8s %22s %22s %22s\n", "", "Gram matrix error", "distance to exact fit", "test RMSE");
  std::printf("%8s %13s %8s %13s %8s %13s %8s\n", "features", "Monte Carlo", "QMC", "Monte Carlo", "QMC", "Monte Carlo",
              "QMC");
  for (const int features : {32, 128, 512, 1024}) {
    const Eigen::Array3d random = errors(qmcf::MonteCarlo{}, features);
    const Eigen::Array3d quasi = errors(qmcf::Sobol{}, features);
    std::printf("%8d", features);
    for (int k = 0; k < 3; ++k) std::printf(" %13.4f %8.4f", random(k), quasi(k));
    std::printf("\n");
  }
}
