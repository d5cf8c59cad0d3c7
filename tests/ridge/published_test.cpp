// The setting of the 2014 paper's Table 1, on rows that anyone can make. `benchmarks/run.sh published` has it on
// theirs.
#include <qmcf/qmcf.hpp>
#include "support.hpp"

namespace qmcf::test {
namespace {

/// The errors are those of SciPy 1.10, from a plain radical inverse, `ndtri` and `lstsq`.
TEST(PublishedSetting, GivesTheErrorsOfSciPy) {
  const VectorXd primes{{2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59, 61, 67, 71, 73}};
  MatrixXd x(2400, primes.size());
  VectorXd y(x.rows());
  for (Index i = 0; i < x.rows(); ++i) {
    for (Index j = 0; j < x.cols(); ++j)
      x(i, j) = std::pow(std::fmod(static_cast<double>(i + 1) * std::sqrt(primes(j)), 1), 2);
    y(i) = 2 + std::sin(3 * x(i, 0) + x(i, 1)) + x(i, 2) * x(i, 3) + x.row(i).tail(17).mean();
  }
  for (const auto& [s, expected] : {std::pair{100, 0.10651190884}, {500, 0.02008655944}, {1000, 0.01664179716}}) {
    const auto map = fourier_map(Gaussian{2.5}, Halton{.scramble = Halton::Scramble::reverse_radix},
                                 {.inputs = 21, .features = Index{2} * s});
    const auto model = fit_ridge(map, x.topRows(2000), y.head(2000), {.lambda = 1e-7});
    EXPECT_NEAR((model.predict(x.bottomRows(400)) - y.tail(400)).norm() / y.tail(400).norm(), expected, 1e-8);
  }
}

}  // namespace
}  // namespace qmcf::test
