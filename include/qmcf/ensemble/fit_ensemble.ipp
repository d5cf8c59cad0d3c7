#pragma once

#include <qmcf/ensemble/detail/ensemble_learner.hpp>
#include <qmcf/ensemble/fit_ensemble.hpp>

namespace qmcf::detail {

QMCF_INLINE void check_ensemble_options(std::string_view where, const EnsembleOptions& options, Index rows,
                                        Index inputs) {
  check_range(where, "members", options.members, 1, most_members);
  check_range(where, "features", options.features, 2, limits::ensemble_features);
  check_even(where, options.features);
  check_range(where, "x.rows()", rows, options.weights_are_counts ? 1 : limits::least_ensemble_rows);
  check_range(where, "x.cols()", inputs, 1, limits::learned_inputs);
  check_entries(where, "a copy of x", rows, 2 * inputs);
  std::vector<bool> named(static_cast<std::size_t>(inputs));
  for (const Index column : options.categorical) {
    check_range(where, "a column in categorical", column, 0, inputs - 1);
    if (named[static_cast<std::size_t>(column)]) refuse(where, "categorical names column ", column, " twice");
    named[static_cast<std::size_t>(column)] = true;
  }
}

template <Real U, Real T>
EnsembleModel learn_ensemble(std::string_view where, const DenseView<U>& x, const Targets& targets,
                             const EnsembleOptions& options, Task task, const Recipe& recipe) {
  check_no_infinity(where, x, 1e300);
  targets.check_summable<T>(where);
  check_total_weight(where, targets.total_weight(), weight_limit<T>);
  const Vector<T> weights = targets.weights();
  if (!options.weights_are_counts) {
    check_range(where, "the number of rows with a positive weight", (weights.array() > 0).count(),
                limits::least_ensemble_rows);
  } else if (targets.total_weight() < limits::least_ensemble_rows) {
    refuse(where, "the counts add up to ", targets.total_weight(), "; at least ", limits::least_ensemble_rows,
           " rows are needed");
  }
  std::vector<Index> categorical = options.categorical;
  std::sort(categorical.begin(), categorical.end());
  const auto [coder, coded] = InputCoder<T>::of(x, weights, categorical);
  return EnsembleLearner<T>(where, coder, coded, targets, options, task, recipe).learn();
}

#ifdef QMCF_SEPARATE_COMPILATION
template EnsembleModel learn_ensemble(std::string_view, const DenseView<float>&, const Targets&, const EnsembleOptions&,
                                      Task, const Recipe&);
template EnsembleModel learn_ensemble(std::string_view, const DenseView<double>&, const Targets&,
                                      const EnsembleOptions&, Task, const Recipe&);
#endif

}  // namespace qmcf::detail
