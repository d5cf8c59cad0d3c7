// Fits a model to a table, and applies it to another.
#include <CLI/CLI.hpp>
#include "cli/commands.hpp"

namespace {

void add_reading_options(CLI::App& command, table::ReadOptions& read) {
  const auto set_separator = [&read](const std::string& name) {
    read.separator = name == "tab" ? '\t' : name == "space" ? ' ' : name[0];
  };
  command
      .add_option_function<std::string>("--separator", set_separator, "Between cells; found from the file by default")
      ->check(CLI::IsMember({",", ";", "|", "tab", "space"}));
  command
      .add_option_function<std::string>(
          "--decimal", [&read](const std::string& mark) { read.decimal = mark[0]; },
          "The decimal mark, where the file leaves it open")
      ->check(CLI::IsMember({".", ","}));
  command.add_flag_callback(
      "--header", [&read] { read.has_header = true; }, "The table's first row names its columns");
  command.add_flag_callback(
      "--no-header", [&read] { read.has_header = false; }, "Its first row is data");
}

}  // namespace

int main(int argc, char** argv) {
  CLI::App app("Kernel regression and classification for a table, with nothing to tune.", "examples/run.sh");
  app.require_subcommand(1);

  cli::FitOptions fit;
  CLI::App& fitting = *app.add_subcommand("fit", "Fit a model to a CSV or LIBSVM file, and test it");
  fitting.add_option("file", fit.data.file, "The training table")->required();
  fitting.add_option("--test", fit.data.test_file, "The test table; without one, rows are held out");
  fitting.add_option("--holdout", fit.data.holdout, "The share of rows held out; 0 fits them all")
      ->check(CLI::Range(0.0, 0.9))
      ->capture_default_str();
  fitting.add_option("--target", fit.data.target,
                     "The column to predict, by name or by number from 1; the last by default");
  fitting.add_option("--ignore", fit.data.ignore, "Columns to leave out")->delimiter(',');
  fitting.add_option("--text", fit.data.text, "Columns to read as categories even if they hold numbers")
      ->delimiter(',');
  fitting.add_flag("--classify", fit.data.classify, "The target is a class; implied if it is text");
  fitting.add_option("--features", fit.features, "More is slower and usually more accurate")->capture_default_str();
  fitting.add_option("--seed", fit.data.seed, "Of the hold-out and the features")->capture_default_str();
  fitting.add_option("--save", fit.save, "Write the model to this file");
  fitting.add_option("--plot", fit.plot, "Write predicted against actual to this SVG file");
  add_reading_options(fitting, fit.data.read);

  cli::PredictOptions predict;
  CLI::App& predicting = *app.add_subcommand("predict", "Write a saved model's predictions as CSV");
  predicting.add_option("model", predict.model, "From fit --save")->required();
  predicting.add_option("file", predict.file, "The table of new rows")->required();
  predicting.add_option("--out", predict.out, "Write to this file in place of standard output");
  add_reading_options(predicting, predict.read);

  CLI11_PARSE(app, argc, argv);
  try {
    if (std::isnan(fit.data.holdout)) cli::fail("--holdout is NaN");
    fitting.parsed() ? cli::fit(fit) : cli::predict(predict);
  } catch (const std::bad_alloc&) {
    std::cerr << "error: out of memory; try fewer --features or fewer rows\n";
    return 1;
  } catch (const std::exception& error) {
    std::cerr << "error: " << error.what() << '\n';
    return 1;
  }
}
