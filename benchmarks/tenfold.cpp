// Runs each call at a usual size and at ten times that, to show how its time and its memory grow.
#include <iostream>
#include <qmcf/qmcf.hpp>
#include <sys/wait.h>
#include <unistd.h>
#include "folder.hpp"
#include "peak_memory.hpp"

namespace tenfold {
namespace {

using qmcf::Index;
using SomeRows = Eigen::Ref<const Eigen::MatrixXd>;

struct Case {
  std::string_view name;
  Index rows;
  Index inputs;
  std::function<void(const SomeRows& x, const SomeRows& y)> call;
};

auto waves(const SomeRows& x) {
  return qmcf::fourier_map(qmcf::Gaussian{1.0}, qmcf::Sobol{}, {.inputs = x.cols(), .features = 256});
}

auto grid(Index features) {
  return qmcf::equispaced_map(qmcf::Matern{1.5, 0.1}, Eigen::Vector2d(0, 0), Eigen::Vector2d(1, 1),
                              {.features = features});
}

void serve(const auto& gp, const SomeRows& x) { (void)gp.predict_std(x.topRows(std::min<Index>(x.rows(), 200))); }

template <qmcf::GpMethod Method>
void learn(const SomeRows& x, const SomeRows& y) {
  serve(qmcf::fit_gp(x, y, {.method = Method}), x);
}

void condition_on_gradients(const SomeRows& x, const SomeRows& y) {
  serve(qmcf::fit_gp(qmcf::Gaussian{1.0}, x, y, qmcf::Gradients{x, 0.01}, {.noise = 0.01, .learn = false}), x);
}

void follow(const SomeRows& x, const SomeRows& y) {
  qmcf::OnlineRidge online{waves(x), {.forgetting = 0.999}};
  for (Index i = 0; i < x.rows(); ++i) online.add(x.row(i), y.row(i));
}

void stream_points(const SomeRows& x, const SomeRows& /*y*/) {
  qmcf::PointStream stream{qmcf::Sobol{}, 64};
  Eigen::RowVectorXd point(64);
  for (Index i = 0; i < x.rows(); ++i) stream.next(point);
}

double integrand(const qmcf::Point& t) { return std::abs(t.sum() - 4); }

std::vector<Case> cases() {
  using enum qmcf::GpMethod;
  using Arg = const SomeRows&;
  return {
      {"fit_gp, exact", 300, 4, learn<exact>},
      {"fit_gp with gradients", 150, 4, condition_on_gradients},
      {"fit_gp, neighbours", 100'000, 2, learn<neighbours>},
      {"fit_gp, equispaced features", 100'000, 2, learn<features>},
      {"fit_gp, landmarks", 20'000, 6, learn<features>},
      {"fit_ridge, equispaced", 1'000'000, 2, [](Arg x, Arg y) { (void)qmcf::fit_ridge(grid(2048), x, y); }},
      {"fit_ridge_iterative, equispaced", 1'000'000, 2,
       [](Arg x, Arg y) { (void)qmcf::fit_ridge_iterative(grid(8192), x, y, {.tolerance = 1e-4}); }},
      {"OnlineRidge", 10'000, 8, follow},
      {"add_gradients", 50'000, 8, [](Arg x, Arg) { qmcf::RidgeAccumulator{waves(x)}.add_gradients(x, x); }},
      {"add_derivatives", 50'000, 8, [](Arg x, Arg y) { qmcf::RidgeAccumulator{waves(x)}.add_derivatives(x, x, y); }},
      {"fit_linear, Poisson", 50'000, 8,
       [](Arg x, Arg y) { (void)qmcf::fit_linear(waves(x), x, y, qmcf::PoissonLoss{}); }},
      {"fit_linear, quantile", 20'000, 8,
       [](Arg x, Arg y) { (void)qmcf::fit_linear(waves(x), x, y, qmcf::QuantileLoss{0.9}); }},
      {"PointStream", 1'000'000, 1, stream_points},
      {"integrate", 1'000'000, 1,
       [](Arg x, Arg) {
         (void)qmcf::integrate(integrand, 8, qmcf::Sobol{}, {.relative = 1e-15, .max_evaluations = x.rows()});
       }},
      {"sobol_indices", 100'000, 1,
       [](Arg x, Arg) { (void)qmcf::sobol_indices(integrand, 8, qmcf::Sobol{}, {.points = x.rows()}); }},
      {"fold_splits", 100'000, 2,
       [](Arg x, Arg) { (void)qmcf::fold_splits(x.rows(), 5, {.groups = qmcf::duplicate_groups(x)}); }},
  };
}

/// Memory is what the process gains beyond the data.
void measure(const Case& of, Index rows) {
  const Eigen::MatrixXd x = qmcf::MonteCarlo{.seed = 1}.points(10 * rows, of.inputs + 1);
  const Eigen::MatrixXd y = 2 + (3 * x.leftCols(of.inputs).rowwise().sum()).array().sin() + x.rightCols(1).array();
  const double data = peak_megabytes();
  std::cout << of.name;
  for (const Index count : {rows, 10 * rows}) {
    const double seconds =
        benchmarks::least_seconds([&] { of.call(x.topLeftCorner(count, of.inputs), y.topRows(count)); });
    std::cout << "; " << count << ": " << seconds << " s, " << peak_megabytes() - data << " MB";
  }
  std::cout << std::endl;
}

}  // namespace
}  // namespace tenfold

/// The argument divides the sizes.
int main(int argc, char** argv) {
  try {
    const qmcf::Index divisor = argc > 1 ? std::max(std::stol(argv[1]), 1L) : 1;
    std::cout.precision(3);
    for (const tenfold::Case& of : tenfold::cases()) {
      if (fork() == 0) {  // So that each has a peak of its own.
        tenfold::measure(of, std::max<qmcf::Index>(of.rows / divisor, 8));
        return 0;
      }
      if (int status = 0; wait(&status) < 0 || status != 0) return 1;
    }
  } catch (const std::exception& error) {
    std::cerr << "error: " << error.what() << '\n';
    return 1;
  }
}
