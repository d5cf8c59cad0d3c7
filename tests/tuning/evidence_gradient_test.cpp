#include <qmcf/tuning/detail/hyperparameter_search.hpp>
#include "support.hpp"

namespace qmcf::test {
namespace {

/// With 12 rows the Gram matrix of the rows is factorised, and with 160 that of the features.
TEST(HyperparameterSearch, HasTheRightGradient) {
  for (const Index n : {12, 160}) {
    detail::WeightedRows rows{uniform(n, 3, 1).array().exp(), uniform(n, 2, 2), 1.5 + uniform(n, 1, 3).array()};
    rows.y.col(0) += smooth_target(rows.x);
    std::vector<detail::WarpFamily<>> warps;
    warps.reserve(3);
    for (Index j = 0; j < 3; ++j) warps.emplace_back(rows.x.col(j));
    const detail::KernelFamily<> family(warps, 7, 0, {{.input = 2, .frequency = 9, .span = 2}});
    family.locate(rows.x);
    const detail::HyperparameterSearch<double> search(family);
    VectorXd at = 0.3 * uniform(family.size(), 1, 4);
    at(0) = -1;
    VectorXd gradient;
    detail::LinearFit unused;
    const MatrixXd expected = central_differences(
        [&](const MatrixXd& p) {
          return search.evaluate({p, 7, true}, rows, nullptr, unused);
        },
        at);
    search.evaluate({at, 7, true}, rows, &gradient, unused);
    EXPECT_TRUE(near(gradient, expected, 1e-6 * expected.norm())) << n;
  }
}

}  // namespace
}  // namespace qmcf::test
