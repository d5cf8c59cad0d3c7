#pragma once

#include <map>
#include "cli/rows.hpp"

// Scores of predictions. Each row counts by its weight.
namespace cli {

/// By their printed keys. One that is not defined for the rows is NaN.
using Scores = std::vector<std::pair<std::string, double>>;

inline double weighted_mean(const Eigen::ArrayXd& values, const Eigen::ArrayXd& weights) {
  return (values * (weights / weights.sum())).sum();
}

/// How many standard errors the mean of some differences lies above 0.
inline double z_score(const Eigen::ArrayXd& differences, const Eigen::ArrayXd& weights) {
  const double mean = weighted_mean(differences, weights);
  return mean / ((differences - mean) * weights / weights.sum()).matrix().stableNorm();
}

inline double root_mean_square(const Eigen::ArrayXd& values, const Eigen::ArrayXd& weights) {
  return (values * (weights / weights.sum()).sqrt()).matrix().stableNorm();
}

inline double rmse(const Eigen::VectorXd& prediction, const Eigen::VectorXd& truth) {
  return root_mean_square(prediction - truth, Eigen::ArrayXd::Ones(truth.size()));
}

/// 1 for each label that is right, and otherwise 0.
inline Eigen::ArrayXd hits(const std::vector<std::string>& prediction, const std::vector<std::string>& truth) {
  Eigen::ArrayXd result(std::ssize(truth));
  std::transform(prediction.begin(), prediction.end(), truth.begin(), result.begin(), std::equal_to{});
  return result;
}

inline double accuracy(const std::vector<std::string>& prediction, const std::vector<std::string>& truth) {
  return hits(prediction, truth).mean();
}

/// From a column for each of the classes. A label that is none of them gets the `unknown` value.
inline Eigen::ArrayXd chances_of_truth(const Eigen::MatrixXd& probabilities, const std::vector<std::string>& classes,
                                       const std::vector<std::string>& truth, double unknown) {
  return Eigen::ArrayXd::NullaryExpr(probabilities.rows(), [&](Index i) {
    const auto own = std::ranges::find(classes, truth[static_cast<std::size_t>(i)]);
    return own == classes.end() ? unknown : probabilities(i, own - classes.begin());
  });
}

/// Of the rows whose label is one of the classes.
inline double log_loss(const Eigen::MatrixXd& probabilities, const std::vector<std::string>& classes,
                       const Rows& truth) {
  constexpr double least = 1e-15;
  const Eigen::ArrayXd chances = chances_of_truth(probabilities, classes, truth.labels, -1);
  return weighted_mean(chances.max(least).inverse().log(), (chances >= 0).select(truth.weights_or_ones().array(), 0));
}

/// The area under the ROC curve: the chance that a row of a class has a higher score than one of another. A tie is
/// half.
inline double auc_of_class(const Eigen::VectorXd& scores, const std::string& label, const Rows& truth) {
  const Eigen::VectorXd weights = truth.weights_or_ones();
  std::map<double, std::array<double, 2>> by_score;  // The weights of the other rows, and of the class's own.
  for (Index i = 0; const std::string& own : truth.labels) {
    by_score[scores(i)][own == label ? 1 : 0] += weights(i);
    ++i;
  }
  double others = 0;
  double members = 0;
  double won = 0;
  for (const auto& [score, tied] : by_score) {
    won += tied[1] * (others + tied[0] / 2);
    others += tied[0];
    members += tied[1];
  }
  return won / (others * members);
}

inline double mean_of_defined(const std::vector<double>& values) {
  const Eigen::ArrayXd all = as_vector(values);
  return all.isNaN().select(0, all).sum() / static_cast<double>((!all.isNaN()).count());
}

/// The mean over the classes, each against the rest.
inline double auc(const Eigen::MatrixXd& scores, const std::vector<std::string>& classes, const Rows& truth) {
  std::vector<double> areas;
  for (Index k = 0; const std::string& label : classes) areas.push_back(auc_of_class(scores.col(k++), label, truth));
  return mean_of_defined(areas);
}

struct ClassScore {
  Index rows = 0;
  double actual = 0;  ///< These three are weights.
  double predicted = 0;
  double right = 0;

  [[nodiscard]] double precision() const { return right / predicted; }
  [[nodiscard]] double recall() const { return right / actual; }
};

inline std::map<std::string, ClassScore> class_scores(const std::vector<std::string>& prediction, const Rows& truth) {
  const Eigen::VectorXd weights = truth.weights_or_ones();
  std::map<std::string, ClassScore> scores;
  for (std::size_t i = 0; i < prediction.size(); ++i) {
    const double weight = weights(static_cast<Index>(i));
    ClassScore& own = scores[truth.labels[i]];
    ++own.rows;
    own.actual += weight;
    own.right += prediction[i] == truth.labels[i] ? weight : 0;
    scores[prediction[i]].predicted += weight;
  }
  return scores;
}

inline Scores regression_scores(const Eigen::VectorXd& prediction, const Rows& truth) {
  const Eigen::ArrayXd weights = truth.weights_or_ones();
  const Eigen::ArrayXd errors = prediction - truth.y;
  const double own = root_mean_square(errors, weights);
  const double spread = root_mean_square(truth.y.array() - weighted_mean(truth.y, weights), weights);
  const bool varies = truth.y.maxCoeff() > truth.y.minCoeff();
  return {{"test_rmse", own},
          {"test_mae", weighted_mean(errors.abs(), weights)},
          {"test_r2", varies ? 1 - std::pow(own / spread, 2) : table::no_value}};
}

/// `scores` has a column for each class, and `prediction` is the best of each of its rows.
inline Scores classification_scores(const Eigen::MatrixXd& scores, const std::vector<std::string>& classes,
                                    const std::vector<std::string>& prediction, const Rows& truth) {
  std::vector<double> recalls;
  for (const auto& entry : class_scores(prediction, truth)) recalls.push_back(entry.second.recall());
  const bool mixed = std::ranges::adjacent_find(truth.labels, std::not_equal_to{}) != truth.labels.end();
  return {{"test_accuracy", weighted_mean(hits(prediction, truth.labels), truth.weights_or_ones())},
          {"test_balanced_accuracy", mixed ? mean_of_defined(recalls) : table::no_value},
          {"test_auc", auc(scores, classes, truth)}};
}

}  // namespace cli
