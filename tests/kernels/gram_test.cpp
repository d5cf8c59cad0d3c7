#include <qmcf/kernels/gram.hpp>
#include <qmcf/kernels/matern.hpp>
#include <qmcf/kernels/polynomial.hpp>
#include "support.hpp"

namespace qmcf::test {
namespace {

/// A user's function, which the tuned loops cannot see through.
using CalledKernel = std::function<double(const Point&, const Point&)>;

template <Kernel K>
void expect_loops_equal_calls(const K& kernel, const MatrixXd& x, const MatrixXd& z) {
  const MatrixXd expected = gram(CalledKernel(kernel), x, z);
  EXPECT_EQ(expected(3, 2), kernel(VectorXd(x.row(3)), VectorXd(z.row(2))));
  on_every_instruction_set(
      [&] { EXPECT_TRUE(near(gram(kernel, x, z), expected, 1e-14 * expected.cwiseAbs().maxCoeff())); });
}

TEST(Gram, TunedLoopsEqualTheKernelsOwnValues) {
  const VectorXd sigma{{0.5, 1, 2, 4, 8}};
  // Far from the origin, an expanded square would lose all its digits. Some rows are equal, and one is far off.
  for (const auto& [offset, unit] : {std::pair(0.0, 1.0), {1e9, 1.0}, {0.0, 1e-200}, {0.0, 1e200}}) {
    MatrixXd x = offset + unit * uniform(53, 5, 1).array();
    x(9, 0) = 1e300;
    const MatrixXd z = x.topRows(35).colwise().reverse();
    expect_loops_equal_calls(Gaussian{unit}, x, z);
    expect_loops_equal_calls(Gaussian{VectorXd(unit * sigma)}, x, z);
    expect_loops_equal_calls(Laplacian{VectorXd(unit * sigma)}, x, z);
    expect_loops_equal_calls(Cauchy{2 * unit}, x, z);
    x(9, 0) = offset + 1e4 * unit;
    for (const double nu : {0.5, 1.5, 2.5, 0.8})
      expect_loops_equal_calls(Matern{nu, VectorXd(unit * sigma)}, x, x.topRows(5));
  }
  expect_loops_equal_calls(Polynomial{5, 0.5, 0.3}, uniform(53, 5, 1), uniform(7, 5, 2));
}

TEST(Polynomial, IsAPowerOfAnInnerProduct) {
  EXPECT_EQ(gram(Polynomial{3, 1, 0.5}, MatrixXd{{1, 2}}, MatrixXd{{4, 1}})(0), 64);
  EXPECT_REFUSED(Polynomial{0}, "degree is 0");
  EXPECT_REFUSED((Polynomial{2, -1}), "offset is -1");
  EXPECT_REFUSED(gram(Polynomial{40}, 1e10 * uniform(3, 2, 1)), "rescale x");
}

}  // namespace
}  // namespace qmcf::test
