// What each part of the ensemble, and each costly step of its kernel search, gains and costs. Pieces that overlap each
// look harmless alone, so several can be left out together.
#include <cstdio>
#include <ctime>
#include <qmcf/ensemble/fit_ensemble.hpp>
#include <qmcf/tuning/detail/search_settings.hpp>
#include <set>
#include <sstream>
#include "cli/dataset.hpp"

namespace ablation {
namespace {

using Eigen::MatrixXd;
using qmcf::Index;
namespace detail = qmcf::detail;

constexpr std::array pieces{"fourier_features", "trees",      "grids_on_mean",       "grids_on_residuals",
                            "rough_kernel",     "contrasts",  "category_pairs",      "repeated_records",
                            "full_stage",       "free_stage", "periodic_components", "kernel_refit"};

using Pieces = std::set<std::string>;

/// From names that are joined by "+".
Pieces pieces_in(const std::string& variant) {
  Pieces named;
  std::istringstream words(variant);
  for (std::string name; std::getline(words, name, '+');) {
    if (std::ranges::count(pieces, name) == 0) throw std::invalid_argument("there is no piece named " + name);
    named.insert(name);
  }
  return named;
}

void leave_out(const Pieces& left_out, detail::SearchSettings& settings) {
  namespace search = detail::search;
  if (left_out.contains("full_stage"))
    settings.stages = {&search::scales_stage, &search::warps_stage, &search::free_stage};
  if (left_out.contains("free_stage")) std::erase(settings.stages, &search::free_stage);
  if (left_out.contains("fourier_features")) settings.stages.clear();  // The linear term stays.
  if (left_out.contains("periodic_components") || settings.stages.empty()) settings.max_periodic_components = 0;
  settings.refit = !left_out.contains("kernel_refit");
}

detail::Recipe recipe_without(const Pieces& left_out) {
  detail::Recipe recipe{.adjust_search = [=](detail::SearchSettings& settings) { leave_out(left_out, settings); },
                        .trees = !left_out.contains("trees"),
                        .grids_on_residuals = !left_out.contains("grids_on_residuals"),
                        .grids_on_mean = !left_out.contains("grids_on_mean"),
                        .rough_kernel = !left_out.contains("rough_kernel")};
  if (left_out.contains("contrasts")) recipe.max_contrasts = 0;
  if (left_out.contains("category_pairs")) recipe.max_pairs = 0;
  if (left_out.contains("repeated_records")) recipe.max_lookup_numbers = 0;
  return recipe;
}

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
std::pair<double, double> measure(const cli::Dataset& data, const detail::Recipe& recipe) {
  const MatrixXd y = targets_of(data, data.train);
  const detail::Task task =
      data.encoding.classify ? detail::Task(detail::Classification{y.cols()}) : detail::Regression{};
  const std::clock_t start = std::clock();
  const qmcf::EnsembleModel model =
      detail::learn_ensemble("ablation", detail::view_of(data.train.x), detail::Targets("ablation", y.rows(), y),
                             {.categorical = data.encoding.categorical()}, task, recipe);
  const double seconds = static_cast<double>(std::clock() - start + 1) / CLOCKS_PER_SEC;
  return {(model.predict(data.test.x) - targets_of(data, data.test)).norm(), seconds};
}

void run(const std::vector<std::string>& variants, const std::vector<std::string>& folders) {
  std::vector<detail::Recipe> recipes(1);
  for (const std::string& variant : variants) recipes.push_back(recipe_without(pieces_in(variant)));
  MatrixXd errors(std::ssize(folders), std::ssize(recipes));
  MatrixXd times = errors;
  std::vector<std::string> names;
  for (Index i = 0; const std::string& folder : folders) {
    const cli::Dataset data = load(folder);
    names.push_back(std::filesystem::path(folder.substr(0, folder.rfind(':'))).filename().string());
    std::printf("%-18s", names.back().c_str());
    for (Index k = 0; k < errors.cols(); ++k) {
      std::tie(errors(i, k), times(i, k)) = measure(data, recipes[static_cast<std::size_t>(k)]);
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
    std::printf("| %s | %.3f | %.2f | %td | %td | %.3f, %s |\n", variants[static_cast<std::size_t>(k - 1)].c_str(),
                std::exp(ratios.log().mean()), std::exp(times.col(k).cwiseQuotient(times.col(0)).array().log().mean()),
                (ratios > 1.01).count(), (ratios < 0.99).count(), largest,
                names[static_cast<std::size_t>(worst)].c_str());
  }
}

}  // namespace
}  // namespace ablation

int main(int argc, char** argv) {
  try {
    std::vector<std::string> variants;
    int first = 1;
    for (; first + 1 < argc && argv[first] == std::string_view("--without"); first += 2)
      variants.emplace_back(argv[first + 1]);
    if (first == argc) throw std::invalid_argument("usage: ablation [--without PIECE[+PIECE]...]... DIR[:classes]...");
    if (variants.empty()) variants.assign(ablation::pieces.begin(), ablation::pieces.end());
    ablation::run(variants, {argv + first, argv + argc});
  } catch (const std::exception& error) {
    std::fprintf(stderr, "error: %s\n", error.what());
    return 1;
  }
}
