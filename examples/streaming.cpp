// More rows than memory: add blocks to an accumulator, which can be saved part of the way and resumed.
#include <iostream>
#include <qmcf/qmcf.hpp>
#include <sstream>

/// Stands for reading the next block of a large file.
std::pair<Eigen::MatrixXd, Eigen::VectorXd> read_block(qmcf::Index number) {
  const Eigen::MatrixXd x = qmcf::MonteCarlo{}.points(10'000, 5, 10'000 * number);
  return {x, (x.rowwise().sum().array().sin() +
              0.2 * (qmcf::MonteCarlo{.seed = 1}.points(10'000, 1, 10'000 * number).array() - 0.5))};
}

int main() {
  qmcf::RidgeAccumulator sums{qmcf::fourier_map(qmcf::Gaussian{1.0}, qmcf::Sobol{}, {.inputs = 5, .features = 256})};
  for (qmcf::Index number = 0; number < 100; ++number) {
    const auto [x, y] = read_block(number);
    sums.add(x, y);
    if (number == 50) {  // A checkpoint. A path works too, and is then replaced atomically.
      std::stringstream checkpoint;
      qmcf::save(sums, checkpoint);
      sums = qmcf::load<decltype(sums)>(checkpoint);
    }
  }

  // The sums are enough to choose lambda as well.
  const double lambda = qmcf::choose_lambda(sums).lambda;
  const auto model = sums.solve({.lambda = lambda});
  const auto [x, y] = read_block(100);
  std::cout << sums.rows() << " rows, lambda " << lambda << ", test RMSE " << (model.predict(x) - y).norm() / 100
            << " (the noise is 0.0577)\n";
}
