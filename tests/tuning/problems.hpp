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

inline VectorXd coin_flips(const VectorXd& chances, std::uint64_t seed) {
  return (unit(chances.size(), 1, seed).array() < chances.array()).cast<double>();
}

inline MatrixXd stacked(const MatrixXd& top, const MatrixXd& bottom) {
  return (MatrixXd(2 * top.rows(), top.cols()) << top, bottom).finished();
}

/// The largest distance of a prediction from the mean of y over the rows with the same inputs.
inline double off_group_means(const MatrixXd& x, const VectorXd& y, const VectorXd& prediction) {
  double worst = 0;
  for (Index i = 0; i < 100; ++i) {
    const VectorXd same = VectorXd::NullaryExpr(x.rows(), [&](Index k) { return x.row(k) == x.row(i) ? 1.0 : 0.0; });
    worst = std::max(worst, std::abs(prediction(i) - same.dot(y) / same.sum()));
  }
  return worst;
}

/// Skewed measurements with a few far-out rows, many rare categories, and a price that multiplies their effects.
inline std::pair<MatrixXd, VectorXd> wide_skewed_table() {
  MatrixXd x(1400, 60);
  x << (0.7 * gaussian(1400, 10, 1)).array().exp(), (unit(1400, 50, 2).array() < 0.03).cast<double>();
  const VectorXd truth =
      (x.leftCols(4).array().log().rowwise().sum() / 4 + 0.1 * x.rightCols(20).rowwise().sum().array()).exp();
  return {x, truth.array() * (0.1 * gaussian(1400, 1, 3)).array().exp()};
}

/// The errors of scikit-learn 1.2.1's GaussianProcessRegressor, with a length scale per input and a learned noise, on
/// Friedman's function. It was fitted at unit(100, 5, seed) for each seed, and tested at unit(1000, 5, 99).
inline constexpr std::array exact_process_errors{0.0312, 0.0264, 0.0177, 0.0408, 0.108, 0.0396};

// One type of argument keeps these files quick to compile.

inline AutoRidgeModel fitted(const MatrixXd& x, const MatrixXd& y, std::uint64_t seed = 0) {
  return auto_ridge(x, y, {.seed = seed});
}

inline double error_of(const AutoRidgeModel& model, const MatrixXd& x, const MatrixXd& truth) {
  return rms(model.predict(x) - truth);
}

}  // namespace qmcf::test
