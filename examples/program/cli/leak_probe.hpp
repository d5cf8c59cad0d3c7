#pragma once

#include <qmcf/ensemble/fit_ensemble.hpp>
#include <qmcf/points/sample_rows.hpp>
#include "cli/dataset.hpp"
#include "cli/scores.hpp"

// Whether a score rests on a suspected entity. A small model is cross-validated on the same rows twice: with folds of
// random rows, and with folds of whole entities.
namespace cli {

/// The squared error of each of some training rows, in its fold. For classes it is Brier's score.
inline Eigen::ArrayXd probe_losses(const Dataset& data, const std::vector<Index>& chosen,
                                   const qmcf::SplitOptions& ties) {
  const Rows& rows = data.train;
  const qmcf::EnsembleOptions options{
      .members = 1, .features = 64, .seed = ties.seed, .categorical = data.encoding.categorical()};
  Eigen::ArrayXd losses(std::ssize(chosen));
  for (const qmcf::Split& split : qmcf::fold_splits(losses.size(), 3, ties)) {
    const auto [fitted, tested] = std::pair(gathered(chosen, split.train), gathered(chosen, split.test));
    const Eigen::MatrixXd x = rows.x(fitted, Eigen::indexing::all);
    const Eigen::MatrixXd x_new = rows.x(tested, Eigen::indexing::all);
    if (rows.labels.empty()) {
      const Eigen::VectorXd y = rows.y(fitted);
      losses(split.test) = (qmcf::fit_ensemble(x, y, options).predict(x_new).col(0) - rows.y(tested)).array().square();
      continue;
    }
    const auto classifier = qmcf::fit_ensemble_classifier(x, gathered(rows.labels, fitted), options);
    const Eigen::MatrixXd chances = classifier.predict_proba(x_new);
    losses(split.test) = 1 + chances.rowwise().squaredNorm().array() -
                         2 * chances_of_truth(chances, classifier.classes(), gathered(rows.labels, tested), 0);
  }
  return losses;
}

/// How many times as large the error is on new entities, if it is clearly larger.
inline std::optional<double> flattery(const Dataset& data, const std::vector<double>& entities, std::uint64_t seed) {
  constexpr std::size_t least_rows = 24;
  constexpr std::size_t most_rows = 1000;
  constexpr std::size_t enough_each = 20;
  constexpr double least_ratio = 1.5;  // Of the squared errors.
  constexpr double least_z_score = 2.5;
  std::vector<Index> shuffled = qmcf::sample_rows(std::ssize(entities), std::ssize(entities), seed);
  std::erase_if(shuffled, [&](Index row) { return std::isnan(entities.data()[row]); });
  const std::vector<std::vector<Index>> groups = grouped_by(entities, shuffled);
  std::vector<Index> chosen;
  for (std::size_t k = 0; k < groups.size() && chosen.size() < most_rows; ++k)
    std::copy_n(groups[k].begin(), std::min(groups[k].size(), std::max(enough_each, most_rows / groups.size())),
                std::back_inserter(chosen));
  if (chosen.size() < least_rows || groups.size() < 5) return std::nullopt;
  const Eigen::ArrayXd honest =
      probe_losses(data, chosen, {.groups = ids_of(gathered(entities, chosen)), .seed = seed});
  const Eigen::ArrayXd flattered = probe_losses(data, chosen, {.seed = seed});
  const Eigen::ArrayXd y = data.train.y;
  const double negligible = y.size() > 0 ? 1e-3 * (y - y.mean()).square().mean() : 0.01;
  const bool clear = honest.mean() > std::max(least_ratio * flattered.mean(), negligible) &&
                     z_score(honest.sqrt() - flattered.sqrt(), Eigen::ArrayXd::Ones(honest.size())) > least_z_score;
  return clear ? std::optional(std::sqrt(honest.mean() / flattered.mean())) : std::nullopt;
}

/// Of the first for which that holds.
inline void warn_of_entity(const Dataset& data, std::uint64_t seed, Report& report) {
  for (const Dependence& suspect : data.suspects) {
    const std::optional<double> ratio = suspect.is_time ? std::nullopt : flattery(data, suspect.values, seed);
    if (!ratio) continue;
    return report.warn(concat("the scores seem to rest on ", shown(suspect.name),
                              ": the same ones are fitted and tested, and on new ones a small model's error is ",
                              *ratio < 100 ? output::rounded(*ratio, 2) : "over 100",
                              " times as large; to score new ones, pass --group ", shown(suspect.name)));
  }
}

}  // namespace cli
