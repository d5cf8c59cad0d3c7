#include <iostream>
#include <qmcf/qmcf.hpp>

int main() {
  // Rows are samples. Any Eigen matrix, block or map will do.
  const Eigen::MatrixXd x = qmcf::MonteCarlo{.seed = 1}.points(5000, 4);
  const Eigen::VectorXd y = (3 * x.col(0) + x.col(1)).array().sin() * x.col(2).array();

  // 512 features of the Gaussian kernel with sigma = 1, from scrambled Sobol' points.
  const auto map = qmcf::fourier_map(qmcf::Gaussian{1.0}, qmcf::Sobol{.seed = 7}, {.inputs = 4, .features = 512});
  const auto model = qmcf::fit_ridge(map, x.topRows(4000), y.head(4000), {.lambda = 1e-8});

  const Eigen::VectorXd prediction = model.predict(x.bottomRows(1000));
  std::cout << "RMSE " << (prediction - y.tail(1000)).norm() / std::sqrt(1000.0) << '\n';
}
