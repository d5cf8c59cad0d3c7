#pragma once

#include <algorithm>
#include <numbers>
#include <qmcf/detail/dense/multiply.hpp>
#include <qmcf/detail/dense/spectrum.hpp>
#include <qmcf/qmcf.hpp>
#include <vector>

// Made-up tables of the kinds that people bring, and auto_ridge beside the two simplest models on them.
namespace sweep {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using qmcf::Index;

enum class Inputs { uniform, normal, integer, one_hot };
enum class Target { linear, smooth, periodic, step, none };
enum class Noise { normal, heavy, count, binary };

struct Cell {
  Index rows;
  Index columns;
  Inputs inputs;
  Target target;
  Noise noise;
};

struct Outcome {
  double ratio;  ///< auto_ridge's median error over that of the better of the mean and linear ridge.
  double cover;  ///< The share of new observations inside the 90% intervals.
};

inline MatrixXd inputs_of(Inputs kind, const MatrixXd& t) {
  constexpr Index levels = 10;
  if (kind == Inputs::normal) return t.unaryExpr(qmcf::NormalQuantile{});
  if (kind == Inputs::integer) return (levels * t).array().floor();
  if (kind == Inputs::uniform) return t;
  return MatrixXd::NullaryExpr(t.rows(), t.cols(), [&](Index i, Index j) {
    const Index first = j / levels * levels;
    const auto count = static_cast<double>(std::clamp(t.cols() - first, Index{2}, levels));
    return static_cast<Index>(count * t(i, first)) == j - first ? 1.0 : 0.0;
  });
}

inline MatrixXd standardised(const MatrixXd& x, Index by_rows) {
  const MatrixXd centred = x.rowwise() - x.topRows(by_rows).colwise().mean();
  const VectorXd norms = centred.topRows(by_rows).colwise().norm() / std::sqrt(static_cast<double>(by_rows));
  return centred * norms.unaryExpr([](double norm) { return norm > 1e-12 ? 1 / norm : 0; }).asDiagonal();
}

/// Of variance 1, unless there is none.
inline VectorXd signal_of(Target kind, const MatrixXd& x, std::uint64_t seed) {
  const MatrixXd z = standardised(x, x.rows());
  const VectorXd slopes = qmcf::MonteCarlo{.seed = seed}.points(x.cols(), 1).unaryExpr(qmcf::NormalQuantile{});
  VectorXd signal = z.lazyProduct(slopes);
  for (Index i = 0; kind != Target::linear && i < x.rows(); ++i) {
    const double first = z(i, 0);
    const double last = z(i, x.cols() - 1);
    signal(i) = kind == Target::smooth     ? std::sin(1.5 * first) + first * last / 2
                : kind == Target::periodic ? std::sin(8 * first)
                : kind == Target::step     ? (first > 0.3 ? 1 : 0) + (last > -0.5 ? 0.5 : 0)
                                           : 0;
  }
  return standardised(signal, x.rows());
}

/// The mean of an observation, and the observation for a uniform t.
inline std::pair<double, double> observe(Noise kind, double signal, double t) {
  if (kind == Noise::normal) return {signal, signal + 0.2 * qmcf::NormalQuantile{}(t)};
  if (kind == Noise::heavy)
    return {signal, signal + 0.2 * (2 * t - 1) / std::sqrt(2 * t * (1 - t))};  // Student's t, of 2 degrees.
  if (kind == Noise::binary) {
    const double chance = std::clamp(0.3 + 0.15 * signal, 0.0, 1.0);
    return {chance, t < chance ? 1 : 0};
  }
  const double mean = std::max(0.0, 4 + 1.5 * signal);
  double count = 0;
  for (double term = std::exp(-mean); (t -= term) > 0 && term > 0;) term *= mean / ++count;
  return {mean, count};
}

/// Ridge regression on standardised inputs, fitted to the first rows, with the penalty of least leave-one-out error.
inline VectorXd linear_ridge(const MatrixXd& x, const VectorXd& y) {
  using qmcf::detail::multiply;
  const Index n = y.size();
  const MatrixXd z = standardised(x, n);
  const auto spectrum = qmcf::detail::spectrum_of<double>(multiply(z.topRows(n).transpose(), z.topRows(n)), true);
  const MatrixXd scores = multiply(z, spectrum.vectors);
  const VectorXd moments = scores.topRows(n).transpose().lazyProduct((y.array() - y.mean()).matrix());
  const MatrixXd squares = scores.topRows(n).cwiseAbs2();
  VectorXd best;
  double least = std::numeric_limits<double>::max();
  for (int step = -6; step <= 12; ++step) {
    const VectorXd inverses = (spectrum.values.array().max(0) + std::pow(10, step / 2.0)).inverse();
    const VectorXd prediction = multiply(scores, VectorXd(inverses.cwiseProduct(moments))).array() + y.mean();
    const VectorXd kept = 1 - 1 / static_cast<double>(n) - multiply(squares, inverses).array();
    const double error = (y - prediction.head(n)).cwiseQuotient(kept).squaredNorm();
    if (error < least) std::tie(least, best) = std::pair(error, prediction);
  }
  return best;
}

/// Predicts new rows from x and y. The second and third columns hold the ends of 90% intervals.
using Learner = MatrixXd (*)(const MatrixXd& x, const VectorXd& y, const MatrixXd& x_new, std::uint64_t seed);

inline MatrixXd by_auto_ridge(const MatrixXd& x, const VectorXd& y, const MatrixXd& x_new, std::uint64_t seed) {
  const qmcf::AutoRidgeModel model = qmcf::auto_ridge(x, y, {.seed = seed});
  const MatrixXd prediction = model.predict(x_new);
  const MatrixXd margins = 1.645 * model.predict_std(x_new);
  return (MatrixXd(x_new.rows(), 3) << prediction, prediction - margins, prediction + margins).finished();
}

inline MatrixXd by_ensemble(const MatrixXd& x, const VectorXd& y, const MatrixXd& x_new, std::uint64_t seed) {
  const qmcf::EnsembleModel model = qmcf::fit_ensemble(x, y, {.seed = seed});
  const auto [lower, upper] = model.predict_interval(x_new, 0.9);
  return (MatrixXd(x_new.rows(), 3) << model.predict(x_new), lower, upper).finished();
}

/// Errors are against the mean of the observations, on new rows.
inline Outcome run(const Cell& cell, std::uint64_t first_seed, std::uint64_t seeds, Learner learner = by_auto_ridge) {
  constexpr Index tests = 1000;
  const Index n = cell.rows;
  std::array<std::vector<double>, 3> errors;
  double cover = 0;
  for (std::uint64_t seed = first_seed; seed < first_seed + seeds; ++seed) {
    const MatrixXd t = qmcf::MonteCarlo{.seed = seed}.points(n + tests, cell.columns + 1);
    const MatrixXd x = inputs_of(cell.inputs, t.leftCols(cell.columns));
    VectorXd truth = signal_of(cell.target, x, ~seed);
    VectorXd y(x.rows());
    for (Index i = 0; i < x.rows(); ++i) std::tie(truth(i), y(i)) = observe(cell.noise, truth(i), t(i, cell.columns));

    const MatrixXd result = learner(x.topRows(n), y.head(n), x.bottomRows(tests), seed);
    const VectorXd prediction = result.col(0);
    errors[0].push_back((prediction - truth.tail(tests)).norm());
    errors[1].push_back((y.head(n).mean() - truth.tail(tests).array()).matrix().norm());
    errors[2].push_back((linear_ridge(x, y.head(n)) - truth).tail(tests).norm());
    for (Index i = 0; i < tests; ++i) cover += result(i, 1) <= y(n + i) && y(n + i) <= result(i, 2) ? 1 : 0;
  }
  const auto median = [&](std::size_t k) {
    std::sort(errors[k].begin(), errors[k].end());
    return (errors[k][(seeds - 1) / 2] + errors[k][seeds / 2]) / 2 + 1e-9;
  };
  return {median(0) / std::min(median(1), median(2)), cover / static_cast<double>(tests * seeds)};
}

}  // namespace sweep
