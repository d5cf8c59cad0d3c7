#pragma once

#include <qmcf/features/fourier_map.hpp>
#include <qmcf/ridge/detail/targets.hpp>
#include <qmcf/tuning/detail/weighted_rows.hpp>
#include <qmcf/tuning/input_scaling.hpp>
#include <qmcf/tuning/metric.hpp>

namespace qmcf {

struct AutoOptions {
  Index features = 512;
  Metric max_metric = Metric::free;  ///< A richer kind is kept only if held-out rows speak for it.
  Index max_rows = 32768;            ///< The kernel is learned on a sample of this many rows, which bounds the cost.
  std::uint64_t seed = 0;
  ProgressCallback progress{};  ///< Cancelling throws `Cancelled`.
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

void check_auto_options(std::string_view where, const AutoOptions& options, Index rows, Index inputs);

template <Real U, Real T = double>
LearnedKernel learn_kernel(std::string_view where, const DenseView<U>& x, const Targets& targets,
                           const AutoOptions& options);

}  // namespace detail

/// Learns a scaling of the inputs and a Fourier map by marginal likelihood. Only the ratios of the weights matter.
///
/// This is the first step of `auto_ridge`, and has its arguments and errors and nearly all of its cost.
template <DenseRows X, DenseRows Y, detail::SampleWeights W>
[[nodiscard]] LearnedMetric learn_metric(const X& x, const Y& y, const W& weights, const AutoOptions& options = {}) {
  constexpr std::string_view where = "learn_metric";
  detail::check_auto_options(where, options, x.rows(), x.cols());
  return detail::learn_kernel(where, detail::view_of(detail::stored(x)), detail::Targets(where, x.rows(), y, weights),
                              options)
      .metric;
}

/// The same with equal weights.
template <DenseRows X, DenseRows Y>
[[nodiscard]] LearnedMetric learn_metric(const X& x, const Y& y, const AutoOptions& options = {}) {
  return learn_metric(x, y, detail::Unweighted{}, options);
}

}  // namespace qmcf

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/tuning/learn_metric.ipp>
#endif
