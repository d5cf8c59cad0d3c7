// Finds the week in which a stream of readings drifts from its reference, and what has changed.
#include <iostream>
#include <qmcf/qmcf.hpp>

namespace {

/// Three sensors. A faulty second one follows the size of the first, which moves no mean, variance or correlation.
Eigen::MatrixXd readings(qmcf::Index rows, std::uint64_t seed, bool faulty) {
  Eigen::ArrayXXd x = qmcf::MonteCarlo{.seed = seed}.points(rows, 3).unaryExpr(qmcf::NormalQuantile{});
  if (faulty) x.col(1) = 0.6 * x.col(1) + 0.8 * (x.col(0).square() - 1) / std::sqrt(2.0);
  return x;
}

}  // namespace

int main() {
  const Eigen::MatrixXd reference = readings(5000, 0, false);
  const qmcf::Gaussian kernel{qmcf::median_distance(reference) / 2};
  const auto map = qmcf::fourier_map(kernel, qmcf::Sobol{}, {.inputs = 3, .features = 256});
  const auto of_one = qmcf::fourier_map(qmcf::Gaussian{1.0}, qmcf::Sobol{}, {.inputs = 1, .features = 32});

  // An embedding is 256 numbers, however many rows it has seen. It is enough to watch the distance.
  qmcf::MeanEmbedding usual{map};
  usual.add(reference);
  for (std::uint64_t week = 1; week <= 4; ++week) {
    const Eigen::MatrixXd x = readings(700, week, week == 4);
    qmcf::MeanEmbedding recent{map};
    for (qmcf::Index day = 0; day < 7; ++day) recent.add(x.middleRows(100 * day, 100));

    // A p-value needs the rows themselves.
    const double p = qmcf::mmd_test(map, reference, x).p_value;
    std::cout << "week " << week << ": squared MMD " << qmcf::mmd_squared(usual, recent) << ", p = " << p << '\n';
    for (qmcf::Index j = 1; p < 0.01 && j < 3; ++j) {
      std::cout << "  sensor " << j + 1
                << " is independent of sensor 1: p = " << qmcf::hsic_test(of_one, of_one, x.col(0), x.col(j)).p_value
                << '\n';
    }
  }
}
