#pragma once

#include <qmcf/discrepancy/detail/frequency_steps.hpp>
#include <qmcf/discrepancy/greedy.hpp>

namespace qmcf::detail {

template <Real T>
OptimizeResult place_in_turn(const AnyDiscrepancy& discrepancy, const Matrix<T>& w, const OptimizeOptions& options,
                             Directions& directions) {
  OptimizeResult result = discrepancy.starting_point("optimize_greedy", w, options);
  FrequencySteps<T> steps{{}, discrepancy.step_basis()};
  Matrix<T> placed = w;
  for (Index l = 0; l < w.rows() && result.status != Status::cancelled; ++l) {
    steps.start = w.row(l);
    discrepancy.with_cost_of_adding(placed.topRows(l), [&](AnyDiscrepancy::Cost cost) {
      const auto objective = [&](const Vector<T>& x, Vector<T>& gradient) {
        const ValueAndGradient e = cost(steps.frequencies(x));
        gradient = steps.gradient(e.gradient);
        return e.value;
      };
      // One frequency's share of the cost is about s E.
      const double tolerance = options.tolerance * static_cast<double>(w.rows()) * result.discrepancy;
      const Iterate end =
          minimise(objective, Vector<T>::Zero(steps.size()), {options.max_iterations, tolerance}, directions);
      placed.row(l) = steps.frequencies(end.x);
    });
    result.iterations = l + 1;
    if (!may_continue(options.progress, {"greedy", l + 1, w.rows()})) result.status = Status::cancelled;
  }
  if (!discrepancy.keep_if_better(result, placed, result.weights) && result.status != Status::cancelled)
    result.status = Status::stalled;
  return result;
}

#ifdef QMCF_SEPARATE_COMPILATION
template OptimizeResult place_in_turn(const AnyDiscrepancy& discrepancy, const Eigen::MatrixXd& w,
                                      const OptimizeOptions& options, Directions& directions);
#endif

}  // namespace qmcf::detail
