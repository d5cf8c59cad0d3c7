// The only test that needs data from outside. QMCF_DATA names a folder that holds cpu/train.csv and cpu/test.csv:
// Delve's comp-activ set, with the split and the target of Rahimi and Recht.
#include <qmcf/qmcf.hpp>
#include "cli/dataset.hpp"
#include "support.hpp"

namespace qmcf::test {
namespace {

TEST(PublishedData, GivesTheReferenceErrorsOnCpu) {
  const char* const folder = std::getenv("QMCF_DATA");
  if (folder == nullptr) GTEST_SKIP() << "QMCF_DATA is not set";
  std::ostringstream log;
  cli::Dataset data = cli::load_dataset(
      {.file = cli::concat(folder, "/cpu/train.csv"), .test_file = cli::concat(folder, "/cpu/test.csv")}, log);
  const Eigen::RowVectorXd least = data.train.x.colwise().minCoeff();
  const VectorXd scales = box_half_widths(data.train.x).cwiseInverse();
  for (MatrixXd* x : {&data.train.x, &data.test.x}) *x = (x->rowwise() - least) * scales.asDiagonal();
  for (const auto& [s, expected] : {std::pair{100, 0.03525468}, {500, 0.03280257}, {1000, 0.03238744}}) {
    const auto map = fourier_map(Gaussian{2.5}, Halton{.scramble = Halton::Scramble::reverse_radix},
                                 {.inputs = 21, .features = Index{2} * s});
    const VectorXd prediction = fit_ridge(map, data.train.x, data.train.y, {.lambda = 1e-7}).predict(data.test.x);
    EXPECT_NEAR((prediction - data.test.y).norm() / data.test.y.norm(), expected, 1e-8);
  }
}

}  // namespace
}  // namespace qmcf::test
