#pragma once

#include "tuning/problems.hpp"

// One type of argument keeps these files quick to compile.
namespace qmcf::test {

inline EnsembleModel ensemble_of(const MatrixXd& x, const MatrixXd& y, const EnsembleOptions& options = {}) {
  return fit_ensemble(x, y, options);
}

inline double error_of(const EnsembleModel& model, const MatrixXd& x, const MatrixXd& truth) {
  return rms(model.predict(x) - truth);
}

inline MatrixXd half_widths(const EnsembleModel& model, const MatrixXd& x, double level) {
  const auto [lower, upper] = model.predict_interval(x, level);
  return (upper - lower) / 2;
}

/// The share of the observations that are in their intervals.
inline double cover_of(const EnsembleModel& model, const MatrixXd& x, const MatrixXd& y, double level) {
  const auto [lower, upper] = model.predict_interval(x, level);
  return (lower.array() <= y.array() && y.array() <= upper.array()).cast<double>().mean();
}

inline std::vector<int> whole(const VectorXd& values) { return {values.begin(), values.end()}; }

}  // namespace qmcf::test
