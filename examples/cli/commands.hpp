#pragma once

#include <iostream>
#include <qmcf/points/monte_carlo.hpp>
#include <unistd.h>
#include "cli/dataset.hpp"
#include "cli/scores.hpp"
#include "cli/table_model.hpp"
#include "output/chart.hpp"

namespace cli {

struct FitOptions {
  DataOptions data;
  Index features = 512;
  std::string save{};
  std::string plot{};
};

struct PredictOptions {
  std::string model;
  std::string file;
  std::string out{};
  table::ReadOptions read{};
};

inline bool draw_progress(const qmcf::Progress& progress) {
  const auto filled = static_cast<std::size_t>(30 * progress.done / std::max<Index>(progress.total, 1));
  std::cerr << "\r\x1b[K";
  if (progress.stage != "rows" || progress.done < progress.total) {
    std::cerr << '[' << std::string(filled, '#') << std::string(30 - filled, ' ') << "] " << progress.stage
              << std::flush;
  }
  return true;
}

/// The feature map of a linear model.
struct Identity {
  using Scalar = double;
  Index columns;

  [[nodiscard]] Index inputs() const { return columns; }
  [[nodiscard]] Index features() const { return columns; }
  [[nodiscard]] static Eigen::MatrixXd transform(const Eigen::MatrixXd& x) { return x; }
};

/// Least squares on standardised inputs, to compare with.
inline Eigen::MatrixXd linear_baseline(const Eigen::MatrixXd& x, const Eigen::MatrixXd& y,
                                       const Eigen::MatrixXd& x_new) {
  const Eigen::RowVectorXd means = x.colwise().mean();
  const Eigen::VectorXd scales =
      (x.rowwise() - means).colwise().stableNorm().unaryExpr([](double s) { return s > 1e-150 ? 1 / s : 0; });
  const Eigen::MatrixXd z = (x.rowwise() - means) * scales.asDiagonal();
  const Eigen::MatrixXd beta =
      qmcf::fit_ridge(Identity{x.cols()}, z, y, {.lambda = 1e-8 / static_cast<double>(x.rows())}).coefficients();
  return (x_new.rowwise() - means).lazyProduct(scales.asDiagonal() * beta).rowwise() + y.colwise().mean();
}

inline void print_score(std::ostream& out, std::string_view name, double value) {
  out << name << ": " << output::rounded(value, 6) << '\n';
}

inline void print_choice(const qmcf::AutoChoice& choice, const table::Encoding& encoding) {
  std::vector<std::pair<double, std::string>> shares;
  Index first = 0;
  for (const table::EncodedColumn& input : encoding.inputs) {
    shares.emplace_back(choice.relevance.segment(first, input.width()).sum(), input.name);
    first += input.width();
  }
  std::sort(shares.begin(), shares.end(), std::greater{});
  shares.resize(std::min<std::size_t>(shares.size(), 6));
  std::cout << "metric: " << qmcf::to_string(choice.metric) << ", lambda " << output::rounded(choice.lambda, 2)
            << "\nmost relevant:";
  for (const auto& [share, name] : shares) std::cout << ' ' << shown(name) << ' ' << std::lround(100 * share) << '%';
  std::cout << '\n';
}

inline output::Chart score_regression(const qmcf::AutoRidgeModel& model, const Dataset& data) {
  const Eigen::VectorXd guess = model.predict(data.test.x);
  print_score(std::cout, "linear_rmse", rmse(linear_baseline(data.train.x, data.train.y, data.test.x), data.test.y));
  print_score(std::cout, "test_rmse", rmse(guess, data.test.y));
  const std::string& name = data.encoding.target.name;
  output::Chart chart{"Predicted against actual", "actual " + name, "predicted " + name};
  const Index stride = 1 + guess.size() / 5000;
  chart.series.push_back({stride == 1 ? "test rows" : concat("1 test row in ", stride), {}, true});
  for (Index i = 0; i < guess.size(); i += stride) chart.series[0].points.emplace_back(data.test.y(i), guess(i));
  for (const double end : {data.test.y.minCoeff(), data.test.y.maxCoeff()}) chart.add("no error", end, end);
  return chart;
}

inline output::Chart score_classes(const TextClassifier& classifier, const Dataset& data) {
  const std::vector<std::string>& classes = classifier.classes();
  const auto number = [&](const std::string& label) {
    return std::find(classes.begin(), classes.end(), label) - classes.begin();
  };
  Eigen::MatrixXd indicators = Eigen::MatrixXd::Zero(data.train.x.rows(), std::ssize(classes));
  for (Index i = 0; const std::string& label : data.train.labels) indicators(i++, number(label)) = 1;
  const Eigen::MatrixXd scores = linear_baseline(data.train.x, indicators, data.test.x);
  std::vector<std::string> linear;
  for (Index i = 0, best = 0; i < scores.rows(); ++i) {
    scores.row(i).maxCoeff(&best);
    linear.push_back(classes[static_cast<std::size_t>(best)]);
  }
  const std::vector<std::string> guess = classifier.predict(data.test.x);
  print_score(std::cout, "linear_accuracy", accuracy(linear, data.test.labels));
  print_score(std::cout, "test_accuracy", accuracy(guess, data.test.labels));

  output::Chart chart{"Predicted against actual", "actual class, numbered in sorted order", "predicted class"};
  chart.series.push_back({"test rows", {}, true});
  const Eigen::MatrixXd jitter = qmcf::MonteCarlo{}.points(std::ssize(guess), 2);
  for (std::size_t i = 0; i < guess.size(); i += 1 + guess.size() / 5000) {
    chart.series[0].points.emplace_back(
        static_cast<double>(number(data.test.labels[i])) + 0.7 + 0.6 * jitter(static_cast<Index>(i), 0),
        static_cast<double>(number(guess[i])) + 0.7 + 0.6 * jitter(static_cast<Index>(i), 1));
  }
  return chart;
}

/// Before any long work, so that none is wasted and no input is overwritten.
inline void check_destination(const std::filesystem::path& path, std::initializer_list<std::string> others) {
  if (path.empty()) return;
  if (!std::filesystem::is_directory(std::filesystem::absolute(path).parent_path()))
    fail("cannot write ", path.string(), ": its folder does not exist");
  for (const std::string& other : others) {
    std::error_code ignored;
    if (path == other || std::filesystem::equivalent(path, other, ignored))
      fail("writing ", path.string(), " would overwrite another of this command's files");
  }
}

inline void fit(const FitOptions& options) {
  check_destination(options.save, {options.data.file, options.data.test_file});
  check_destination(options.plot, {options.data.file, options.data.test_file, options.save});
  if (options.features < 2 || options.features % 2 != 0 || options.features > qmcf::limits::direct_order)
    fail("--features is ", options.features, "; it must be even and at least 2, and the limit is ",
         qmcf::limits::direct_order);
  const Dataset data = load_dataset(options.data, std::cout);
  const bool classify = data.encoding.classify;
  if (!options.plot.empty() && data.test.x.rows() == 0) fail("--plot needs test rows, and there are none");
  std::cout << (classify ? "classifying " : "predicting ") << shown(data.encoding.target.name) << " from "
            << data.train.x.cols() << " inputs: " << data.train.x.rows() << " rows to fit, " << data.test.x.rows()
            << " to test" << std::endl;

  const qmcf::AutoOptions settings{.features = options.features,
                                   .seed = options.data.seed,
                                   .progress = isatty(STDERR_FILENO) != 0 ? draw_progress : qmcf::ProgressCallback()};
  const TableModel fitted =
      classify ? TableModel{data.encoding, qmcf::auto_classifier(data.train.x, data.train.labels, settings)}
               : TableModel{data.encoding, qmcf::auto_ridge(data.train.x, data.train.y, settings)};
  if (!options.save.empty()) qmcf::save(fitted, options.save);
  print_choice(classify ? std::get<1>(fitted.model).model().choice() : std::get<0>(fitted.model).choice(),
               data.encoding);
  if (data.test.x.rows() == 0) return;
  const output::Chart chart =
      classify ? score_classes(std::get<1>(fitted.model), data) : score_regression(std::get<0>(fitted.model), data);
  if (!options.plot.empty()) output::save_svg(chart, options.plot);
}

/// The CSV goes to standard output or a file; the report, and a score if the target is there, to standard error.
inline void predict(const PredictOptions& options) {
  check_destination(options.out, {options.model, options.file});
  const auto fitted = qmcf::load<TableModel>(options.model);
  const table::Encoding& encoding = fitted.encoding;
  table::Table source = read_like(encoding, options.file, options.read);
  const Eigen::MatrixXd x = table::encode(encoding, source, all_rows(source), true);
  const auto target = table::locate(encoding, encoding.target, source);
  const bool scored = target && source.columns[*target].missing < source.rows &&
                      (source.columns[*target].kind == table::Kind::text) == encoding.classify;
  const table::RowList known = scored ? rows_with_target(source, *target) : table::RowList();
  const Rows truth = scored ? with_targets({}, source.columns[*target], known) : Rows();
  report(std::cerr, options.file, source);

  std::string csv = encoding.classify ? "prediction\n" : "prediction,standard_deviation\n";
  if (encoding.classify) {
    const std::vector<std::string> guess = std::get<1>(fitted.model).predict(x);
    for (const std::string& label : guess) csv += output::csv_text(label) + '\n';
    std::vector<std::string> checked;
    for (const std::size_t row : known) checked.push_back(guess[row]);
    if (scored) print_score(std::cerr, "test_accuracy", accuracy(checked, truth.labels));
  } else {
    const Eigen::VectorXd guess = std::get<0>(fitted.model).predict(x);
    const Eigen::VectorXd deviation = std::get<0>(fitted.model).predict_std(x);
    for (Index i = 0; i < guess.size(); ++i) csv += concat(guess(i), ",", output::rounded(deviation(i), 6), "\n");
    if (scored) print_score(std::cerr, "test_rmse", rmse(guess(known), truth.y));
  }
  if (!options.out.empty()) return qmcf::write_atomically(options.out, [&](std::ostream& out) { out << csv; });
  if (!(std::cout << csv << std::flush)) fail("the predictions could not be written");
}

}  // namespace cli
