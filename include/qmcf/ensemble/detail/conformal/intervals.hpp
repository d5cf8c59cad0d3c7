#pragma once

#include <qmcf/ensemble/detail/grids/cell_table.hpp>
#include <qmcf/ensemble/detail/grids/ranks.hpp>

namespace qmcf::detail {

/// Normalised conformal prediction for one output. Tables give the log of the errors' local size, and the errors of
/// held-out rows, each over that size, give the factor on it for any level.
template <Real T = double, Real Single = float>
struct ConformalIntervals {
  static constexpr T table_weight = 1.0 / 4096;

  Warp prediction_ranking;
  std::vector<CellTable<Single>> tables{};
  Vector<T> factors{};  ///< Rising.
  Vector<T> levels{};   ///< For each factor, the chance that a new row's is no larger. Rising, and below 1.

  static T size_of(T log_size) {
    constexpr T farthest = 20;
    return std::exp(std::clamp(log_size, -farthest, farthest));
  }

  /// The half widths. It overwrites the last column of the rows' ranks.
  [[nodiscard]] Vector<T> margins(Ranks& ranks, const Vector<T>& prediction, T level) const {
    write_ranks(prediction_ranking, prediction.data(), ranks, ranks.cols() - 1);
    const Matrix<Single> logs = sum_of(tables, ranks, 1);
    const T scale = factor(level);
    return Vector<T>::NullaryExpr(prediction.size(), [&](Index i) { return scale * size_of(table_weight * logs(i)); });
  }

  /// Past the level that the rows can vouch for, the errors are taken to have an exponential tail.
  [[nodiscard]] T factor(T level) const {
    const Index last = levels.size() - 1;
    if (last < 0) return 0;
    if (level > levels(last)) return factors(last) * std::log1p(-level) / std::log1p(-levels(last));
    return factors(std::lower_bound(levels.data(), levels.data() + last, level) - levels.data());
  }
};

}  // namespace qmcf::detail
