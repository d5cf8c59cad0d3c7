#pragma once

#include <qmcf/gp/fit_gp.hpp>
#include <qmcf/points/sobol.hpp>
#include "kernels/composed.hpp"

namespace qmcf::test {

inline MatrixXd normal(Index rows, Index columns, std::uint64_t seed) {
  return MonteCarlo{.seed = seed}.points(rows, columns).unaryExpr(NormalQuantile{});
}

/// Of `smooth_target`, for two inputs or more.
inline MatrixXd smooth_gradient(const MatrixXd& x) {
  MatrixXd slopes = MatrixXd::Zero(x.rows(), x.cols());
  slopes.col(0) = 2 * (2 * x.col(0).array()).cos();
  slopes.rightCols(1) = 2 * x.rightCols(1);
  return slopes;
}

/// The share of 95% intervals that hold the targets.
template <Kernel K>
double cover(const GpModel<K>& gp, const MatrixXd& x, const MatrixXd& y) {
  return ((gp.predict(x) - y).array().abs() < 1.96 * gp.predict_std(x).array()).template cast<double>().mean();
}

}  // namespace qmcf::test
