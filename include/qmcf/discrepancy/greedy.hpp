#pragma once

#include <qmcf/discrepancy/global.hpp>

namespace qmcf {

/// Builds a sequence one frequency at a time, each minimising E of the set so far, so every prefix is good too.
/// Row l of `w` is where the search for frequency l starts. `iterations` counts the frequencies placed.
template <DescentMethod Method = Lbfgs, Discrepancy D>
[[nodiscard]] OptimizeResult optimize_greedy(const D& discrepancy, const Eigen::MatrixXd& w,
                                             const OptimizeOptions& options = {}, const Method& method = {}) {
  OptimizeResult result = detail::starting_point("optimize_greedy", discrepancy, w, options);
  detail::FrequencySteps<detail::Deferred<double, D>> steps{{}, discrepancy.step_basis()};
  detail::DeferredMatrix<D> placed = w;
  detail::DirectionsOf directions(method);
  for (Index l = 0; l < w.rows() && result.status != Status::cancelled; ++l) {
    steps.start = w.row(l);
    const auto cost = discrepancy.cost_of_adding(placed.topRows(l));
    const auto objective = [&](const Eigen::VectorXd& x, Eigen::VectorXd& gradient) {
      const ValueAndGradient e = cost(steps.frequencies(x));
      gradient = steps.gradient(e.gradient);
      return e.value;
    };
    // One frequency's share of the cost is about s E.
    const double tolerance = options.tolerance * static_cast<double>(w.rows()) * result.discrepancy;
    const detail::Iterate end = detail::minimise(objective, Eigen::VectorXd::Zero(steps.size()),
                                                 {options.max_iterations, tolerance}, directions);
    placed.row(l) = steps.frequencies(end.x);
    result.iterations = l + 1;
    if (!detail::may_continue(options.progress, {"greedy", l + 1, w.rows()})) result.status = Status::cancelled;
  }
  if (!detail::keep_if_better(discrepancy, result, placed, result.weights) && result.status != Status::cancelled)
    result.status = Status::stalled;
  return result;
}

}  // namespace qmcf
