#pragma once

#include <qmcf/tuning/detail/metric_search.hpp>
#include <qmcf/tuning/metric.hpp>

namespace qmcf::detail {

/// One stage for each kind of metric. All but the last use few rows and features, which is several times cheaper.
inline std::array<Stage, 4> plan_stages(Index features, Index rows) {
  const Index small = std::min<Index>(features, 256);
  const Index few = std::min<Index>(rows, 4096);
  return {{{"single", small, few, 4, {.noise = 1, .bandwidth = 0.5}},
           {"diagonal",
            small,
            few,
            20,
            {.noise = 1, .bandwidth = 0.5, .spectrum = 0.1, .scales = 1, .bends = 0.5, .kinks = 0.5}},
           {"full",
            small,
            few,
            20,
            {.noise = 1, .bandwidth = 0.3, .spectrum = 0.1, .scales = 0.5, .bends = 0.3, .kinks = 0.5, .mixing = 0.2}},
           {"free",
            features,
            rows,
            std::clamp<Index>(20 * 1024 / features, 10, rows < 10000 ? 20 : 26),
            {.noise = 0.3,
             .bandwidth = 0.1,
             .spectrum = 0.1,
             .scales = 0.1,
             .bends = 0.1,
             .kinks = 0.5,
             .mixing = 0.05,
             .moves = 1,
             .weights = 1},
            true}}};
}

struct Climb {
  Candidate best;
  Metric metric = Metric::single;
  std::vector<double> losses{};
};

/// Tries each kind of metric from the best so far. Evidence is counted in standard errors of the held-out loss: a
/// diagonal metric stays unless there is some against it, and with few rows a richer one needs some in its favour.
template <class Family, class Search>
Climb climb_metrics(const Family& family, Search& search, const std::array<Stage, 4>& stages, Index rows,
                    Metric highest) {
  const bool few_rows = rows < 3000;
  // The free stage needs more, as it picks its iterate by the same held-out rows.
  const std::array<double, 4> lead_needed{0, -1, few_rows ? 1.0 : 0.0, few_rows ? 2.0 : 0.0};
  std::optional<Candidate> first =
      search.run(stages[0], search.scan(stages[0].features, std::min<Index>(stages[0].rows, 2500)));
  if (!first) fail("learn_metric", "the marginal likelihood cannot be computed for this data");
  Climb climb{std::move(*first)};
  climb.losses.push_back(climb.best.losses.sum());

  for (std::size_t k = 1; k <= static_cast<std::size_t>(highest); ++k) {
    const auto metric = static_cast<Metric>(k);
    Eigen::VectorXd start = climb.best.parameters;
    if (metric == Metric::free) {
      // The rival gets the same rows and features.
      family.part(start, Group::noise)(0) +=
          std::log(static_cast<double>(climb.best.rows) / static_cast<double>(stages[k].rows));
      Eigen::VectorXd unused;
      search.evaluate(start, stages[k].features, stages[k].rows, unused, climb.best);
      // Frequencies find their way down more easily than up, so they start twice as high, with more of a penalty.
      family.part(start, Group::bandwidth)(0) += 0.7;
      family.part(start, Group::noise)(0) += 2.5;
    }
    std::optional<Candidate> next = search.run(stages[k], start);
    if (!next) break;
    climb.losses.push_back(next->losses.sum());
    if (next->lead_over(climb.best) > lead_needed[k]) {
      climb.best = std::move(*next);
      climb.metric = metric;
    }
  }

  if (few_rows && climb.metric < Metric::full) {  // Too few parameters to overfit, so the held-out rows can now help.
    Stage last = stages[static_cast<std::size_t>(climb.metric)];
    last.rows = rows;
    last.features = std::min<Index>(stages.back().features, 512);
    last.iterations = 8;
    climb.best = search.run(last, climb.best.parameters).value_or(climb.best);
  }
  return climb;
}

}  // namespace qmcf::detail
