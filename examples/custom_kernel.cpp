// A kernel and a generator of your own. Each is any type with the right member functions.
#include <boost/math/distributions/logistic.hpp>
#include <iostream>
#include <numbers>
#include <qmcf/qmcf.hpp>

/// The product of pi u / sinh(pi u), whose frequencies are logistic.
struct SinhKernel {
  double operator()(const qmcf::Point& x, const qmcf::Point& z) const {
    return (std::numbers::pi * (x - z)).unaryExpr([](double u) { return u == 0 ? 1 : u / std::sinh(u); }).prod();
  }

  static qmcf::Index coordinates(qmcf::Index inputs) { return inputs; }

  static Eigen::MatrixXd frequencies(const Eigen::MatrixXd& points) {
    return points.unaryExpr(qmcf::Quantile{boost::math::logistic_distribution<double, qmcf::MathPolicy>{}});
  }
};

/// Kronecker's sequence: the fractional parts of the multiples of some irrational numbers.
struct Kronecker {
  static Eigen::MatrixXd points(qmcf::Index count, qmcf::Index dimensions, qmcf::Index first) {
    return Eigen::MatrixXd::NullaryExpr(count, dimensions, [&](qmcf::Index i, qmcf::Index j) {
      const double step = std::exp2(static_cast<double>(j + 1) / static_cast<double>(dimensions + 1));
      return std::fmod(static_cast<double>(first + i) * step, 1.0);
    });
  }
};

static_assert(qmcf::SpectralKernel<SinhKernel> && qmcf::PointGenerator<Kronecker>);

int main() {
  const Eigen::MatrixXd x = qmcf::MonteCarlo{}.points(200, 3);
  const Eigen::MatrixXd exact = qmcf::gram(SinhKernel{}, x);
  for (const qmcf::Index features : {128, 1024, 8192}) {
    const auto map = qmcf::fourier_map(SinhKernel{}, Kronecker{}, {.inputs = 3, .features = features});
    std::cout << features << " features: Gram error " << (qmcf::approximate_gram(map, x) - exact).norm() / exact.norm()
              << '\n';
  }
}
