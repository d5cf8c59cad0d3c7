#pragma once

#include <numbers>
#include <qmcf/qmcf.hpp>
#include "support.hpp"

// Data for the tests of ordinary tables.
namespace qmcf::test {

/// Uniform on [0, 1).
inline MatrixXd unit(Index rows, Index columns, std::uint64_t seed) {
  return MonteCarlo{.seed = seed}.points(rows, columns);
}

inline MatrixXd gaussian(Index rows, Index columns, std::uint64_t seed) {
  return unit(rows, columns, ~seed).unaryExpr(NormalQuantile{});
}

/// Friedman's first function, of the first five inputs.
inline VectorXd friedman(const MatrixXd& x) {
  return VectorXd::NullaryExpr(x.rows(), [&](Index i) {
    return 10 * std::sin(std::numbers::pi * x(i, 0) * x(i, 1)) + 20 * std::pow(x(i, 2) - 0.5, 2) + 10 * x(i, 3) +
           5 * x(i, 4);
  });
}

inline VectorXd sine(const VectorXd& x, double cycles) { return (2 * std::numbers::pi * cycles * x).array().sin(); }

// One type of argument keeps these files quick to compile.

inline AutoRidgeModel fitted(const MatrixXd& x, const MatrixXd& y, std::uint64_t seed = 0) {
  return auto_ridge(x, y, {.seed = seed});
}

inline double error_of(const AutoRidgeModel& model, const MatrixXd& x, const MatrixXd& truth) {
  return rms(model.predict(x) - truth);
}

}  // namespace qmcf::test
