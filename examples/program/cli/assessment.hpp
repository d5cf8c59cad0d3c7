#pragma once

#include <map>
#include <sstream>
#include "cli/baseline.hpp"
#include "cli/scores.hpp"
#include "cli/table_model.hpp"
#include "output/chart.hpp"
#include "output/confusion.hpp"

namespace cli {

/// How models do on their test rows, beside simple ones: one model, or one for each fold.
class Assessment {
 public:
  void add(const TableModel& fitted, const Dataset& data) {
    classify_ = data.encoding.classify;
    target_ = data.encoding.target.name;
    append(weights_, data.test.weights_or_ones());
    for (const auto& [label, rows] : data.unseen) unseen_[label] += rows;
    folds_.push_back(classify_ ? add_classes(fitted, data) : add_numbers(fitted, data));
  }

  [[nodiscard]] bool empty() const { return folds_.empty(); }

  void report_to(Report& report) const {
    if (folds_.size() > 1)
      report.show(concat("each score is the mean of ", folds_.size(), " folds, ± their standard deviation:\n"));
    for (std::size_t k = 0; k < folds_[0].size(); ++k) {
      std::vector<double> defined;
      for (const Scores& scores : folds_) {
        if (k < scores.size() && !std::isnan(scores[k].second)) defined.push_back(scores[k].second);
      }
      if (defined.empty()) continue;
      const Eigen::ArrayXd values = as_vector(defined);
      const double deviation =
          (values - values.mean()).matrix().stableNorm() / std::sqrt(static_cast<double>(values.size() - 1));
      report.score(folds_[0][k].first, values.mean(), values.size() > 1 ? std::optional(deviation) : std::nullopt);
    }
    if (classify_) report_classes(report);
    if (!unseen_.empty()) report.warn("in their folds, " + describe_unseen(unseen_, target_));
    if (loses_to(linear_errors_)) warn_of_loss(report, "the linear baseline");
    if (!classify_) return warn_of_numbers(report);
    if (loses_to(majority_errors_)) {
      warn_of_loss(report, "the majority class, " + shown(majority_));
    } else if (error_of(errors_) >= error_of(majority_errors_)) {
      report.warn("the model is no more accurate than the majority class, " + shown(majority_));
    }
  }

  /// Whether a sum of the inputs gives the target, to within rounding.
  [[nodiscard]] bool is_exactly_linear() const {
    constexpr std::size_t least_rows = 10;
    return !classify_ && truth_.size() >= least_rows && error_of(linear_errors_) < 1e-4 * target_spread();
  }

  /// The variance that the model explains, over that which it leaves.
  [[nodiscard]] double signal_to_noise() const {
    return std::pow((classify_ ? error_of(majority_errors_) : target_spread()) / (error_of(errors_) + 1e-300), 2) - 1;
  }

  void plot(const std::string& path) const {
    constexpr std::size_t most_drawn = 40;
    constexpr std::size_t most_points = 5000;
    if (classify_) return output::save_svg(output::Confusion::of(labels_, predicted_labels_, most_drawn), path);
    output::Chart chart{"Predicted against actual", "actual " + target_, "predicted " + target_};
    const std::size_t stride = 1 + truth_.size() / most_points;
    chart.series.push_back({stride == 1 ? "test rows" : concat("1 test row in ", stride), {}, true});
    for (std::size_t i = 0; i < truth_.size(); i += stride)
      chart.series[0].points.emplace_back(truth_[i], truth_[i] + errors_[i]);
    const auto [least, most] = std::ranges::minmax_element(truth_);
    for (const double end : {*least, *most}) chart.add("no error", end, end);
    output::save_svg(chart, path);
  }

 private:
  static void append(std::vector<double>& list, const Eigen::ArrayXd& more) {
    list.insert(list.end(), more.begin(), more.end());
  }

  template <class Item>
  static void extend(std::vector<Item>& list, const std::vector<Item>& more) {
    list.insert(list.end(), more.begin(), more.end());
  }

  Scores add_numbers(const TableModel& fitted, const Dataset& data) {
    const Eigen::ArrayXd truth = data.test.y;
    const Eigen::ArrayXd weights = data.test.weights_or_ones();
    const Eigen::ArrayXd prediction = fitted.scores(data.test.x).col(0);
    const Eigen::ArrayXd linear_errors = linear_predictions(data).array() - truth;
    append(truth_, truth);
    append(errors_, prediction - truth);
    append(linear_errors_, linear_errors);
    Scores scores{{"linear_rmse", root_mean_square(linear_errors, weights)}};
    extend(scores, regression_scores(prediction, data.test));
    const auto [lower, upper] = fitted.interval(data.test.x, 0.9);
    const Eigen::ArrayXd covered = (lower.col(0).array() <= truth && truth <= upper.col(0).array()).cast<double>();
    append(covered_, covered);
    scores.emplace_back("test_cover_90", weighted_mean(covered, weights));
    if (data.naive.size() == 0) return scores;
    append(naive_errors_, data.naive.array() - truth);
    scores.emplace_back("naive_rmse", root_mean_square(data.naive.array() - truth, weights));
    return scores;
  }

  Scores add_classes(const TableModel& fitted, const Dataset& data) {
    const std::vector<std::string>& truth = data.test.labels;
    const std::vector<std::string>& classes = data.encoding.target.levels;
    const Eigen::ArrayXd weights = data.test.weights_or_ones();
    const Eigen::MatrixXd own = fitted.scores(data.test.x);
    const Eigen::MatrixXd linear = linear_probabilities(data);
    const std::vector<std::string> prediction = fitted.labels(own);
    const std::map<std::string, ClassScore> shares = class_scores(data.train.labels, data.train);
    majority_ = std::ranges::max_element(shares, [](const auto& a, const auto& b) {
                  return a.second.actual < b.second.actual;
                })->first;
    const Eigen::ArrayXd majority_hits = hits(std::vector(truth.size(), majority_), truth);
    const Eigen::ArrayXd linear_hits = hits(fitted.labels(linear), truth);
    extend(labels_, truth);
    extend(predicted_labels_, prediction);
    append(errors_, 1 - hits(prediction, truth));
    append(linear_errors_, 1 - linear_hits);
    append(majority_errors_, 1 - majority_hits);
    Scores scores{{"majority_accuracy", weighted_mean(majority_hits, weights)},
                  {"linear_accuracy", weighted_mean(linear_hits, weights)}};
    extend(scores, classification_scores(own, classes, prediction, data.test));
    if (fitted.has_probabilities())
      extend(scores, {{"linear_log_loss", log_loss(linear, classes, data.test)},
                      {"test_log_loss", log_loss(own, classes, data.test)}});
    return scores;
  }

  void report_classes(Report& report) const {
    constexpr std::size_t most_printed = 12;
    constexpr std::size_t longest = 40;
    const auto share = [](double value) { return std::isnan(value) ? "-" : output::rounded(value, 3); };
    std::vector<std::vector<std::string>> lines{{"class", "precision", "recall", "rows"}};
    Json entries;
    for (const auto& [label, score] :
         class_scores(predicted_labels_, {.x{}, .labels = labels_, .weights = as_vector(weights_)})) {
      lines.push_back(
          {output::shortened(label, longest), share(score.precision()), share(score.recall()), concat(score.rows)});
      entries.push_back(
          {{"class", label}, {"precision", score.precision()}, {"recall", score.recall()}, {"rows", score.rows}});
    }
    report.field("classes", entries);
    std::ostringstream matrix;
    write_text(matrix, output::Confusion::of(labels_, predicted_labels_, most_printed));
    report.show(output::aligned(lines) + matrix.str());
  }

  [[nodiscard]] double error_of(const std::vector<double>& errors) const {
    return root_mean_square(as_vector(errors), as_vector(weights_));
  }

  [[nodiscard]] double target_spread() const {
    const Eigen::ArrayXd truth = as_vector(truth_);
    return classify_ ? 0 : root_mean_square(truth - truth.mean(), as_vector(weights_));
  }

  /// A difference that chance could give, or that is too small to matter, is a tie.
  [[nodiscard]] bool loses_to(const std::vector<double>& rival) const {
    constexpr double least_z_score = 2;
    const double own = error_of(errors_);
    const Eigen::ArrayXd differences =
        (as_vector(errors_) / own).array().square() - (as_vector(rival) / own).array().square();
    return own > 1.05 * error_of(rival) + 0.01 * target_spread() &&
           z_score(differences, as_vector(weights_)) > least_z_score;
  }

  /// The errors of a forecast are far from independent, so its loss takes no test.
  void warn_of_numbers(Report& report) const {
    if (naive_errors_.size() == errors_.size() &&
        error_of(errors_) > 1.05 * error_of(naive_errors_) + 0.01 * target_spread())
      warn_of_loss(report, "repeating the last value or the last season");
    const Eigen::VectorXd weights = as_vector(weights_);
    const double cover = weighted_mean(as_vector(covered_), weights);
    const double standard_error = std::sqrt(0.9 * 0.1) * weights.stableNorm() / weights.sum();
    if (cover < std::min(0.8, 0.9 - 3 * standard_error))
      report.warn(concat("the 90% intervals hold only ", std::lround(100 * cover),
                         "% of the test rows, so they are too narrow"));
  }

  void warn_of_loss(Report& report, const std::string& rival) const {
    constexpr std::size_t few = 200;
    report.warn(
        concat("the model loses to ", rival,
               errors_.size() < few ? concat(", though ", errors_.size(), " test rows are few to judge by") : ""));
  }

  bool classify_ = false;
  std::string target_;
  std::string majority_;
  std::vector<Scores> folds_;
  UnseenLabels unseen_;

  // For each test row of all the folds. The error of a label is 0 or 1.
  std::vector<double> weights_;
  std::vector<double> truth_;
  std::vector<std::string> labels_;
  std::vector<std::string> predicted_labels_;
  std::vector<double> errors_;
  std::vector<double> linear_errors_;
  std::vector<double> majority_errors_;
  std::vector<double> naive_errors_;
  std::vector<double> covered_;
};

}  // namespace cli
