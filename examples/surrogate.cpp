// A quick stand-in for a slow simulator, from 60 of its runs, with intervals that say where it can be trusted.
// With a file name, it also writes a slice through the model for plotting.
#include <fstream>
#include <iostream>
#include <qmcf/qmcf.hpp>

namespace {

/// The distance that a ball flies against air drag, for its speed in m/s, its angle in radians and its mass in kg.
Eigen::VectorXd simulate(const Eigen::MatrixXd& runs) {
  return Eigen::VectorXd::NullaryExpr(runs.rows(), [&](qmcf::Index i) {
    constexpr double step = 1e-4;
    Eigen::Vector2d place(0, 0);
    Eigen::Vector2d velocity = runs(i, 0) * Eigen::Vector2d(std::cos(runs(i, 1)), std::sin(runs(i, 1)));
    while (place.y() >= 0) {
      velocity -= step * (Eigen::Vector2d(0, 9.81) + 0.001 / runs(i, 2) * velocity.norm() * velocity);
      place += step * velocity;
    }
    return place.x() - place.y() * velocity.x() / velocity.y();
  });
}

/// Spreads points of the unit cube over the ranges of interest.
Eigen::MatrixXd in_ranges(const Eigen::MatrixXd& points) {
  return (points * Eigen::Vector3d(40, 1.2, 0.45).asDiagonal()).rowwise() + Eigen::RowVector3d(10, 0.1, 0.05);
}

}  // namespace

int main(int argc, char** argv) {
  const Eigen::MatrixXd x = in_ranges(qmcf::Sobol{}.points(60, 3));
  const auto gp = qmcf::fit_gp(x, simulate(x));
  std::cout << "kernel: " << gp.kernel() << '\n';

  const Eigen::MatrixXd x_new = in_ranges(qmcf::MonteCarlo{}.points(300, 3));
  const Eigen::ArrayXd errors = gp.predict(x_new) - simulate(x_new);
  std::cout << "error in metres: " << std::sqrt(errors.square().mean()) << "\nshare inside the 95% intervals: "
            << (errors.abs() < 1.96 * gp.predict_std(x_new).array()).cast<double>().mean() << '\n';

  if (argc < 2) return 0;
  Eigen::MatrixXd slice = Eigen::RowVector3d(45, 0.7, 0).replicate(100, 1);
  slice.col(2).setLinSpaced(0.02, 1);
  Eigen::MatrixXd table(100, 4);
  table << slice.col(2), simulate(slice), gp.predict(slice), gp.predict_std(slice);
  return (std::ofstream(argv[1]) << table << std::endl) ? 0 : 1;
}
