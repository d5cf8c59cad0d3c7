// Kriges a made-up field from 50000 scattered readings, with a round gap that has none.
// With a file name, it also writes maps of the mean and the deviation for plotting.
#include <fstream>
#include <iostream>
#include <qmcf/qmcf.hpp>

int main(int argc, char** argv) {
  // The true field, on 100 km by 100 km, is itself a draw from a process that has seen only one point.
  const auto prior = qmcf::fit_gp(25.0 * qmcf::Matern{1.5, 8.0}, Eigen::RowVector2d(0, 0), Eigen::VectorXd::Zero(1),
                                  {.noise = 0, .learn = false});
  const qmcf::GpSample field = prior.sample(1, 8192);

  Eigen::MatrixXd x = 100 * qmcf::MonteCarlo{}.points(50000, 2);
  for (auto place : x.rowwise()) {
    if ((place - Eigen::RowVector2d(65, 40)).norm() < 15) place.x() -= 45;
  }
  const Eigen::VectorXd y =
      field.predict(x) + 0.1 * qmcf::MonteCarlo{.seed = 1}.points(50000, 1).unaryExpr(qmcf::NormalQuantile{});

  const auto gp = qmcf::fit_gp(x, y);
  std::cout << "method: " << qmcf::to_string(gp.method()) << "\nkernel: " << gp.kernel()
            << "\nnoise: " << std::sqrt(gp.noise()) << '\n';

  constexpr qmcf::Index side = 120;
  const Eigen::VectorXd ticks = Eigen::VectorXd::LinSpaced(side, 0, 100);
  Eigen::MatrixXd map(side * side, 4);
  map.col(0) = ticks.replicate(side, 1);
  map.col(1) = ticks.transpose().replicate(side, 1).reshaped();
  map.col(2) = gp.predict(map.leftCols(2));
  map.col(3) = gp.latent_std(map.leftCols(2));

  const Eigen::ArrayXd errors = map.col(2) - field.predict(map.leftCols(2));
  std::cout << "share inside the 95% intervals: " << (errors.abs() < 1.96 * map.col(3).array()).cast<double>().mean()
            << '\n';
  return argc < 2 || (std::ofstream(argv[1]) << map << std::endl) ? 0 : 1;
}
