#pragma once

#include <qmcf/tuning/detail/metric_search.hpp>
#include <qmcf/tuning/metric.hpp>

namespace qmcf::detail {

// All stages but the last use at most this many features and rows, which is several times cheaper and enough to set a
// few parameters per input. The scan only has to find the right valley, and takes fewer rows still.
inline constexpr Index early_features = 256;
inline constexpr Index early_rows = 4096;
inline constexpr Index scan_rows = 2500;

// Each stage's steps. A group takes its longest in the stage that frees it, and shorter ones once it is nearly right.
inline constexpr PerGroup single_steps{.noise = 1, .bandwidth = 0.5};
inline constexpr PerGroup diagonal_steps{
    .noise = 1, .bandwidth = 0.5, .spectrum = 0.1, .scales = 1, .bends = 0.5, .kinks = 0.5};
inline constexpr PerGroup full_steps{
    .noise = 1, .bandwidth = 0.3, .spectrum = 0.1, .scales = 0.5, .bends = 0.3, .kinks = 0.5, .mixing = 0.2};
inline constexpr PerGroup free_steps{.noise = 0.3,
                                     .bandwidth = 0.1,
                                     .spectrum = 0.1,
                                     .scales = 0.1,
                                     .bends = 0.1,
                                     .kinks = 0.5,
                                     .mixing = 0.05,
                                     .moves = 1,
                                     .weights = 1};

inline constexpr Index single_iterations = 4;  // Two parameters, from the scan's best.
inline constexpr Index metric_iterations = 20;
inline constexpr Index polish_iterations = 8;  // After the held-out rows have joined.

/// An iteration costs features^2 a row, so wide maps get fewer. Many rows can use more before they overfit.
constexpr Index free_iterations(Index features, Index rows) {
  constexpr Index budget = metric_iterations * 1024;
  constexpr Index ample_rows = 10000;
  return std::clamp<Index>(budget / features, metric_iterations / 2, rows < ample_rows ? metric_iterations : 26);
}

// Frequencies find their way down more easily than up, so the free stage starts twice as high, with twelve times the
// penalty. Both are logarithms.
inline constexpr double free_bandwidth_boost = 0.7;
inline constexpr double free_noise_boost = 2.5;

/// One stage for each kind of metric.
inline std::array<Stage, 4> plan_stages(Index features, Index rows) {
  const Index small = std::min(features, early_features);
  const Index few = std::min(rows, early_rows);
  return {{{"single", small, few, single_iterations, single_steps},
           {"diagonal", small, few, metric_iterations, diagonal_steps},
           {"full", small, few, metric_iterations, full_steps},
           {"free", features, rows, free_iterations(features, rows), free_steps, true}}};
}

/// By how many standard errors of the held-out loss a kind must beat the best before it. A diagonal metric stays unless
/// there is evidence against it. With few rows a richer one needs some in its favour, and the free one more, as it
/// picks its iterate by the same rows.
constexpr double lead_needed(Metric metric, Index rows) {
  if (metric == Metric::diagonal) return -1;
  if (rows >= many_rows) return 0;
  return metric == Metric::full ? 1 : 2;
}

template <Real T>
struct Climb {
  Candidate<T> best;
  Metric metric = Metric::single;
  std::vector<double> losses{};
};

/// Tries each kind of metric from the best so far.
template <Real Slope, Real T>
Climb<T> climb_metrics(const KernelFamily<T>& family, MetricSearch<Slope, T>& search,
                       const std::array<Stage, 4>& stages, Index rows, Metric highest) {
  std::optional<Candidate<T>> first =
      search.run(stages[0], search.scan(stages[0].features, std::min(stages[0].rows, scan_rows)));
  if (!first) fail("learn_metric", "the marginal likelihood cannot be computed for this data");
  Climb<T> climb{std::move(*first)};
  climb.losses.push_back(climb.best.losses.sum());

  for (std::size_t k = 1; k <= static_cast<std::size_t>(highest); ++k) {
    const auto metric = static_cast<Metric>(k);
    Vector<T> start = climb.best.parameters;
    if (metric == Metric::free) {
      // The rival gets the same rows and features.
      family.part(start, Group::noise)(0) +=
          std::log(static_cast<double>(climb.best.rows) / static_cast<double>(stages[k].rows));
      Vector<T> unused;
      search.evaluate(start, stages[k].features, stages[k].rows, unused, climb.best);
      family.part(start, Group::bandwidth)(0) += free_bandwidth_boost;
      family.part(start, Group::noise)(0) += free_noise_boost;
    }
    std::optional<Candidate<T>> next = search.run(stages[k], start);
    if (!next) break;
    climb.losses.push_back(next->losses.sum());
    if (next->lead_over(climb.best) > lead_needed(metric, rows)) {
      climb.best = std::move(*next);
      climb.metric = metric;
    }
  }

  if (rows < many_rows &&
      climb.metric < Metric::full) {  // Too few parameters to overfit, so the held-out rows can now help.
    Stage last = stages[static_cast<std::size_t>(climb.metric)];
    last.rows = rows;
    last.features = std::min(stages.back().features, 2 * early_features);
    last.iterations = polish_iterations;
    climb.best = search.run(last, climb.best.parameters).value_or(climb.best);
  }
  return climb;
}

}  // namespace qmcf::detail
