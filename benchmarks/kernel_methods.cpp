// The errors of MMD, HSIC and kernel PCA on features, beside their values with the exact kernel.
#include <iostream>
#include <qmcf/detail/dense/spectrum.hpp>
#include <qmcf/qmcf.hpp>
#include "cli/dataset.hpp"
#include "output/svg.hpp"
#include "papers/scaling.hpp"

namespace kernel_methods {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using qmcf::Index;

constexpr Index components = 5;

/// The squared MMD, the HSIC, and then the largest variances.
using Values = Eigen::Array<double, 2 + components, 1>;

MatrixXd doubly_centred(MatrixXd k) {
  k.rowwise() -= k.colwise().mean().eval();
  return k.colwise() - k.rowwise().mean().eval();
}

/// The first 1000 standardised rows. MMD compares those above the median target with the rest, and HSIC is of the
/// inputs and the target. Each kernel is Gaussian, at the median distance.
class Problem {
 public:
  explicit Problem(const cli::Rows& all)
      : all_(all.x),
        x_(all.x.topRows(std::min<Index>(all.x.rows(), 1000))),
        y_(all.y.head(x_.rows())),
        kernel_{qmcf::median_distance(x_)},
        of_target_{qmcf::median_distance(y_)} {
    VectorXd sorted = y_;
    std::sort(sorted.begin(), sorted.end());
    const double median = (sorted(y_.size() / 2) + sorted((y_.size() - 1) / 2)) / 2;
    for (Index i = 0; i < y_.size(); ++i) (y_(i) > median ? high_ : low_).push_back(i);
  }

  [[nodiscard]] Values exact() const {
    const MatrixXd k = qmcf::gram(kernel_, x_);
    Values values;
    values << k(high_, high_).mean() + k(low_, low_).mean() - 2 * k(high_, low_).mean(),
        doubly_centred(k).cwiseProduct(qmcf::gram(of_target_, y_)).mean(),
        qmcf::detail::spectrum_of<double>(doubly_centred(k), false).values.tail(components).reverse() / x_.rows();
    return values;
  }

  /// HSIC takes features on both sides.
  template <qmcf::PointGenerator Generator>
  [[nodiscard]] Values estimate(const Generator& points, const Generator& others, Index features, bool adapt) const {
    const auto map = adapt
                         ? qmcf::adapted_fourier_map(kernel_, points, all_, {.features = features, .seed = points.seed})
                         : qmcf::fourier_map(kernel_, points, {.inputs = x_.cols(), .features = features});
    const auto of_target = qmcf::fourier_map(of_target_, others, {.inputs = 1, .features = features});
    Values values;
    values << qmcf::mmd_squared(map, MatrixXd(x_(high_, Eigen::indexing::all)),
                                MatrixXd(x_(low_, Eigen::indexing::all))),
        qmcf::hsic_test(map, of_target, x_, y_, {.permutations = 1}).statistic,
        qmcf::kernel_pca(map, x_, {.components = components}).variances();
    return values;
  }

 private:
  MatrixXd all_;
  MatrixXd x_;
  VectorXd y_;
  qmcf::Gaussian kernel_;
  qmcf::Gaussian of_target_;
  std::vector<Index> high_;
  std::vector<Index> low_;
};

/// The root mean square of the relative errors of each method.
template <qmcf::PointGenerator Generator>
Eigen::Array3d errors(const Problem& problem, const Values& exact, Index features, std::uint64_t seeds, bool adapt) {
  Values squares = Values::Zero();
  for (std::uint64_t seed = 0; seed < seeds; ++seed)
    squares += (problem.estimate(Generator{.seed = seed}, Generator{.seed = seeds + seed}, features, adapt) / exact - 1)
                   .square();
  return (Eigen::Array3d(squares(0), squares(1), squares.tail(components).mean()) / static_cast<double>(seeds)).sqrt();
}

void compare(const std::string& folder, Index features, std::uint64_t seeds) {
  std::ostringstream log;
  cli::Dataset data = cli::load_dataset({.file = folder + "/train.csv", .holdout = 0}, log);
  papers::standardise(data.train, data.test);
  const Problem problem(data.train);
  const Values exact = problem.exact();
  const Eigen::Array3d random = errors<qmcf::MonteCarlo>(problem, exact, features, seeds, false);
  const Eigen::Array3d sobol = errors<qmcf::Sobol>(problem, exact, features, seeds, false);
  const Eigen::Array3d adapted = errors<qmcf::Sobol>(problem, exact, features, 1 + seeds / 8, true);
  for (Index k = 0; const std::string_view method : {"MMD", "HSIC", "PCA"}) {
    std::cout << "| " << std::filesystem::path(folder).filename().string() << " | " << method << " | "
              << output::rounded(exact(k), 8) << " | " << output::rounded(100 * random(k), 2) << "% | "
              << output::rounded(random(k) / sobol(k), 3) << " | " << output::rounded(random(k) / adapted(k), 3) << " |"
              << std::endl;
    ++k;
  }
}

}  // namespace
}  // namespace kernel_methods

int main(int argc, char** argv) {
  const std::vector<std::string> words(argv + 1, argv + argc);
  try {
    if (words.size() < 3) table::fail("the arguments are FEATURES SEEDS DIR...");
    std::cout << "| Set | Method | Exact value | Monte Carlo's error | Sobol' | Adapted |\n";
    for (std::size_t k = 2; k < words.size(); ++k)
      kernel_methods::compare(words[k], std::stol(words[0]), std::stoul(words[1]));
  } catch (const std::exception& error) {
    std::cerr << "error: " << error.what() << '\n';
    return 1;
  }
}
