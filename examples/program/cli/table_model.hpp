#pragma once

#include <qmcf/ensemble/model.hpp>
#include <qmcf/transforms/quantiles.hpp>
#include <qmcf/tuning/classifier.hpp>
#include <variant>
#include "table/encoding.hpp"

namespace cli {

using QuickClassifier = qmcf::Classifier<std::string>;
using BestClassifier = qmcf::EnsembleClassifier<std::string>;

struct ColumnRelevance {
  const table::EncodedColumn* column;
  double share;  ///< Of all its inputs together.
};

/// What `fit --save` writes: a model, and how its inputs come from a table.
struct TableModel {
  table::Encoding encoding;
  std::variant<qmcf::AutoRidgeModel, QuickClassifier, qmcf::EnsembleModel, BestClassifier> model;

  [[nodiscard]] bool has_probabilities() const { return std::holds_alternative<BestClassifier>(model); }

  /// Calls `use` with the model, or with that inside the classifier.
  template <std::invocable<const qmcf::AutoRidgeModel&> Use>
  auto with_model(const Use& use) const {
    return std::visit(
        [&](const auto& own) {
          if constexpr (requires { own.classes(); }) {
            return use(own.model());
          } else {
            return use(own);
          }
        },
        model);
  }

  /// A column of predictions, or one of scores for each class. Those of an ensemble are probabilities.
  [[nodiscard]] Eigen::MatrixXd scores(const Eigen::MatrixXd& x) const {
    return with_model([&](const auto& own) -> Eigen::MatrixXd { return own.predict(x); });
  }

  [[nodiscard]] std::vector<std::string> labels(const Eigen::MatrixXd& scores) const {
    std::vector<std::string> result;
    for (qmcf::Index i = 0, best = 0; i < scores.rows(); ++i) {
      scores.row(i).maxCoeff(&best);
      result.push_back(encoding.target.levels.at(static_cast<std::size_t>(best)));
    }
    return result;
  }

  /// For regression.
  [[nodiscard]] qmcf::Interval interval(const Eigen::MatrixXd& x, double level) const {
    if (const auto* const best = std::get_if<qmcf::EnsembleModel>(&model)) return best->predict_interval(x, level);
    return {quantile(x, (1 - level) / 2), quantile(x, (1 + level) / 2)};
  }

  [[nodiscard]] Eigen::VectorXd quantile(const Eigen::MatrixXd& x, double probability) const {
    const auto* const quick = std::get_if<qmcf::AutoRidgeModel>(&model);
    if (quick == nullptr) return std::get<qmcf::EnsembleModel>(model).predict_quantile(x, probability).col(0);
    return (quick->predict(x) + qmcf::NormalQuantile{}(probability)*quick->predict_std(x)).col(0);
  }

  /// For an ensemble, those of the normal laws whose 90% intervals are as wide as its own.
  [[nodiscard]] Eigen::VectorXd deviations(const Eigen::MatrixXd& x) const {
    if (const auto* const quick = std::get_if<qmcf::AutoRidgeModel>(&model)) return quick->predict_std(x).col(0);
    const auto [lower, upper] = interval(x, 0.9);
    return (upper - lower).col(0) / 2 / qmcf::NormalQuantile{}(0.95);
  }

  [[nodiscard]] qmcf::Index capped_targets() const {
    const auto* const quick = std::get_if<qmcf::AutoRidgeModel>(&model);
    return encoding.classify  ? 0
           : quick != nullptr ? quick->capped_targets()
                              : std::get<qmcf::EnsembleModel>(model).capped_targets();
  }

  [[nodiscard]] Eigen::VectorXd relevance() const {
    return with_model([](const auto& own) -> Eigen::VectorXd {
      if constexpr (requires { own.choice(); }) {
        return own.choice().relevance;
      } else {
        return own.relevance();
      }
    });
  }

  /// The most relevant first.
  [[nodiscard]] std::vector<ColumnRelevance> columns_by_relevance() const {
    const Eigen::VectorXd shares = relevance();
    std::vector<ColumnRelevance> columns;
    for (qmcf::Index first = 0; const table::EncodedColumn& input : encoding.inputs)
      columns.push_back({&input, shares.segment(std::exchange(first, first + input.width()), input.width()).sum()});
    std::ranges::stable_sort(columns, [](const auto& a, const auto& b) { return a.share > b.share; });
    return columns;
  }
};

}  // namespace cli
