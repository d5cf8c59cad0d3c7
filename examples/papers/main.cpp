// Reproduces the experiments of the two papers behind qmcf, as CSV and SVG files.
#include "cli/as_typed.hpp"
#include "papers/adaptive_sequences.hpp"
#include "papers/digits.hpp"
#include "papers/huang2024.hpp"

namespace {

using namespace papers;

/// Eight correlated inputs, and a smooth target with some noise.
Data simulated(Index rows) {
  const MatrixXd x = normal_numbers(2 * rows, 8, 201).lazyProduct(normal_numbers(8, 8, 202)) / 3;
  const VectorXd y = 5 + (x.col(0) + x.col(1)).array().sin() + x.col(2).array() * x.col(3).array().cos() +
                     0.2 * normal_numbers(2 * rows, 1, 203).array();
  return {"simulated", {x.topRows(rows), y.head(rows)}, {x.bottomRows(rows), y.tail(rows)}};
}

std::string name_of_set(const std::filesystem::path& file) {
  return (file.stem() == "train" ? std::filesystem::absolute(file).parent_path().filename() : file.stem()).string();
}

Data from_files(const std::filesystem::path& file, const std::string& test_file) {
  cli::Dataset loaded = cli::load_dataset({.file = file.string(), .test_file = test_file}, std::cout);
  if (loaded.encoding.classify || loaded.test.x.rows() == 0)
    table::fail(file.string(), ": the experiments need a numeric target, last, and test rows");
  return {name_of_set(file), std::move(loaded.train), std::move(loaded.test)};
}

void experiments_of_2014(const Settings& settings, const Data& raw) {
  gram_errors(settings, raw);
  discrepancies(settings, raw);
  const Data data = raw.in_unit_cube();
  const Tuned tuned =
      cross_validated(data.train.x, data.train.y, settings.quick ? 200 : 1000);  // The paper gives no sigma or lambda.
  regression_table(settings, data, tuned);
  adaptive_sequences(settings, data, tuned.kernel);
}

}  // namespace

int main(int argc, char** argv) {
  CLI::App app("Reproduces the papers' experiments as CSV and SVG files.", "examples/run.sh papers");
  Settings settings;
  std::vector<std::string> files;
  std::vector<std::string> test_files;
  app.add_flag("--quick", settings.quick, "Smaller sizes and fewer trials");
  app.add_option("--out", settings.folder, "The folder to write to")->capture_default_str();
  app.add_option("--data", files, "Tables to use in place of simulated data, with the target last");
  app.add_option("--test", test_files, "A test table for each; without them, rows are held out");
  std::vector<std::string> digits;
  app.add_option("--digits", digits, "Run only the 2014 paper's Gram curves, on tables of pixels with the label last");
  int year = 0;
  app.add_option("--paper", year, "Run only the experiments of one paper")->check(CLI::IsMember({2014, 2024}));
  if (const auto status = cli::parse_as_typed(app, argc, argv)) return *status;
  try {
    if (!test_files.empty() && test_files.size() != files.size())
      table::fail("--test needs one file for each of --data");
    test_files.resize(files.size());
    std::filesystem::create_directories(settings.folder);
    for (const std::string& file : digits)
      digit_curves(
          settings,
          {name_of_set(file), cli::load_dataset({.file = file, .classify = true, .holdout = 0}, std::cout).train, {}});
    if (!digits.empty()) return 0;
    std::vector<Data> sets;
    sets.reserve(files.size());
    for (std::size_t k = 0; k < files.size(); ++k) sets.push_back(from_files(files[k], test_files[k]));
    if (files.empty()) sets.push_back(simulated(settings.quick ? 2000 : 10000));
    for (const Data& data : sets) {
      if (year != 2024) experiments_of_2014(settings, data);
      if (year != 2014) real_data_curves(settings, data);
    }
    if (files.empty() && year != 2014) simulations(settings);
  } catch (const std::exception& error) {
    std::cerr << "error: " << error.what() << '\n';
    return 1;
  }
}
