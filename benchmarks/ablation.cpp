// What each part of the ensemble, and each costly step of its kernel search, gains and costs.
#include <cstdio>
#include <ctime>
#include <qmcf/ensemble/fit_ensemble.hpp>
#include <sstream>
#include "cli/dataset.hpp"

namespace ablation {
namespace {

using Eigen::MatrixXd;
using qmcf::Index;
using qmcf::detail::Ablation;
using qmcf::detail::ablation_names;

/// A folder that ends in ":classes" is a classification. The program's reader encodes the columns.
cli::Dataset load(std::string folder) {
  constexpr std::string_view mark = ":classes";
  const bool classify = folder.ends_with(mark);
  folder.resize(folder.size() - (classify ? mark.size() : 0));
  cli::DataOptions options{.file = folder + "/train.csv", .test_file = folder + "/test.csv"};
  options.classify = classify;
  options.ensemble_from = qmcf::limits::least_ensemble_rows;
  std::ostringstream notes;
  return cli::load_dataset(options, notes);
}

/// The numbers, or a 0/1 column for each class.
MatrixXd targets_of(const cli::Dataset& data, const cli::Rows& rows) {
  if (!data.encoding.classify) return rows.y;
  std::vector<std::string> classes = data.train.labels;
  std::sort(classes.begin(), classes.end());
  classes.erase(std::unique(classes.begin(), classes.end()), classes.end());
  return MatrixXd::NullaryExpr(rows.x.rows(), std::ssize(classes), [&](Index i, Index k) {
    return rows.labels[static_cast<std::size_t>(i)] == classes[static_cast<std::size_t>(k)] ? 1.0 : 0.0;
  });
}

/// The norm of the test residuals, and the processor seconds of the fit.
std::pair<double, double> measure(const cli::Dataset& data, Ablation left_out) {
  namespace detail = qmcf::detail;
  const MatrixXd y = targets_of(data, data.train);
  const detail::Task task =
      data.encoding.classify ? detail::Task(detail::Classification{y.cols()}) : detail::Regression{};
  const std::clock_t start = std::clock();
  const qmcf::EnsembleModel model =
      detail::learn_ensemble("ablation", detail::view_of(data.train.x), detail::Targets("ablation", y.rows(), y),
                             {.categorical = data.encoding.categorical()}, task, left_out);
  const double seconds = static_cast<double>(std::clock() - start + 1) / CLOCKS_PER_SEC;
  return {(model.predict(data.test.x) - targets_of(data, data.test)).norm(), seconds};
}

void run(const std::vector<std::string>& folders) {
  MatrixXd errors(std::ssize(folders), std::ssize(ablation_names));
  MatrixXd times = errors;
  std::vector<std::string> names;
  for (Index i = 0; const std::string& folder : folders) {
    const cli::Dataset data = load(folder);
    names.push_back(std::filesystem::path(folder.substr(0, folder.rfind(':'))).filename().string());
    std::printf("%-18s", names.back().c_str());
    for (Index k = 0; k < errors.cols(); ++k) {
      std::tie(errors(i, k), times(i, k)) = measure(data, static_cast<Ablation>(k));
      std::printf(" %.3f/%.1f", errors(i, k) / errors(i, 0), times(i, k));
    }
    std::printf("\n");
    std::fflush(stdout);
    ++i;
  }
  std::printf("| Left out | Error | Time | Sets that lose 1%% | Sets that gain 1%% | Largest loss |\n");
  for (Index k = 1; k < errors.cols(); ++k) {
    const Eigen::ArrayXd ratios = errors.col(k).cwiseQuotient(errors.col(0));
    Index worst = 0;
    const double largest = ratios.maxCoeff(&worst);
    std::printf("| %s | %.3f | %.2f | %td | %td | %.3f, %s |\n",
                std::string(ablation_names[static_cast<std::size_t>(k)]).c_str(), std::exp(ratios.log().mean()),
                std::exp(times.col(k).cwiseQuotient(times.col(0)).array().log().mean()), (ratios > 1.01).count(),
                (ratios < 0.99).count(), largest, names[static_cast<std::size_t>(worst)].c_str());
  }
}

}  // namespace
}  // namespace ablation

int main(int argc, char** argv) {
  try {
    if (argc < 2) throw std::invalid_argument("usage: ablation DIR[:classes]...");
    ablation::run({argv + 1, argv + argc});
  } catch (const std::exception& error) {
    std::fprintf(stderr, "error: %s\n", error.what());
    return 1;
  }
}
