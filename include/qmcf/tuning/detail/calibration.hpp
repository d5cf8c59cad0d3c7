#pragma once

#include <algorithm>
#include <qmcf/core/types.hpp>
#include <qmcf/resampling/detail/weighted_rows.hpp>
#include <qmcf/tuning/detail/constants.hpp>
#include <vector>

namespace qmcf::detail {

/// Leave-one-out predictive variances for a noise of 1: 1 + v / (1 - w v), where v is a row's posterior variance and
/// w v its leverage. The `deviations` are sqrt(1 + v).
template <Real T>
Vector<T> leave_one_out_variances(const Vector<T>& deviations, const Vector<T>& weights) {
  const Vector<T> own = deviations.array().square() - 1;
  const Eigen::ArrayX<T> left = 1 - weights.array() * own.array();
  // Near copies, which stand as one row here, can take that row's leverage to 1.
  return 1 + own.array() / (left > 0).select(left.max(1e-14), 1);
}

/// The noise variance of each output that makes a fit's deviations match the standardised residuals of held-out rows.
/// `inflations` are their variances for a noise of 1. The fit's own estimate of the noise plays no part, as a fit that
/// interpolates has none.
template <Real T>
Vector<T> calibrated_noise(const Vector<T>& inflations, const WeightedRows& validation, const Matrix<T>& residuals) {
  constexpr T least_square = 1e-10;  // The model's lines are sines, which are straight to about the root of this.
  constexpr T normal_square = 1.645 * 1.645;

  const Vector<T> weights = validation.weights;
  Vector<T> noise = Vector<T>::Zero(residuals.cols());
  if (weights.size() == 0) return noise;
  const T total = weights.sum();
  for (Index j = 0; j < noise.size(); ++j) {
    std::vector<std::pair<T, T>> squares;
    for (Index i = 0; i < weights.size(); ++i) {
      squares.emplace_back((residuals(i, j) * residuals(i, j) + least_square) / inflations(i), weights(i) / total);
      noise(j) += squares.back().first * squares.back().second;
    }
    std::sort(squares.begin(), squares.end());
    for (T missed = 0; (missed += squares.back().second) < auto_fit::max_missed_share;) squares.pop_back();
    noise(j) = std::max(noise(j), squares.back().first / normal_square);
  }
  // The noise is estimated, so a new row follows Student's t, whose variance is nu / (nu - 2) times as large.
  const T freedom = std::max(
      total * total / weights.squaredNorm() / design_effect(residuals, weights, validation.memberships) - 1, T{3});
  return noise * freedom / (freedom - 2);
}

/// For each input, how fast the deviation grows beyond the ends of its warp, in deviations of y per unit of the input.
/// The target is taken to go on changing as it does within the data, and even an input that seems idle may matter
/// there.
template <Real T>
Vector<T> extrapolation_rates(const Matrix<T>& x, const Vector<T>& relevance) {
  Vector<T> rates(x.cols());
  for (Index j = 0; j < x.cols(); ++j) {
    const Vector<T> offsets = x.col(j).array() - x(0, j);
    const T deviation = Vector<T>(offsets.array() - offsets.mean()).stableNorm() / std::sqrt(static_cast<T>(x.rows()));
    rates(j) = deviation > 1e-300 ? std::sqrt(relevance(j) + auto_fit::least_relevance) / deviation : 0;
  }
  return rates;
}

}  // namespace qmcf::detail
