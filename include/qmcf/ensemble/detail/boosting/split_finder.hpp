#pragma once

#include <qmcf/ensemble/detail/grids/ranked_rows.hpp>
#include <qmcf/ensemble/detail/random_sequence.hpp>

namespace qmcf::detail {

/// The largest shares of the rows that a grid sees, and of the inputs that a cut tries.
struct Subsampling {
  double rows = 0.7;
  double inputs = 0.6;
};

/// Chooses the cuts of a grid one at a time, each where it explains the most of the rows' pulls. It sees some of the
/// rows, a few inputs and a shifted comb of places, so that no two grids are alike and their sum is smooth.
template <Real T = float>
class HistogramSplitFinder {
  using Sums = Eigen::Array<T, 4, 1>;  // The curvature, and three pulls.

  static constexpr double most_rows = 8000;
  static constexpr unsigned bin_bits = 10;
  static constexpr Index bins = (top_rank >> bin_bits) + 2;
  static constexpr std::size_t together =
      4;  // Inputs counted in one loop, so that no addition waits for the one before.

 public:
  /// It cuts only the first `inputs` columns of the ranks.
  HistogramSplitFinder(const RankedRows<T>& data, Index inputs, RandomSequence& random, Subsampling subsampling = {})
      : data_(data),
        random_(random),
        subsampling_(subsampling),
        gains_(Eigen::VectorXd::Zero(data.ranks.cols())),
        varies_(gains_) {
    for (Index j = 0; j < inputs; ++j) {
      const auto column = data.ranks.col(j).head(data.training_rows);
      varies_(j) = column.maxCoeff() > column.minCoeff() ? 1 : 0;
    }
  }

  /// What the cuts across each input have explained.
  [[nodiscard]] const Eigen::VectorXd& gains() const { return gains_; }

  /// A grid of at most so many cuts. A cell's value will be shrunk by the penalty.
  Grid find(const Matrix<T>& negative_gradient, const Matrix<T>& hessian, Index cuts, T penalty) {
    // An input's chance grows slowly with its gains so far, and none is left without.
    constexpr double chance_power = 0.4;
    constexpr double least_chance = 0.3;
    draw_rows(negative_gradient, hessian);
    const double d = std::max(varies_.sum(), 1.0);
    const auto tried = static_cast<Index>(std::min(12 + d / 16, std::ceil(subsampling_.inputs * d)));
    const Eigen::VectorXd chances =
        varies_.array() * (shares_of(gains_).array().pow(chance_power) + least_chance / std::sqrt(d));
    Grid grid;
    T explained = 0;
    for (Index level = 0; level < cuts; ++level) {
      const std::vector<Index> inputs = random_.pick(chances, tried);
      Cut best;
      for (std::size_t first = 0; first < inputs.size(); first += together)
        try_inputs(inputs, first, Index{1} << level, penalty, best);
      if (best.gain <= 0) break;
      gains_(best.axis.input) += std::max<T>(best.gain - explained, 0);
      explained = best.gain;
      grid.axes.push_back(best.axis);
      const Code* const column = &data_.ranks(0, best.axis.input);
      for (Row& row : rows_) row.cell = 2 * row.cell + std::uint32_t{bins} * best.axis.cell(column[row.index]);
    }
    return grid;
  }

 private:
  struct Row {
    std::uint32_t index;
    std::uint32_t cell;  // Times `places`.
  };

  struct Cut {
    Axis axis{};
    T gain = 0;
  };

  /// More than three outputs are mixed at random into three, which keeps their squared length on average.
  void draw_rows(const Matrix<T>& negative_gradient, const Matrix<T>& hessian) {
    const Index outputs = data_.outputs();
    const double share = std::min(subsampling_.rows, most_rows / static_cast<double>(data_.training_rows));
    const auto bar = static_cast<std::uint64_t>(share * 256);
    rows_.resize(static_cast<std::size_t>(data_.training_rows + 1));
    std::size_t count = 0;
    std::uint64_t bits = 0;
    for (Index i = 0; i < data_.training_rows; ++i, bits >>= 8U) {
      if (i % 8 == 0) bits = random_.bits();
      rows_[count] = {static_cast<std::uint32_t>(i), 0};
      count += (bits & 255U) < bar ? 1 : 0;
    }
    rows_.resize(count);
    sums_.resize(count);
    Eigen::Array<T, 4, Eigen::Dynamic> mixing = Eigen::Array<T, 4, Eigen::Dynamic>::Zero(4, outputs);
    for (Index k = 0; k < outputs; ++k) {
      for (Index l = 0; l < 3; ++l)
        mixing(l + 1, k) = static_cast<T>(outputs <= 3 ? Index{k == l} : 2 * random_.below(2) - 1);
    }
    const Sums first(1, 0, 0, 0);
    for (std::size_t i = 0; i < count; ++i) {
      Sums sum = Sums::Zero();
      for (Index k = 0; k < outputs; ++k)
        sum += mixing.col(k) * negative_gradient(k, rows_[i].index) + first * hessian(k, rows_[i].index);
      sums_[i] = sum;
    }
  }

  void try_inputs(const std::vector<Index>& inputs, std::size_t first, Index cells, T penalty, Cut& best) {
    counts_.assign(together * static_cast<std::size_t>(cells * bins), Sums::Zero());
    std::array<const Code*, together> columns{};
    std::array<Sums*, together> counts{};
    for (std::size_t k = 0; k < together; ++k) {
      columns[k] = &data_.ranks(0, inputs[std::min(first + k, inputs.size() - 1)]);
      counts[k] = counts_.data() + static_cast<Index>(k) * cells * bins;
    }
    const auto shift = static_cast<std::uint32_t>(random_.below(1 << bin_bits));
    const Sums* next = sums_.data();
    for (const Row row : rows_) {
      const Sums sum = *next++;
#pragma GCC unroll 4
      for (std::size_t k = 0; k < together; ++k)
        counts[k][row.cell + ((columns[k][row.index] + shift) >> bin_bits)] += sum;
    }
    for (std::size_t k = 0; k < together && first + k < inputs.size(); ++k) {
      const Eigen::Array<T, bins - 1, 1> gains = gains_of(counts[k], cells, penalty);
      Index low = 0;
      const T gain = gains.maxCoeff(&low);
      if (gain <= best.gain) continue;
      Index high = low;  // No row lies between places of equal gain, so any will do.
      while (high + 1 < gains.size() && gains(high + 1) == gain) ++high;
      const Index cut = std::clamp<Index>(((low + random_.below(high - low + 1) + 1) << bin_bits) - shift, 1, top_rank);
      best = {{inputs[first + k], 2, static_cast<Code>(top_rank + 1 - cut)}, gain};
    }
  }

  static Eigen::Array<T, bins - 1, 1> gains_of(Sums* counts, Index cells, T penalty) {
    Eigen::Array<T, bins - 1, 1> gains;
    Eigen::Array<T, 4, bins - 1> sums = Eigen::Array<T, 4, bins - 1>::Zero();
    for (Index cell = 0; cell < cells; ++cell, counts += bins) {
      for (Index p = 1; p < bins; ++p) counts[p] += counts[p - 1];
      const Sums all = counts[bins - 1];
      if (all(0) <= 0) continue;
      for (Index p = 0; p + 1 < bins; ++p) {
        const Sums below = counts[p];
        const Sums above = all - below;
        const T low = below(0) + penalty;
        const T high = above(0) + penalty;
        sums.col(p) += (below.square() * high + above.square() * low) / (low * high);
      }
    }
    for (Index p = 0; p + 1 < bins; ++p) gains(p) = sums(1, p) + sums(2, p) + sums(3, p);
    return gains;
  }

  const RankedRows<T>& data_;
  RandomSequence& random_;
  Subsampling subsampling_;
  Eigen::VectorXd gains_;
  Eigen::VectorXd varies_;
  std::vector<Row> rows_;
  std::vector<Sums> sums_;
  std::vector<Sums> counts_;
};

}  // namespace qmcf::detail
