// A program that uses the main parts of the library, for the compile benchmark.
#include <iostream>
#include <qmcf/qmcf.hpp>

int main() {
  const Eigen::MatrixXd x = qmcf::MonteCarlo{}.points(100, 2);
  const Eigen::VectorXd y = x.col(0);
  const auto map = qmcf::fourier_map(qmcf::Gaussian{1.0}, qmcf::Sobol{}, {.inputs = 2});
  std::cout << qmcf::fit_ridge(map, x, y).predict(x).sum() << '\n';
  qmcf::save(qmcf::auto_ridge(x, y), "model.qmcf");
  std::cout << qmcf::load<qmcf::AutoRidgeModel>("model.qmcf").predict(x).sum() << '\n';
}
