// Fits a model to a table, and applies it to another.
#include <map>
#include "cli/as_typed.hpp"
#include "cli/commands.hpp"

#ifdef _OPENMP
#include <omp.h>
#endif

namespace {

using qmcf::Index;

template <class Value>
using Choices = std::map<std::string, Value>;

/// An option whose value is one of some names.
template <class Value, std::constructible_from<Value> Place>
CLI::Option* add_choice(CLI::App& command, const std::string& name, Place& place, const Choices<Value>& choices,
                        const std::string& help) {
  const auto set = [&place, choices](const std::string& word) { place = choices.at(word); };
  return command.add_option_function<std::string>(name, set, help)->check(CLI::IsMember(choices));
}

/// A flag and its opposite. CLI11's own would set `place` to false where neither is given.
void add_switch(CLI::App& command, const std::string& name, std::optional<bool>& place, const std::string& on,
                const std::string& off) {
  for (const bool value : {true, false})
    command.add_flag_callback((value ? "--" : "--no-") + name, [&place, value] { place = value; }, value ? on : off);
}

/// Its values are separated by commas, so that a file's name after it is not taken for one.
void add_list(CLI::App& command, const std::string& name, std::vector<std::string>& place, const std::string& help) {
  command.add_option(name, place, help)
      ->delimiter(',')
      ->allow_extra_args(false)
      ->transform([](const std::string& word) { return table::cleaned(word); });
}

/// The list is split only when the columns' names are known.
CLI::Option* add_columns(CLI::App& command, const std::string& name, std::vector<std::string>& place,
                         const std::string& help) {
  return command.add_option(name, place, help)->allow_extra_args(false)->type_name("COLUMNS");
}

void add_running_options(CLI::App& command, cli::ReportOptions& report) {
  const auto set_threads = []([[maybe_unused]] const int& threads) {
#ifdef _OPENMP
    omp_set_num_threads(std::min(threads, omp_get_num_procs()));
#endif
  };
  command.add_option_function<int>("--threads", set_threads, "At most so many; one for each processor by default")
      ->check(CLI::Range(1, 1024));
  CLI::Option* quiet = command.add_flag("--quiet", report.quiet, "Report only scores and warnings");
  command.add_flag("--verbose", report.verbose, "Report every note, however many are alike")->excludes(quiet);
}

void add_testing_options(CLI::App& command, cli::DataOptions& data) {
  command.option_defaults()->group("How the model is tested");
  CLI::Option* test = command.add_option("--test", data.test_file, "The test table; without one, rows are held out");
  CLI::Option* holdout = command.add_option("--holdout", data.holdout, "The share of rows held out; 0 fits them all")
                             ->check(CLI::Range(0.0, 0.9))
                             ->capture_default_str();
  command.add_option("--folds", data.folds, "Cross-validate in so many folds, and then fit all the rows")
      ->check(CLI::Range(2, 100))
      ->excludes(test, holdout);
  add_columns(command, "--group", data.group, "Rows with one value here, such as a patient's, are held out together");
  command.add_option("--time", data.time, "Test on the latest rows by this column")->type_name("COLUMN");
  command.add_flag("--split-copies", data.split_copies, "Let copies of one row be both fitted and tested");
}

void add_reading_options(CLI::App& command, table::ReadOptions& read) {
  using table::Reading;
  command.option_defaults()->group("How the file is read; by default these are found from it");
  const Choices<char> separators{{",", ','},    {";", ';'},   {"|", '|'},     {"tab", '\t'},
                                 {"\\t", '\t'}, {"\t", '\t'}, {"space", ' '}, {" ", ' '}};
  add_choice(command, "--separator", read.separator, separators, "Between cells")->option_text("{, ; | tab space}");
  add_choice(command, "--decimal", read.decimal, Choices<char>{{".", '.'}, {",", ','}},
             "The decimal mark, where the file leaves it open");
  add_choice(command, "--date-order", read.date_order,
             Choices<Reading>{{"dmy", Reading::day_first}, {"mdy", Reading::month_first}, {"ymd", Reading::year_first}},
             "Of day, month and year, where the file leaves it open");
  command.add_option("--encoding", read.encoding, "Of the text, such as cp932 or cp1251; `iconv -l` lists them");
  add_switch(command, "header", read.has_header, "The table's first row names its columns", "Its first row is data");
  const CLI::Range lines(Index{0}, Index{1'000'000'000});
  command.add_option("--header-rows", read.header_rows, "How many rows the header has, with those of units under it")
      ->check(CLI::Range(1, 100))
      ->excludes("--no-header");
  command.add_option("--skip", read.skip, "How many lines come before the table")->check(lines);
  command.add_option("--skip-last", read.skip_last, "How many lines come after it")->check(lines);
  add_switch(command, "keep-totals", read.keep_totals, "Rows that look like totals are data", "They are left out");
  command.add_flag("--exact-values", read.exact_values, "A value matches one from training only if spelled the same");
  add_switch(command, "quotes", read.quotes, "Quotes enclose cells, even over lines that look like rows",
             "Quotes are just text");
  add_list(command, "--missing", read.marks.missing,
           "Words or numbers that stand for a missing value, as in --missing=-999");
}

CLI::App& add_fit(CLI::App& app, cli::FitOptions& fit) {
  CLI::App& command = *app.add_subcommand("fit", "Fit a model to a CSV, ARFF or LIBSVM file, and test it");
  command.add_option("file", fit.data.file, "The training table, or - for standard input");
  command.add_option("--target", fit.data.target,
                     "The column to predict, by name or by number from 1; the last by default");
  command.add_flag("--classify", fit.data.classify, "The target is a class; implied if it is text");
  add_columns(command, "--ignore", fit.data.ignore, "Columns to leave out")->allow_extra_args();
  add_columns(command, "--keep", fit.data.keep, "Columns to use even if they look like row numbers or names");
  add_columns(command, "--text", fit.data.text, "Columns to read as categories even if they hold numbers")
      ->allow_extra_args();
  add_columns(command, "--numbers", fit.data.numbers,
              "Columns to read as numbers even if they look like codes or dates");
  command.add_option("--weight", fit.data.weight, "The column that says how much each row counts")->type_name("COLUMN");
  command.add_flag("--counts", fit.counts, "Each row stands for as many rows as its weight");
  command.add_flag("--no-cap", fit.no_cap, "Trust even a few target values that lie absurdly far from the others");
  CLI::Option* quick = command.add_flag("--quick", fit.quick, "Fit a single smooth model in place of the ensemble");
  command.add_option("--members", fit.members, "Of the ensemble; 1 takes under half the time")
      ->check(CLI::Range(1, 64))
      ->capture_default_str()
      ->excludes(quick);
  command.add_option("--features", fit.features,
                     "More is slower and often more accurate; 256 for each member, or 512 with --quick");
  command.add_option("--seed", fit.data.seed, "Of the hold-out and the features")->capture_default_str();
  command.add_option("--save", fit.save, "Write the model to this file");
  command.add_option("--plot", fit.plot, "Write predicted against actual, or the confusion matrix, to this SVG file");
  command.add_option("--effects", fit.effects,
                     "Plot how the prediction changes with the most relevant inputs, to this SVG file");
  command.add_flag("--json", fit.report.json, "Print the report as one JSON object");
  add_running_options(command, fit.report);
  add_testing_options(command, fit.data);
  add_reading_options(command, fit.data.read);
  command.footer(
      "Examples:\n"
      "  qmcf fit houses.csv --target price --save houses.qmcf\n"
      "  qmcf fit visits.csv --group patient --folds 5\n"
      "  qmcf fit prices.csv --time date");
  add_list(command, "--not-missing", fit.data.read.marks.present, "Words such as NA that are values");
  return command;
}

CLI::App& add_predict(CLI::App& app, cli::PredictOptions& predict) {
  CLI::App& command = *app.add_subcommand("predict", "Write a saved model's predictions as CSV");
  command.add_option("model", predict.model, "From fit --save")->required();
  command.add_option("file", predict.file, "The table of new rows, or - for standard input")->required();
  command.add_option("--out", predict.out, "Write to this file in place of standard output");
  command.add_option("--interval", predict.interval,
                     "Add the ends of intervals that hold the target with this chance, such as 0.9");
  command
      .add_option("--quantiles", predict.quantiles,
                  "Add the values that the target stays below with these chances, such as 0.1,0.9")
      ->delimiter(',')
      ->allow_extra_args(false);
  command.add_flag("--probabilities", predict.probabilities, "Add the probability of each class");
  add_columns(command, "--copy", predict.copy, "Columns to copy to the start of each row, such as an id");
  add_running_options(command, predict.report);
  add_reading_options(command, predict.read);
  add_choice(command, "--empty-rows", predict.read.empty_rows,
             Choices<table::EmptyRows>{{"keep", table::EmptyRows::keep}, {"skip", table::EmptyRows::skip}},
             "Whether rows with no values get a prediction");
  command.footer("Example:\n  qmcf predict houses.qmcf new.csv --interval 0.9 --out prices.csv");
  return command;
}

void add_show(CLI::App& app, cli::ShowOptions& show) {
  CLI::App& command = *app.add_subcommand("show", "Print what a saved model predicts, and the columns that it needs");
  command.add_option("model", show.model, "From fit --save")->required();
  command.add_flag("--json", show.json, "Print one JSON object");
  command.footer("Example:\n  qmcf show houses.qmcf");
}

/// --ignore and --text take all the words up to the next flag. The file may be among them.
void take_file_from_lists(cli::DataOptions& data) {
  for (const bool must_exist : {true, false}) {
    for (std::vector<std::string>* words : {&data.ignore, &data.text}) {
      if (!data.file.empty()) return;
      std::error_code ignored;
      if (words->size() < 2 || (must_exist && words->back() != "-" && !std::filesystem::exists(words->back(), ignored)))
        continue;
      data.file = words->back();
      words->pop_back();
    }
  }
  if (data.file.empty()) table::fail("the file to fit is required; --help has examples");
}

}  // namespace

int main(int argc, char** argv) {
  std::ios::sync_with_stdio(false);
  CLI::App app("Regression and classification for a table, with nothing to tune.");
  app.set_version_flag("--version", "qmcf " QMCF_VERSION);
  app.require_subcommand(1);
  cli::FitOptions fit;
  cli::PredictOptions predict;
  cli::ShowOptions show;
  const CLI::App& fitting = add_fit(app, fit);
  const CLI::App& predicting = add_predict(app, predict);
  add_show(app, show);
  app.footer("Example:\n  qmcf fit houses.csv --target price --save houses.qmcf\n  qmcf predict houses.qmcf new.csv");

  if (const auto status = cli::parse_as_typed(app, argc, argv)) return *status;
  try {
    if (fitting.parsed()) take_file_from_lists(fit.data);
    fitting.parsed() ? cli::fit(fit) : predicting.parsed() ? cli::predict(predict) : cli::show(show);
  } catch (const std::bad_alloc&) {
    std::cerr << "error: out of memory; try fewer --features or fewer rows\n";
    return 1;
  } catch (const std::exception& error) {
    std::cerr << "error: " << cli::without_caller(error.what()) << '\n';
    return 1;
  }
}
