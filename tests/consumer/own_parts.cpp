// A generator, a kernel and a map that the compiled library has never seen. It prints numbers that both modes must
// give.
#include <iostream>
#include <qmcf/qmcf.hpp>

namespace own_parts {

struct Midpoints {
  static Eigen::MatrixXd points(qmcf::Index count, qmcf::Index dimensions, qmcf::Index /*first*/) {
    const double half = 0.5 / static_cast<double>(count);
    return Eigen::VectorXd::LinSpaced(count, half, 1 - half).replicate(1, dimensions);
  }
};

/// The kernel of frequencies that are uniform on [-3, 3].
struct Sinc {
  double operator()(const qmcf::Point& x, const qmcf::Point& z) const { return factor(0, x(0) - z(0)); }
  static double factor(qmcf::Index /*input*/, double u) { return u == 0 ? 1 : std::sin(3 * u) / (3 * u); }
  static qmcf::Index coordinates(qmcf::Index inputs) { return inputs; }
  static Eigen::MatrixXd frequencies(const Eigen::MatrixXd& points) { return 6 * points.array() - 3; }
};

struct Square {
  using Scalar = double;
  static qmcf::Index inputs() { return 1; }
  static qmcf::Index features() { return 1; }
  static Eigen::MatrixXd transform(const Eigen::MatrixXd& x) { return x.cwiseAbs2(); }
};

}  // namespace own_parts

int main() {
  const Eigen::VectorXd x = Eigen::VectorXd::LinSpaced(50, -1, 1);
  const Eigen::VectorXd y = 1 + 2 * x.array().square();
  const Eigen::VectorXd half{{0.5}};
  const auto map = qmcf::fourier_map(own_parts::Sinc{}, own_parts::Midpoints{}, {.inputs = 1, .features = 64});
  std::cout.precision(12);
  int failures = 0;
  for (const double prediction :
       {qmcf::fit_ridge(map, x, y).predict(half)(0), qmcf::fit_ridge_exact(own_parts::Sinc{}, x, y).predict(half)(0),
        qmcf::fit_ridge(own_parts::Square{}, x, y).predict(half)(0)}) {
    std::cout << prediction << '\n';
    failures += std::abs(prediction - 1.5) < 0.01 ? 0 : 1;
  }
  return failures;
}
