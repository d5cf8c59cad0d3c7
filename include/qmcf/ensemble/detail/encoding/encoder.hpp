#pragma once

#include <qmcf/ensemble/detail/encoding/levels.hpp>
#include <qmcf/ensemble/detail/grids/ranks.hpp>

namespace qmcf::detail {

/// A 0/1 column for one level.
struct Indicator {
  Index column;
  Index level;
  double unseen;  ///< Its value for an unseen level.

  [[nodiscard]] double operator()(double code) const {
    return code == unseen_level ? unseen : code == static_cast<double>(level) ? 1 : 0;
  }
};

/// The difference of two numeric columns, or their relative difference, which rises with their ratio but stays finite.
struct Contrast {
  Index first;
  Index second;
  bool relative;

  template <Real T>
  [[nodiscard]] Vector<T> operator()(const Matrix<T>& x) const {
    const auto a = x.col(first).array() / 2;  // Halves cannot overflow.
    const auto b = x.col(second).array() / 2;
    if (!relative) return a - b;
    return (a - b) / (a.abs() + b.abs()).max(std::numeric_limits<T>::min());
  }
};

/// Two categorical columns, whose pairs of levels are its cells. For one column alone they are the same.
struct Crossing {
  static constexpr std::uint64_t base = std::uint64_t{1} << 32U;  ///< A cell's key has a digit for each column.

  Index first;
  Index second;

  template <Real T>
  [[nodiscard]] std::uint64_t key(const Matrix<T>& x, Index row) const {
    const auto digit = [&](Index column) { return static_cast<std::uint64_t>(x(row, column) - unseen_level); };
    return first == second ? digit(first) : digit(first) * base + digit(second);
  }
};

/// Target encoding: for each cell that held a training row, how common it is, and the shrunken means of its targets.
struct TargetStatistics {
  Crossing crossing;
  std::vector<std::uint64_t> keys{};  ///< Rising.
  Eigen::MatrixXf values{};           ///< Whole numbers, as statistics x keys. Any other cell has zeros.

  /// Fills the columns of `out` from `first` on, which are zero.
  template <Real T>
  void write(const Matrix<T>& x, Matrix<T>& out, Index first) const {
    for (Index i = 0; i < x.rows(); ++i) {
      const std::uint64_t key = crossing.key(x, i);
      const auto place = std::lower_bound(keys.begin(), keys.end(), key);
      for (Index k = 0; place != keys.end() && *place == key && k < values.rows(); ++k)
        out(i, first + k) = values(k, place - keys.begin());
    }
  }
};

/// The rows that a stack's parts see, and their ranks with a spare last column.
template <Real T>
struct RankedDesign {
  Matrix<T> x;
  Ranks ranks;
};

/// Takes coded rows to a design, whose columns are the numeric ones, the contrasts, the indicators and the target
/// statistics.
struct Encoder {
  std::vector<Index> numeric;
  std::vector<Contrast> contrasts{};
  std::vector<Indicator> indicators{};
  std::vector<TargetStatistics> statistics{};
  std::vector<Warp> ranking{};  ///< Of the columns after the numeric ones.

  /// How many columns come before the statistics.
  [[nodiscard]] Index first_statistic() const {
    return std::ssize(numeric) + std::ssize(contrasts) + std::ssize(indicators);
  }

  [[nodiscard]] Index columns() const {
    Index count = first_statistic();
    for (const TargetStatistics& table : statistics) count += table.values.rows();
    return count;
  }

  /// The design's columns, with zeros for the statistics.
  template <Real T>
  [[nodiscard]] Matrix<T> without_statistics(const Matrix<T>& x) const {
    Matrix<T> out = Matrix<T>::Zero(x.rows(), columns());
    Index j = 0;
    for (const Index column : numeric) out.col(j++) = x.col(column);
    for (const Contrast& contrast : contrasts) out.col(j++) = contrast(x);
    for (const Indicator& indicator : indicators) {
      for (Index i = 0; i < x.rows(); ++i) out(i, j) = indicator(x(i, indicator.column));
      ++j;
    }
    return out;
  }

  /// For new rows, given with their ranks.
  template <Real T>
  [[nodiscard]] RankedDesign<T> design(const Matrix<T>& x, const Ranks& ranks) const {
    RankedDesign<T> result{without_statistics(x), Ranks::Zero(x.rows(), columns() + 1)};
    for (Index first = first_statistic(); const TargetStatistics& table : statistics)
      table.write(x, result.x, std::exchange(first, first + table.values.rows()));
    Index j = 0;
    for (const Index column : numeric) result.ranks.col(j++) = ranks.col(column);
    for (const Warp& warp : ranking) {
      write_ranks(warp, result.x.data() + j * x.rows(), result.ranks, j);
      ++j;
    }
    return result;
  }
};

}  // namespace qmcf::detail
