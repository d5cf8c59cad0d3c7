#include <qmcf/io/write_atomically.hpp>
#include "cli/commands.hpp"
#include "cli/destination.hpp"
#include "cli/model_file.hpp"
#include "cli/rows.hpp"
#include "cli/scores.hpp"
#include "output/csv.hpp"

namespace cli {
namespace {

/// A column of the output. It gives each row's cell as CSV.
struct OutputColumn {
  std::string name;
  std::function<std::string(Index)> cell;
};

OutputColumn text_column(std::string name, std::vector<std::string> texts) {
  return {std::move(name),
          [texts = std::move(texts)](Index i) { return output::csv_text(texts[static_cast<std::size_t>(i)]); }};
}

/// With 0 digits, a number has all that it needs.
OutputColumn number_column(std::string name, Eigen::VectorXd values, int digits = 0) {
  return {std::move(name), [values = std::move(values), digits](Index i) {
            return digits > 0 ? output::rounded(values(i), digits) : concat(values(i));
          }};
}

void write_columns(std::ostream& out, const std::vector<OutputColumn>& columns, Index rows) {
  for (Index i = -1; i < rows; ++i) {
    for (const OutputColumn& column : columns)
      out << (i < 0 ? output::csv_text(column.name) : column.cell(i)) << (&column == &columns.back() ? '\n' : ',');
  }
}

void check_request(const PredictOptions& options, const TableModel& fitted) {
  if (options.interval && fitted.encoding.classify)
    fail("--interval is for a model of numbers, and this one is of classes; try --probabilities");
  if (!options.quantiles.empty() && fitted.encoding.classify)
    fail("--quantiles is for a model of numbers, and this one is of classes; try --probabilities");
  if (options.probabilities && !fitted.encoding.classify)
    fail("--probabilities is for a model of classes, and this one is of numbers; try --interval 0.9");
  if (options.probabilities && !fitted.has_probabilities())
    fail("this is a single model, which has no probabilities; fit again without --quick");
}

std::vector<OutputColumn> predictions(const PredictOptions& options, const TableModel& fitted, const Eigen::MatrixXd& x,
                                      const Eigen::MatrixXd& scores) {
  if (fitted.encoding.classify) {
    std::vector columns{text_column("prediction", fitted.labels(scores))};
    for (Index k = 0; options.probabilities && k < scores.cols(); ++k)
      columns.push_back(
          number_column("probability_" + fitted.encoding.target.levels[static_cast<std::size_t>(k)], scores.col(k)));
    return columns;
  }
  std::vector columns{number_column("prediction", scores.col(0)),
                      number_column("standard_deviation", fitted.deviations(x), 6)};
  if (options.interval) {
    const auto [lower, upper] = fitted.interval(x, *options.interval);
    columns.push_back(number_column("lower", lower.col(0)));
    columns.push_back(number_column("upper", upper.col(0)));
  }
  for (const double probability : options.quantiles)
    columns.push_back(number_column(concat("quantile_", probability), fitted.quantile(x, probability)));
  return columns;
}

void report_scores(const TableModel& fitted, const Eigen::MatrixXd& scores, const Rows& truth, Report& report) {
  const table::Encoding& encoding = fitted.encoding;
  for (const auto& [key, value] :
       encoding.classify ? classification_scores(scores, encoding.target.levels, fitted.labels(scores), truth)
                         : regression_scores(scores.col(0), truth)) {
    if (!std::isnan(value)) report.score(key, value);
  }
}

}  // namespace

void predict(PredictOptions options) {
  if (options.out == "-") options.out.clear();
  check_destination("--out", options.out, {options.model, options.file});
  if (options.interval && !(*options.interval > 0 && *options.interval < 1))
    fail("--interval is ", *options.interval, "; it must lie between 0 and 1, as 0.9 does");
  for (const double probability : options.quantiles) {
    if (!(probability > 0 && probability < 1))
      fail("--quantiles has ", probability, "; each must lie between 0 and 1, as 0.9 does");
  }
  const TableModel fitted = load_table_model(options.model);
  check_request(options, fitted);
  const table::Encoding& encoding = fitted.encoding;
  if (!options.read.empty_rows) options.read.empty_rows = table::EmptyRows::keep_unless_padding;
  options.read.strict = true;
  table::TableFile file(options.file);
  table::Table source = read_like(encoding, file, options.read, [&](table::Table& planned) {
    for (const std::size_t j : table::find_columns(planned, options.copy)) planned.columns[j].copies.emplace();
  });
  const Eigen::MatrixXd x = table::encode(encoding, source, all_rows(source), true);
  const auto target = table::locate(encoding, encoding.target, source);
  const bool scored = target && source.columns[*target].missing < source.rows &&
                      (source.columns[*target].kind == table::Kind::text) == encoding.classify;
  const table::RowList known = scored ? rows_with_target(source, *target) : table::RowList();
  Rows truth = scored ? with_targets({}, source.columns[*target], known) : Rows();
  match_labels(truth.labels, encoding.target, source);
  truth.weights = as_vector(gathered(source.weights, known));
  Report report(std::cerr, options.report);
  report.describe(file.name(), source);

  const Eigen::MatrixXd scores = fitted.scores(x);
  if (scored) report_scores(fitted, scores(known, Eigen::indexing::all), truth, report);

  std::vector<OutputColumn> columns = predictions(options, fitted, x, scores);
  for (Index place = 0; const std::size_t j : table::find_columns(source, options.copy)) {
    std::string name = source.columns[j].name;
    while (std::ranges::count(columns, name, &OutputColumn::name) > 0) name += " (copy)";
    columns.insert(columns.begin() + place++, text_column(name, *source.columns[j].copies));
  }
  const auto write = [&](std::ostream& out) { write_columns(out, columns, x.rows()); };
  if (!options.out.empty()) return uninterrupted([&] { qmcf::write_atomically(options.out, write); });
  write(std::cout);
  if (!std::cout.flush()) fail("the predictions could not be written");
}

}  // namespace cli
