#pragma once

#include <qmcf/tuning/detail/metric_stages.hpp>
#include <qmcf/tuning/learn_metric.hpp>

namespace qmcf::detail {

QMCF_INLINE void check_auto_options(std::string_view where, const AutoOptions& options, Index rows, Index inputs) {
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

template <Real U, Real T>
LearnedKernel learn_kernel(std::string_view where, const DenseView<U>& x, const Targets& targets,
                           const AutoOptions& options) {
  if (const double largest = check_finite(where, "x", x); largest > 1e300)
    refuse(where, "x has an entry of size ", largest, "; the limit is 1e300");
  targets.check_summable<double>(where);
  check_has_rows(where, targets.total_weight());
  TrainingSample sample(x, targets, options.max_rows, options.seed);
  const Index n = sample.rows();
  const Index held = n < 30 ? 0 : n - sample.split_near(n - std::min<Index>(n / (n < 3000 ? 5 : 8), 3000));
  WeightedRows raw = sample.middle(0, std::min<Index>(n, 4096));

  std::vector<WarpFamily<T>> warp_families;
  for (Index j = 0; j < x.cols(); ++j) warp_families.emplace_back(sample.x.col(j));
  const KernelFamily<T> family(std::move(warp_families), options.features / 2, options.seed);
  family.locate(sample.x);
  standardise<T>(sample.y, sample.weights);

  const std::array<Stage, 4> stages = plan_stages(options.features, n - held);
  Index done = 0;
  Index total = MetricSearch<float, T>::scan_steps + polish_iterations;
  for (const Stage& stage : stages) total += stage.iterations;
  MetricSearch<float, T> search(family, sample, n - held, [&](std::string_view stage, double value) {
    report(where, options.progress, {stage, ++done, total, value});
  });
  const Climb<T> climb = climb_metrics(family, search, stages, n, held > 0 ? options.max_metric : Metric::single);

  const Vector<T>& parameters = climb.best.parameters;
  std::vector<Warp> warps = family.warps(parameters);
  for (Warp& warp : warps) warp = with_margins(warp);
  // The penalty, lambda times the rows, is what stays the same as rows are added.
  const double lambda =
      family.lambda(parameters) * static_cast<double>(climb.best.rows) / (targets.total_weight() * sample.weight_scale);
  const Eigen::Map<const Vector<T>> losses(climb.losses.data(), held > 0 ? std::ssize(climb.losses) : 0);
  return {
      {InputScaling(std::move(warps)), family.map(parameters, options.features / 2), climb.metric,
       std::max(lambda, family.least_lambda),
       (losses / (sample.weights.tail(held).sum() * static_cast<double>(sample.y.cols()))).cwiseSqrt()},
      sample.weight_scale,
      climb.metric >= Metric::full ? climb.best.optimism.cwiseMax(1).eval() : Eigen::VectorXd::Ones(sample.y.cols()),
      std::move(raw)};
}

#ifdef QMCF_SEPARATE_COMPILATION
template LearnedKernel learn_kernel(std::string_view, const DenseView<float>&, const Targets&, const AutoOptions&);
template LearnedKernel learn_kernel(std::string_view, const DenseView<double>&, const Targets&, const AutoOptions&);
#endif

}  // namespace qmcf::detail
