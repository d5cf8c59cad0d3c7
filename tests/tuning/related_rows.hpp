#pragma once

#include "tuning/problems.hpp"

// Rows that are not independent.
namespace qmcf::test {

using Ids = std::vector<std::int64_t>;

/// Runs of equally many rows, with ids that are in no order.
inline Ids ids_in_runs(Index rows, Index run) {
  Ids ids;
  for (Index i = 0; i < rows; ++i) ids.push_back(i / run * 7919 % 10007 - 5000);
  return ids;
}

inline MatrixXd each_row_repeated(const MatrixXd& rows, Index times) {
  return MatrixXd::NullaryExpr(rows.rows() * times, rows.cols(), [&](Index i, Index j) { return rows(i / times, j); });
}

/// Standard normal columns, whose rows have this correlation with the one before.
inline MatrixXd autoregressive(Index rows, Index columns, double correlation, std::uint64_t seed) {
  MatrixXd z = gaussian(rows, columns, seed);
  for (Index i = 1; i < rows; ++i)
    z.row(i) = correlation * z.row(i - 1) + std::sqrt(1 - correlation * correlation) * z.row(i);
  return z;
}

struct Observed {
  MatrixXd x;
  VectorXd truth;
  VectorXd y;
};

/// Four of six inputs, and most of the noise, are fixed for a patient.
inline Observed patients(Index count, Index visits, std::uint64_t seed) {
  const MatrixXd fixed = each_row_repeated(gaussian(count, 5, seed), visits);
  const MatrixXd varying = gaussian(count * visits, 3, seed + 1000);
  const VectorXd truth = fixed.col(0) + 0.5 * varying.col(0);
  return {(MatrixXd(truth.size(), 6) << fixed.leftCols(4), varying.leftCols(2)).finished(), truth,
          truth + fixed.col(4) + 0.3 * varying.col(2)};
}

/// The first 1000 rows of a series of slow inputs and slow noise, and the next 5000.
inline std::pair<Observed, Observed> slow_series(std::uint64_t seed) {
  const MatrixXd x = autoregressive(6000, 5, 0.98, seed);
  const VectorXd y = x.col(0) + 0.7 * autoregressive(6000, 1, 0.95, seed + 1000);
  return {{x.topRows(1000), x.col(0).head(1000), y.head(1000)},
          {x.bottomRows(5000), x.col(0).tail(5000), y.tail(5000)}};
}

/// 3000 coin flips on a 2 x 3 x 4 grid, as a row for each cell and side.
struct CountedFlips {
  MatrixXd x{48, 3};
  VectorXd y{48};
  VectorXd chances{48};
  VectorXd counts = VectorXd::Zero(48);

  explicit CountedFlips(std::uint64_t seed) {
    for (Index i = 0; i < 48; ++i) {
      const Eigen::Array<Index, 1, 4> digits{i / 2 % 2, i / 4 % 3, i / 12, i % 2};
      x.row(i) = digits.head<3>().cast<double>();
      y(i) = static_cast<double>(digits(3));
      chances(i) = 1 / (1 + std::exp(0.5 - x(i, 0) + 0.6 * x(i, 1) - 0.4 * x(i, 2)));
    }
    const MatrixXd draws = unit(3000, 2, seed);
    for (Index i = 0; i < draws.rows(); ++i) {
      const Index cell = 2 * static_cast<Index>(24 * draws(i, 0));
      ++counts(cell + (draws(i, 1) < chances(cell) ? 1 : 0));
    }
  }
};

}  // namespace qmcf::test
