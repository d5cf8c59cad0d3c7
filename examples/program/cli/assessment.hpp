#pragma once

#include <iostream>
#include "cli/baseline.hpp"
#include "cli/scores.hpp"
#include "cli/table_model.hpp"
#include "output/chart.hpp"
#include "output/confusion.hpp"

// What `fit` prints of a model, and how it does on the test rows.
namespace cli {

inline void describe(const TableModel& fitted) {
  fitted.with_model([](const auto& model) {
    if constexpr (requires { model.choice(); }) {
      std::cout << "metric: " << qmcf::to_string(model.choice().metric) << ", lambda "
                << output::rounded(model.choice().lambda, 2);
    } else {
      std::cout << "metric: ensemble, members " << model.members();
    }
  });
  const Eigen::VectorXd relevance = fitted.relevance();
  std::vector<std::pair<double, std::string>> shares;
  Index first = 0;
  for (const table::EncodedColumn& input : fitted.encoding.inputs) {
    shares.emplace_back(relevance.segment(first, input.width()).sum(), input.name);
    first += input.width();
  }
  std::sort(shares.begin(), shares.end(), std::greater{});
  shares.resize(std::min<std::size_t>(shares.size(), 6));
  std::cout << "\nmost relevant:";
  for (const auto& [share, name] : shares) std::cout << ' ' << shown(name) << ' ' << std::lround(100 * share) << '%';
  std::cout << '\n';
}

inline void warn_of_loss(std::string_view rival, Index rows) {
  constexpr Index few = 200;
  std::cout << "warning: the model loses to " << rival
            << (rows < few ? concat(", though ", rows, " test rows are few to judge by") : "") << '\n';
}

/// `plot` may be empty.
inline void assess_regression(const TableModel& fitted, const Dataset& data, const std::string& plot) {
  const Eigen::VectorXd& truth = data.test.y;
  const Eigen::VectorXd prediction = fitted.scores(data.test.x).col(0);
  const double linear = rmse(linear_predictions(data), truth);
  const double own = rmse(prediction, truth);
  print_score(std::cout, "linear_rmse", linear);
  print_score(std::cout, "test_rmse", own);
  const auto [lower, upper] = fitted.interval(data.test.x, 0.9);
  print_score(std::cout, "test_cover_90",
              (lower.array() <= truth.array() && truth.array() <= upper.array()).cast<double>().mean());
  if (own > linear) warn_of_loss("the linear baseline", truth.size());
  if (plot.empty()) return;

  const std::string& name = data.encoding.target.name;
  output::Chart chart{"Predicted against actual", "actual " + name, "predicted " + name};
  const Index stride = 1 + prediction.size() / 5000;
  chart.series.push_back({stride == 1 ? "test rows" : concat("1 test row in ", stride), {}, true});
  for (Index i = 0; i < prediction.size(); i += stride) chart.series[0].points.emplace_back(truth(i), prediction(i));
  for (const double end : {truth.minCoeff(), truth.maxCoeff()}) chart.add("no error", end, end);
  output::save_svg(chart, plot);
}

inline std::string commonest(const std::vector<std::string>& labels) {
  std::map<std::string, Index> counts;
  for (const std::string& label : labels) ++counts[label];
  return std::max_element(counts.begin(), counts.end(),
                          [](const auto& a, const auto& b) { return a.second < b.second; })
      ->first;
}

/// `plot` may be empty.
inline void assess_classes(const TableModel& fitted, const Dataset& data, const std::string& plot) {
  constexpr std::size_t most_printed = 12;
  constexpr std::size_t most_drawn = 40;
  const std::vector<std::string>& truth = data.test.labels;
  const Eigen::MatrixXd scores = fitted.scores(data.test.x);
  const Eigen::MatrixXd linear_scores = linear_probabilities(data);
  const std::vector<std::string> prediction = fitted.labels(scores);
  const std::string usual = commonest(data.train.labels);
  const double majority = accuracy(std::vector(truth.size(), usual), truth);
  const double linear = accuracy(fitted.labels(linear_scores), truth);
  const double own = accuracy(prediction, truth);
  print_score(std::cout, "majority_accuracy", majority);
  print_score(std::cout, "linear_accuracy", linear);
  print_score(std::cout, "test_accuracy", own);
  if (fitted.has_probabilities()) {
    print_score(std::cout, "linear_log_loss", log_loss(linear_scores, data.encoding.target.levels, truth));
    print_score(std::cout, "test_log_loss", log_loss(scores, data.encoding.target.levels, truth));
  }
  write_text(std::cout, output::Confusion::of(truth, prediction, most_printed));
  if (own < linear) warn_of_loss("the linear baseline", std::ssize(truth));
  if (own < majority) warn_of_loss("the majority class, " + shown(usual), std::ssize(truth));
  if (own == majority)
    std::cout << "warning: the model is no more accurate than the majority class, " << shown(usual) << '\n';
  if (!plot.empty()) output::save_svg(output::Confusion::of(truth, prediction, most_drawn), plot);
}

}  // namespace cli
