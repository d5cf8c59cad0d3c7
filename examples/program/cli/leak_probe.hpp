#pragma once

#include <qmcf/ensemble/fit_ensemble.hpp>
#include <qmcf/points/sample_rows.hpp>
#include "cli/dataset.hpp"
#include "cli/scores.hpp"

// Whether a score rests on a suspected dependence. Two small models are tested on the same rows, and only one of them
// has seen other rows of the same entities, or of the same days.
namespace cli {

struct Probe {
  static constexpr std::size_t most_rows = 2000;

  std::vector<Index> apart{};  ///< Places among the training rows.
  std::vector<Index> near_by{};
  std::vector<Index> tested{};

  /// A held-out row is tested, or may be seen by one of the models, in turn.
  void hold_out(Index row) { (tested.size() > near_by.size() ? near_by : tested).push_back(row); }
};

/// Holds out a third of the entities, another in each of three turns.
inline Probe entity_probe(const std::vector<double>& values, std::size_t turn, std::uint64_t seed) {
  constexpr std::size_t enough_each = 20;
  std::vector<Index> shuffled = qmcf::sample_rows(std::ssize(values), std::ssize(values), seed);
  std::erase_if(shuffled, [&](Index row) { return std::isnan(values[static_cast<std::size_t>(row)]); });
  std::vector<std::vector<Index>> groups = grouped_by(values, shuffled);
  Probe probe;
  for (std::size_t k = 0, rows = 0; k < groups.size() && rows < Probe::most_rows; rows += groups[k++].size()) {
    groups[k].resize(std::min(groups[k].size(), std::max(enough_each, Probe::most_rows / groups.size())));
    for (const Index row : groups[k]) k % 3 == turn ? probe.hold_out(row) : probe.apart.push_back(row);
  }
  return probe;
}

/// Holds out the latest quarter, and in each further turn that of the rows before it. This is a rolling origin: a
/// series may happen to stand still after any one. Of a long series it takes evenly spread stretches, in which
/// neighbours stay neighbours.
inline Probe time_probe(const std::vector<double>& values, std::size_t turn) {
  constexpr std::size_t stretch = 50;
  std::vector<std::pair<double, Index>> sorted;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (!std::isnan(values[i])) sorted.emplace_back(values[i], static_cast<Index>(i));
  }
  std::sort(sorted.begin(), sorted.end());
  const auto origin = [&] {
    return std::lower_bound(sorted.begin(), sorted.end(), std::pair(sorted[3 * sorted.size() / 4].first, Index{0}));
  };
  for (; turn > 0 && !sorted.empty(); --turn) sorted.erase(origin(), sorted.end());
  if (sorted.empty()) return {};
  const auto first_held = static_cast<std::size_t>(origin() - sorted.begin());
  Probe probe;
  const std::size_t stride = 1 + sorted.size() / Probe::most_rows;
  for (std::size_t i = 0; i < sorted.size(); ++i) {
    if (i / stretch % stride != 0) continue;
    i >= first_held ? probe.hold_out(sorted[i].second) : probe.apart.push_back(sorted[i].second);
  }
  return probe;
}

/// The squared error of each tested row. For classes it is that of the probabilities, Brier's score.
inline Eigen::ArrayXd probe_losses(const Dataset& data, const std::vector<Index>& fitted,
                                   const std::vector<Index>& tested, std::uint64_t seed) {
  const Rows& rows = data.train;
  const qmcf::EnsembleOptions options{
      .members = 1, .features = 64, .seed = seed, .categorical = data.encoding.categorical()};
  const Eigen::MatrixXd x = rows.x(fitted, Eigen::indexing::all);
  const Eigen::MatrixXd x_new = rows.x(tested, Eigen::indexing::all);
  if (rows.labels.empty()) {
    const Eigen::VectorXd y = rows.y(fitted);
    return (qmcf::fit_ensemble(x, y, options).predict(x_new).col(0) - rows.y(tested)).array().square();
  }
  const auto classifier = qmcf::fit_ensemble_classifier(x, gathered(rows.labels, fitted), options);
  const Eigen::MatrixXd chances = classifier.predict_proba(x_new);
  return 1 + chances.rowwise().squaredNorm().array() -
         2 * chances_of_truth(chances, classifier.classes(), gathered(rows.labels, tested), 0);
}

/// How many times as large the error is without the dependence, if it is clearly larger.
inline std::optional<double> flattery(const Dataset& data, const Dependence& suspect, std::uint64_t seed) {
  constexpr std::size_t least_rows = 8;
  constexpr std::size_t enough_tested = 150;
  constexpr double least_ratio = 1.5;  // Of the squared errors.
  constexpr double least_z_score = 2.5;
  constexpr double least_share = 1e-3;  // Of the target's variance.
  constexpr double least_brier = 0.01;
  std::array<std::vector<double>, 2> losses;
  for (std::size_t turn = 0; turn < 3 && losses[0].size() < enough_tested; ++turn) {
    const Probe probe = suspect.is_time ? time_probe(suspect.values, turn) : entity_probe(suspect.values, turn, seed);
    const Index kept = std::ssize(probe.apart) - std::ssize(probe.near_by);
    if (probe.near_by.empty() || kept < 0 || probe.apart.size() < least_rows) continue;
    // Both models get equally many rows.
    std::vector<Index> mixed = gathered(probe.apart, qmcf::sample_rows(std::ssize(probe.apart), kept, seed));
    mixed.insert(mixed.end(), probe.near_by.begin(), probe.near_by.end());
    for (const double loss : probe_losses(data, probe.apart, probe.tested, seed)) losses[0].push_back(loss);
    for (const double loss : probe_losses(data, mixed, probe.tested, seed)) losses[1].push_back(loss);
  }
  if (losses[0].size() < least_rows) return std::nullopt;
  const Eigen::ArrayXd honest = as_vector(losses[0]);
  const Eigen::ArrayXd flattered = as_vector(losses[1]);
  const Rows& rows = data.train;
  const double least_loss =
      rows.labels.empty() ? least_share * (rows.y.array() - rows.y.mean()).square().mean() : least_brier;
  const bool clear = honest.mean() > std::max(least_ratio * flattered.mean(), least_loss) &&
                     z_score(honest.sqrt() - flattered.sqrt(), Eigen::ArrayXd::Ones(honest.size())) > least_z_score;
  return clear ? std::optional(std::sqrt(honest.mean() / flattered.mean())) : std::nullopt;
}

/// Warns of at most one entity and one time.
inline void warn_of_dependence(const Dataset& data, std::uint64_t seed, Report& report) {
  std::set<bool> warned;
  for (const Dependence& suspect : data.suspects) {
    const std::optional<double> ratio = warned.contains(suspect.is_time) ? std::nullopt : flattery(data, suspect, seed);
    if (!ratio) continue;
    warned.insert(suspect.is_time);
    const std::string name = shown(suspect.name);
    const std::string size = *ratio < 100 ? output::rounded(*ratio, 2) : "over 100";
    report.warn(suspect.is_time
                    ? concat("the scores seem to rest on time: test rows lie between training rows in ", name,
                             ", and on later rows a small model's error is ", size,
                             " times as large; to score a forecast, pass --time ", name)
                    : concat("the scores seem to rest on ", name,
                             ": the same ones are fitted and tested, and on new ones a small model's error is ", size,
                             " times as large; to score new ones, pass --group ", name));
  }
}

}  // namespace cli
