#pragma once

#include <qmcf/logistic/options.hpp>
#include <qmcf/ridge/detail/linear_fit.hpp>
#include <qmcf/ridge/detail/targets.hpp>

namespace qmcf::detail {

struct LogisticFit {
  LinearFit fit;
  double objective;
  Index iterations;
  Status status;
};

/// The targets have a column for each class, and each row adds up to 1. It begins at `start`, unless that is empty.
template <Real T>
LogisticFit solve_logistic(const FeatureOperator<T>& features, const Targets& targets, const LogisticOptions& options,
                           const LinearFit& start = {});

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/logistic/detail/solver.ipp>
#endif
