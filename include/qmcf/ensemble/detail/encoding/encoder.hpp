#pragma once

#include <qmcf/ensemble/detail/encoding/levels.hpp>
#include <qmcf/ensemble/detail/grids/ranks.hpp>
#include <qmcf/ensemble/detail/workspace.hpp>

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

  template <DenseRows X>
  [[nodiscard]] double operator()(const X& x, Index row) const {
    const double a = x(row, first) / 2;  // Halves cannot overflow.
    const double b = x(row, second) / 2;
    return relative ? (a - b) / std::max(std::abs(a) + std::abs(b), std::numeric_limits<double>::min()) : a - b;
  }
};

/// Two categorical columns, whose pairs of levels are its cells. For one column alone they are the same.
struct Crossing {
  static constexpr std::uint64_t base = std::uint64_t{1} << 32U;  ///< A cell's key has a digit for each column.

  Index first;
  Index second;

  template <DenseRows X>
  [[nodiscard]] std::uint64_t key(const X& x, Index row) const {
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
  void write(const DenseView<T>& x, Output<T> out, Index first) const {
    for (Index i = 0; i < x.rows(); ++i) {
      const std::uint64_t key = crossing.key(x, i);
      const auto place = std::lower_bound(keys.begin(), keys.end(), key);
      for (Index k = 0; place != keys.end() && *place == key && k < values.rows(); ++k)
        out(i, first + k) = values(k, place - keys.begin());
    }
  }
};

/// The rows that a stack's parts see, and their ranks with a spare last column. It refers to both.
template <Real T>
struct RankedDesign {
  DenseView<T> x;
  Eigen::Ref<Ranks> ranks;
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

  /// Writes the design of some coded rows. Statistics without cells give zeros.
  template <Real T>
  void write(const DenseView<T>& x, Output<T> out) const {
    Index j = 0;
    const auto append = [&](const auto& value_of_row) {
      for (Index i = 0; i < x.rows(); ++i) out(i, j) = value_of_row(i);
      ++j;
    };
    for (const Index column : numeric) append([&](Index i) { return x(i, column); });
    for (const Contrast& contrast : contrasts) append([&](Index i) { return contrast(x, i); });
    for (const Indicator& indicator : indicators) append([&](Index i) { return indicator(x(i, indicator.column)); });
    out.rightCols(out.cols() - j).setZero();
    for (const TargetStatistics& table : statistics) table.write(x, out, std::exchange(j, j + table.values.rows()));
  }

  [[nodiscard]] Workspace::Size design_size() const {
    return Workspace::Size::of<double>(columns()) + Workspace::Size::of<Code>(columns() + 1);
  }

  /// For new rows, given the ranking of their coded columns. It stays in the workspace.
  template <Real T>
  [[nodiscard]] RankedDesign<T> design(const DenseView<T>& x, const std::vector<Warp>& coded_ranking,
                                       Workspace& workspace) const {
    auto values = workspace.take<T>(x.rows(), columns());
    auto ranks = workspace.take<Code>(x.rows(), values.cols() + 1);
    write(x, output_of(values));
    const Index plain = std::ssize(numeric);
    for (Index j = 0; j < values.cols(); ++j)
      write_ranks(j < plain ? coded_ranking.data()[numeric.data()[j]] : ranking.data()[j - plain], &values(0, j), ranks,
                  j);
    return {view_of(values), ranks};
  }
};

}  // namespace qmcf::detail
