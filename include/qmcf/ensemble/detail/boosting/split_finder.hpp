#pragma once

#include <qmcf/ensemble/detail/boosting/constants.hpp>
#include <qmcf/ensemble/detail/grids/ranked_rows.hpp>
#include <qmcf/ensemble/detail/random_sequence.hpp>

namespace qmcf::detail {

/// The largest shares of the rows that a tree sees, and of the inputs that a split tries.
struct Subsampling {
  double rows = boosting::row_share;
  double inputs = boosting::input_share;
};

/// Grows oblivious trees, in which all the nodes of a level share one split. So a tree is a `Grid` with one axis for
/// each level. A split maximises the sum over the leaves of G^2 / (H + l2_penalty), for the sums G of the gradients and
/// H of the Hessians, among the edges of histogram bins that are shifted at random.
template <Real T = float>
class HistogramSplitFinder {
  using Sums = Eigen::Array<T, 4, 1>;  // The Hessian, and three negative gradients.

  static constexpr Index bins = (top_rank >> boosting::bin_bits) + 2;
  static constexpr std::size_t interleaved = 4;  // Histograms in one loop, so that no addition waits for the last.

 public:
  /// It splits only the first `inputs` columns of the ranks.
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

  /// What the splits of each input have explained.
  [[nodiscard]] const Eigen::VectorXd& gains() const { return gains_; }

  /// A tree of at most so many levels, for derivatives that are scores x rows.
  Grid find(const Matrix<T>& negative_gradient, const Matrix<T>& hessian, Index depth, T l2_penalty) {
    sample_rows(negative_gradient, hessian);
    const double d = std::max(varies_.sum(), 1.0);
    const auto tried =
        static_cast<Index>(std::min(boosting::max_sampled_inputs(d), std::ceil(subsampling_.inputs * d)));
    const Eigen::VectorXd chances =
        varies_.array() * (shares_of(gains_).array().pow(boosting::gain_power) + boosting::least_chance / std::sqrt(d));
    Grid tree;
    T explained = 0;
    for (Index level = 0; level < depth; ++level) {
      const std::vector<Index> inputs = random_.pick(chances, tried);
      Split best;
      for (std::size_t first = 0; first < inputs.size(); first += interleaved)
        try_inputs(inputs, first, Index{1} << level, l2_penalty, best);
      if (best.gain <= 0) break;
      gains_(best.axis.input) += std::max<T>(best.gain - explained, 0);
      explained = best.gain;
      tree.axes.push_back(best.axis);
      const Code* const column = &data_.ranks(0, best.axis.input);
      for (Row& row : rows_)
        row.histogram = 2 * row.histogram + std::uint32_t{bins} * best.axis.cell(column[row.index]);
    }
    return tree;
  }

 private:
  struct Row {
    std::uint32_t index;
    std::uint32_t histogram;  // Where that of its leaf starts.
  };

  struct Split {
    Axis axis{};
    T gain = 0;
  };

  /// More than three gradients are sketched into three by random signs, which keeps their squared length on average.
  void sample_rows(const Matrix<T>& negative_gradient, const Matrix<T>& hessian) {
    const Index outputs = data_.outputs();
    const double share =
        std::min(subsampling_.rows, boosting::max_sampled_rows / static_cast<double>(data_.training_rows));
    const auto threshold = static_cast<std::uint64_t>(share * 256);
    rows_.resize(static_cast<std::size_t>(data_.training_rows + 1));
    std::size_t count = 0;
    std::uint64_t bits = 0;
    for (Index i = 0; i < data_.training_rows; ++i, bits >>= 8U) {
      if (i % 8 == 0) bits = random_.bits();
      rows_[count] = {static_cast<std::uint32_t>(i), 0};
      count += (bits & 255U) < threshold ? 1 : 0;
    }
    rows_.resize(count);
    derivatives_.resize(count);
    Eigen::Array<T, 4, Eigen::Dynamic> sketch = Eigen::Array<T, 4, Eigen::Dynamic>::Zero(4, outputs);
    for (Index k = 0; k < outputs; ++k) {
      for (Index l = 0; l < 3; ++l)
        sketch(l + 1, k) = static_cast<T>(outputs <= 3 ? Index{k == l} : 2 * random_.below(2) - 1);
    }
    const Sums first(1, 0, 0, 0);
    for (std::size_t i = 0; i < count; ++i) {
      Sums sum = Sums::Zero();
      for (Index k = 0; k < outputs; ++k)
        sum += sketch.col(k) * negative_gradient(k, rows_[i].index) + first * hessian(k, rows_[i].index);
      derivatives_[i] = sum;
    }
  }

  void try_inputs(const std::vector<Index>& inputs, std::size_t first, Index leaves, T l2_penalty, Split& best) {
    histograms_.assign(interleaved * static_cast<std::size_t>(leaves * bins), Sums::Zero());
    std::array<const Code*, interleaved> columns{};
    std::array<Sums*, interleaved> histograms{};
    for (std::size_t k = 0; k < interleaved; ++k) {
      columns[k] = &data_.ranks(0, inputs[std::min(first + k, inputs.size() - 1)]);
      histograms[k] = histograms_.data() + static_cast<Index>(k) * leaves * bins;
    }
    const auto shift = static_cast<std::uint32_t>(random_.below(1 << boosting::bin_bits));
    const Sums* next = derivatives_.data();
    for (const Row row : rows_) {
      const Sums sum = *next++;
#pragma GCC unroll 4
      for (std::size_t k = 0; k < interleaved; ++k)
        histograms[k][row.histogram + ((columns[k][row.index] + shift) >> boosting::bin_bits)] += sum;
    }
    for (std::size_t k = 0; k < interleaved && first + k < inputs.size(); ++k) {
      const Eigen::Array<T, bins - 1, 1> gains = gains_of(histograms[k], leaves, l2_penalty);
      Index low = 0;
      const T gain = gains.maxCoeff(&low);
      if (gain <= best.gain) continue;
      Index high = low;  // No row lies between edges of equal gain, so any will do.
      while (high + 1 < gains.size() && gains(high + 1) == gain) ++high;
      const Index edge = low + random_.below(high - low + 1) + 1;
      const Index threshold = std::clamp<Index>((edge << boosting::bin_bits) - shift, 1, top_rank);
      best = {{inputs[first + k], 2, static_cast<Code>(top_rank + 1 - threshold)}, gain};
    }
  }

  /// The gain of a split after each bin. It turns the histograms into running sums.
  static Eigen::Array<T, bins - 1, 1> gains_of(Sums* histogram, Index leaves, T l2_penalty) {
    Eigen::Array<T, bins - 1, 1> gains;
    Eigen::Array<T, 4, bins - 1> sums = Eigen::Array<T, 4, bins - 1>::Zero();
    for (Index leaf = 0; leaf < leaves; ++leaf, histogram += bins) {
      for (Index b = 1; b < bins; ++b) histogram[b] += histogram[b - 1];
      const Sums all = histogram[bins - 1];
      if (all(0) <= 0) continue;
      for (Index b = 0; b + 1 < bins; ++b) {
        const Sums left = histogram[b];
        const Sums right = all - left;
        const T left_hessian = left(0) + l2_penalty;
        const T right_hessian = right(0) + l2_penalty;
        sums.col(b) += (left.square() * right_hessian + right.square() * left_hessian) / (left_hessian * right_hessian);
      }
    }
    for (Index b = 0; b + 1 < bins; ++b) gains(b) = sums(1, b) + sums(2, b) + sums(3, b);
    return gains;
  }

  const RankedRows<T>& data_;
  RandomSequence& random_;
  Subsampling subsampling_;
  Eigen::VectorXd gains_;
  Eigen::VectorXd varies_;
  std::vector<Row> rows_;
  std::vector<Sums> derivatives_;  // One for each of those rows.
  std::vector<Sums> histograms_;
};

}  // namespace qmcf::detail
