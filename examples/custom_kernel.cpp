// Two kernels and a generator of your own. Each is any type with the right member functions.
#include <boost/math/distributions/logistic.hpp>
#include <chrono>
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

/// Wendland's kernel (1 - r)^4 (1 + 4r), which is 0 from r = 1 on, for up to three inputs. With a profile, it runs on
/// the same loops as the library's kernels.
struct Wendland {
  double radius;

  [[nodiscard]] qmcf::KernelProfile profile() const {
    return {qmcf::PairTerm::square, radius, [](auto s) {
              s = s.sqrt().min(1);
              s = (1 - s).square().square() * (1 + 4 * s);
            }};
  }

  double operator()(const qmcf::Point& x, const qmcf::Point& z) const { return profile()(x, z); }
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

static_assert(qmcf::SpectralKernel<SinhKernel> && qmcf::ProfileKernel<Wendland> && qmcf::PointGenerator<Kronecker>);

/// The least of some turns.
std::chrono::duration<double> time_of_gram(const qmcf::Kernel auto& kernel, const Eigen::MatrixXd& x) {
  auto least = std::chrono::steady_clock::duration::max();
  for (int turn = 0; turn < 10; ++turn) {
    const auto start = std::chrono::steady_clock::now();
    const Eigen::MatrixXd values = qmcf::gram(kernel, x);
    least = std::min(least, std::chrono::steady_clock::now() - start);
  }
  return least;
}

int main() {
  const Eigen::MatrixXd x = qmcf::MonteCarlo{}.points(200, 3);
  const Eigen::MatrixXd exact = qmcf::gram(SinhKernel{}, x);
  for (const qmcf::Index features : {128, 1024, 8192}) {
    const auto map = qmcf::fourier_map(SinhKernel{}, Kronecker{}, {.inputs = 3, .features = features});
    std::cout << features << " features: Gram error " << (qmcf::approximate_gram(map, x) - exact).norm() / exact.norm()
              << '\n';
  }

  const Eigen::MatrixXd many = qmcf::MonteCarlo{}.points(2000, 3);
  std::cout << "Wendland's Gram matrix takes "
            << time_of_gram(Wendland{0.5}, many) / time_of_gram(qmcf::Matern{1.5, 0.5}, many)
            << " times as long as Matern's\n";
}
