#pragma once

#include <qmcf/tuning/metric_search.hpp>

namespace qmcf {

/// How much of the kernel is learned. Each kind includes those before it.
enum class Metric {
  single,    ///< One bandwidth.
  diagonal,  ///< A scale and a warp for each input, and the shape of the spectrum.
  full,      ///< A matrix that mixes the inputs.
  free,      ///< Each frequency and its weight.
};

constexpr std::string_view to_string(Metric metric) {
  constexpr std::array<std::string_view, 4> names{"single", "diagonal", "full", "free"};
  return names.at(static_cast<std::size_t>(metric));
}

struct AutoOptions {
  Index features = 512;
  std::uint64_t seed = 0;
  Metric max_metric = Metric::free;  ///< A richer kind is kept only if held-out rows speak for it.
  Index max_rows = 32768;            ///< The kernel is learned on a sample of this many rows, which bounds the cost.
  ProgressCallback progress{};       ///< Cancelling throws `Cancelled`.
};

/// Features for raw inputs x are map.transform(scaling.transform(x)).
struct LearnedMetric {
  InputScaling scaling;
  FourierMap<> map;
  Metric metric = Metric::single;
  double lambda = 0;  ///< For a fit to all the rows.

  /// For each kind tried, in order, the RMSE on held-out rows in standard deviations of y. Empty below 30 rows.
  Eigen::VectorXd held_out_errors{};
};

namespace detail {

struct LearnedKernel {
  LearnedMetric metric;
  double weight_scale;       ///< Makes the given weights add up to the number of distinct rows.
  Eigen::VectorXd optimism;  ///< See Candidate. Ones, unless the kernel has parameters enough to overfit.
  WeightedRows sample;       ///< Some of the given rows, in random order.
};

inline void check_auto_options(std::string_view where, const AutoOptions& options, Index rows, Index inputs) {
  check_range(where, "features", options.features, 2, limits::direct_order);
  check_even(where, options.features);
  check_range(where, "max_metric", static_cast<Index>(options.max_metric), 0, 3);
  check_range(where, "max_rows", options.max_rows, 2, Index{1} << 24);
  check_range(where, "x.rows()", rows, 1);
  check_range(where, "x.cols()", inputs, 1, 2048);
}

template <Real T>
void standardise(Matrix<T>& y, const Vector<T>& weights) {
  for (Index j = 0; j < y.cols(); ++j) {
    y.col(j).array() -= T{y(0, j)};  // Makes a constant output exactly zero.
    y.col(j).array() -= y.col(j).dot(weights) / weights.sum();
    const T deviation = y.col(j).cwiseProduct(weights.cwiseSqrt()).norm() / std::sqrt(weights.sum());
    if (deviation > 0) y.col(j) /= deviation;
  }
}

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

template <Real U>
LearnedKernel learn_kernel(std::string_view where, const DenseView<U>& x, const Targets& targets,
                           const AutoOptions& options) {
  using Double = std::common_type_t<U, double>;
  using Single = std::conditional_t<std::is_void_v<U>, double, float>;  // Dependent, so compiled only where used.
  if (const double largest = check_finite(where, "x", x); largest > 1e300)
    refuse(where, "x has an entry of size ", largest, "; the limit is 1e300");
  targets.check_summable<double>(where);
  check_has_rows(where, targets.total_weight());
  TrainingSample sample(x, targets, options.max_rows, options.seed);
  const Index n = sample.rows();
  const Index held = n < 30 ? 0 : n - sample.split_near(n - std::min<Index>(n / (n < 3000 ? 5 : 8), 3000));
  WeightedRows raw = sample.middle(0, std::min<Index>(n, 4096));

  std::vector<WarpFamily<Double>> warp_families;
  for (Index j = 0; j < x.cols(); ++j) warp_families.emplace_back(sample.x.col(j));
  const KernelFamily<Double> family(std::move(warp_families), options.features / 2, options.seed);
  family.locate(sample.x);
  standardise<Double>(sample.y, sample.weights);

  const std::array<Stage, 4> stages = plan_stages(options.features, n - held);
  Index done = 0;
  Index total = MetricSearch<Single>::scan_steps + 8;
  for (const Stage& stage : stages) total += stage.iterations;
  MetricSearch<Single> search(family, sample, n - held, [&](std::string_view stage, double value) {
    report(where, options.progress, {stage, ++done, total, value});
  });
  const Climb climb = climb_metrics(family, search, stages, n, held > 0 ? options.max_metric : Metric::single);

  const Eigen::VectorXd& parameters = climb.best.parameters;
  std::vector<Warp> warps = family.warps(parameters);
  for (Warp& warp : warps) warp = with_margins(warp);
  // The penalty, lambda times the rows, is what stays the same as rows are added.
  const double lambda =
      family.lambda(parameters) * static_cast<double>(climb.best.rows) / (targets.total_weight() * sample.weight_scale);
  const Eigen::Map<const Eigen::VectorXd> losses(climb.losses.data(), held > 0 ? std::ssize(climb.losses) : 0);
  return {
      {InputScaling(std::move(warps)), family.map(parameters, options.features / 2), climb.metric,
       std::max(lambda, family.least_lambda),
       (losses / (sample.weights.tail(held).sum() * static_cast<double>(sample.y.cols()))).cwiseSqrt()},
      sample.weight_scale,
      climb.metric >= Metric::full ? climb.best.optimism.cwiseMax(1).eval() : Eigen::VectorXd::Ones(sample.y.cols()),
      std::move(raw)};
}

}  // namespace detail

/// Learns a scaling of the inputs and a Fourier map by marginal likelihood. Only the ratios of the weights matter.
template <DenseRows X, DenseRows Y, detail::SampleWeights W>
[[nodiscard]] LearnedMetric learn_metric(const X& x, const Y& y, const W& weights, const AutoOptions& options = {}) {
  constexpr std::string_view where = "learn_metric";
  detail::check_auto_options(where, options, x.rows(), x.cols());
  return detail::learn_kernel(where, detail::view_of(detail::stored(x)), detail::Targets(where, x.rows(), y, weights),
                              options)
      .metric;
}

template <DenseRows X, DenseRows Y>
[[nodiscard]] LearnedMetric learn_metric(const X& x, const Y& y, const AutoOptions& options = {}) {
  return learn_metric(x, y, detail::Unweighted{}, options);
}

}  // namespace qmcf
