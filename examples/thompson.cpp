// Bayesian optimisation by Thompson sampling: each step draws a function from a Gaussian process of the trials so far,
// and tries that function's lowest point. With a file name, it also writes the trials for plotting.
#include <fstream>
#include <iostream>
#include <numbers>
#include <qmcf/qmcf.hpp>

namespace {

/// Branin's function on the unit square. Its least value is 0.3979.
double expensive(const Eigen::RowVector2d& at) {
  constexpr double pi = std::numbers::pi;
  const double u = 15 * at(0) - 5;
  return std::pow(15 * at(1) - 5.1 * u * u / (4 * pi * pi) + 5 * u / pi - 6, 2) + (10 - 10 / (8 * pi)) * std::cos(u) +
         10;
}

/// The best of some candidates, moved downhill within the square.
Eigen::RowVector2d lowest_point(const qmcf::GpSample& path, const Eigen::MatrixXd& candidates) {
  qmcf::Index best = 0;
  path.predict(candidates).col(0).minCoeff(&best);
  Eigen::RowVector2d at = candidates.row(best);
  for (double step = 0.02; step > 1e-4;) {
    const Eigen::RowVector2d next = (at - step * path.gradient(at).normalized()).cwiseMax(0).cwiseMin(1);
    if (path.predict(next)(0) < path.predict(at)(0)) {
      at = next;
    } else {
      step /= 2;
    }
  }
  return at;
}

}  // namespace

int main(int argc, char** argv) {
  constexpr qmcf::Index first_trials = 10;
  constexpr qmcf::Index trials = 40;
  const Eigen::MatrixXd candidates = qmcf::Sobol{.seed = 1}.points(1024, 2);
  Eigen::MatrixXd x = candidates.topRows(trials);
  Eigen::VectorXd y(trials);
  for (qmcf::Index n = 0; n < trials; ++n) {
    if (n >= first_trials) {
      const auto gp = qmcf::fit_gp(x.topRows(n), y.head(n));
      x.row(n) = lowest_point(gp.sample(static_cast<std::uint64_t>(n)), candidates);
    }
    y(n) = expensive(x.row(n));
    if (n % 10 == 9) std::cout << "least of " << n + 1 << " trials: " << y.head(n + 1).minCoeff() << '\n';
  }
  if (argc < 2) return 0;
  Eigen::MatrixXd table(trials, 3);
  table << x, y;
  return (std::ofstream(argv[1]) << table << std::endl) ? 0 : 1;
}
