#pragma once

#include <algorithm>
#include <cmath>
#include <qmcf/core/types.hpp>
#include <vector>

// Quantiles of normalised residuals. Each is named by a signed level c between -1 and 1: it is the (1 + c) / 2
// quantile, and so an end of the central interval of level |c|.
namespace qmcf::detail {

/// The rows whose size and prediction are both below its limits, and that no earlier stratum holds.
template <Real T>
struct ResidualStratum {
  // The quantiles stand at evenly spaced log odds. These numbers are part of the file format.
  static constexpr Index knots = 65;
  static constexpr T knot_step = 0.25;

  T size_limit = std::numeric_limits<T>::max();
  T prediction_limit = std::numeric_limits<T>::max();
  Vector<T> quantiles = Vector<T>::Zero(knots);  ///< Never falling.

  static constexpr T log_odds_at(Index knot) { return knot_step * static_cast<T>(knot - knots / 2); }

  /// It is linear in the log odds past the last knots too, which makes the tails exponential.
  [[nodiscard]] T quantile(T signed_level) const {
    const T place = (2 * std::atanh(signed_level) - log_odds_at(0)) / knot_step;
    const Index k = std::clamp<Index>(static_cast<Index>(place), 0, knots - 2);
    const T value = quantiles(k) + (place - static_cast<T>(k)) * (quantiles(k + 1) - quantiles(k));
    return k < knots - 2 ? std::min(value, quantiles(k + 1)) : value;  // Rounding must not make quantiles cross.
  }
};

/// Mondrian conformal prediction: each kind of row is calibrated apart.
template <Real T>
struct StratifiedResiduals {
  std::vector<ResidualStratum<T>> strata{1};

  [[nodiscard]] T quantile(T size, T prediction, T signed_level) const {
    const auto holds = [&](const ResidualStratum<T>& own) {
      return size < own.size_limit && prediction < own.prediction_limit;
    };
    return std::find_if(strata.begin(), strata.end() - 1, holds)->quantile(signed_level);
  }
};

/// What a file of version 2 holds: the absolute residuals of all the rows.
template <Real T>
struct SymmetricResiduals {
  Vector<T> factors;  ///< Rising.
  Vector<T> levels;   ///< For each factor, the chance that a new row's is no larger. Rising, and below 1.

  [[nodiscard]] T quantile(T /*size*/, T /*prediction*/, T signed_level) const {
    const T level = std::abs(signed_level);
    const Index last = levels.size() - 1;
    if (last < 0 || level == 0) return 0;
    return std::copysign(level > levels(last)
                             ? factors(last) * std::log1p(-level) / std::log1p(-levels(last))
                             : factors(std::lower_bound(levels.data(), levels.data() + last, level) - levels.data()),
                         signed_level);
  }
};

}  // namespace qmcf::detail
