#pragma once

#include <qmcf/discrepancy/detail/frequency_steps.hpp>
#include <qmcf/discrepancy/global.hpp>

namespace qmcf::detail {

template <Real T>
OptimizeResult move_all(const AnyDiscrepancy& discrepancy, const Matrix<T>& w, const OptimizeOptions& options,
                        Directions& directions) {
  OptimizeResult result = discrepancy.starting_point("optimize_global", w, options);
  if (result.discrepancy <= 0) return result;
  const FrequencySteps<T> steps{w, discrepancy.step_basis()};
  const auto log_discrepancy = [&](const Vector<T>& x, Vector<T>& gradient) {
    const ValueAndGradient e = discrepancy.value_and_gradient(steps.frequencies(x), result.weights);
    if (e.value <= 0) return infeasible;
    gradient = steps.gradient(e.gradient) / e.value;
    return std::log(e.value);
  };
  const auto proceed = [&](const Iterate& now) {
    return may_continue(options.progress, {"global", now.iterations, options.max_iterations, std::exp(now.value)});
  };
  const Iterate end = minimise(log_discrepancy, Vector<T>::Zero(steps.size()),
                               {options.max_iterations, options.tolerance, 1, proceed}, directions);
  result.iterations = end.iterations;
  result.status = end.status;
  discrepancy.keep_if_better(result, steps.frequencies(end.x), result.weights);
  return result;
}

#ifdef QMCF_SEPARATE_COMPILATION
template OptimizeResult move_all(const AnyDiscrepancy& discrepancy, const Eigen::MatrixXd& w,
                                 const OptimizeOptions& options, Directions& directions);
#endif

}  // namespace qmcf::detail
