#pragma once

#include <qmcf/detail/optimise/non_negative.hpp>
#include <qmcf/discrepancy/weights.hpp>

namespace qmcf::detail {

template <Real T>
OptimizeResult reweigh(const AnyDiscrepancy& discrepancy, const Matrix<T>& w, const OptimizeOptions& options) {
  OptimizeResult result = discrepancy.starting_point("optimize_weights", w, options);
  const QuadraticForm form = discrepancy.quadratic_form(w);
  const double scale = std::max(form.linear.cwiseAbs().maxCoeff(), 1e-150);  // In a wide box all of v is tiny.
  NonNegativeQuadratic<T> problem{form.quadratic, form.linear / scale};

  result.status = Status::iteration_limit;
  while (result.status == Status::iteration_limit && result.iterations < options.max_iterations) {
    if (!problem.step()) result.status = Status::stalled;
    const double gain = problem.x.dot(problem.v - problem.half_gradient());
    const double value = form.constant - scale * scale * gain;
    if (problem.gap() <= 1e-2 * options.tolerance * std::min(value / scale / scale, 1.0) + 1e-18)
      result.status = Status::converged;
    if (!may_continue(options.progress, {"weights", ++result.iterations, options.max_iterations, value}))
      result.status = Status::cancelled;
  }
  discrepancy.keep_if_better(result, w, scale * problem.x);
  discrepancy.keep_if_better(result, w, scale * problem.on_bounds());
  return result;
}

#ifdef QMCF_SEPARATE_COMPILATION
template OptimizeResult reweigh(const AnyDiscrepancy& discrepancy, const Eigen::MatrixXd& w,
                                const OptimizeOptions& options);
#endif

}  // namespace qmcf::detail
