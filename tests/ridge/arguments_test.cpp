// Arguments that are valid, but that Eigen or a block-by-block check could stumble over.
#include <qmcf/qmcf.hpp>
#include "support.hpp"

namespace qmcf::test {
namespace {

TEST(Slices, WithAStrideEqualTheirCopies) {
  const MatrixXd x = uniform(40, 2, 1);
  const MatrixXd y = uniform(40, 1, 2).cwiseAbs();
  const auto even = Eigen::seq(0, 38, 2);
  const auto both = Eigen::seqN(0, 2);
  const auto one = Eigen::seqN(0, 1);
  const MatrixXd x_copy = x(even, both);
  const MatrixXd y_copy = y(even, one);
  const auto map = fourier_map(Gaussian{1.0}, Sobol{}, {.inputs = 2, .features = 8});
  EXPECT_EQ(fit_ridge(map, x(even, both), y(even, one), y(even, one)).predict(x(even, both)),
            fit_ridge(map, x_copy, y_copy, y_copy).predict(x_copy));
  EXPECT_EQ(median_distance(x(even, both).transpose()), median_distance(x_copy.transpose()));
}

}  // namespace
}  // namespace qmcf::test
