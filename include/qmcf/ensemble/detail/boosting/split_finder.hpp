#pragma once

#include <qmcf/core/threads.hpp>
#include <qmcf/ensemble/detail/boosting/histograms.hpp>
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
  static constexpr Index bins = boosting::bins;
  static constexpr Index run_rows = boosting::run_rows;

 public:
  /// It splits only the first `inputs` columns of the ranks.
  HistogramSplitFinder(const RankedRows<T>& data, Index inputs, RandomSequence& random, Subsampling subsampling = {})
      : data_(data),
        random_(random),
        subsampling_(subsampling),
        gains_(Eigen::VectorXd::Zero(data.ranks.cols())),
        varies_(gains_) {
    rows_.total = data.training_rows;
    for (Index j = 0; j < inputs; ++j) {
      const auto column = data.ranks.col(j).head(data.training_rows);
      varies_(j) = column.maxCoeff() > column.minCoeff() ? 1 : 0;
    }
  }

  /// What the splits of each input have explained.
  [[nodiscard]] const Eigen::VectorXd& gains() const { return gains_; }

  /// A tree of at most `depth` levels, for derivatives that are scores x rows.
  Grid find(const Matrix<T>& negative_gradient, const Matrix<T>& hessian, Index depth, T l2_penalty) {
    sample_rows();
    const Units units =
        data_.outputs() == 1 ? pack<1>(negative_gradient, hessian) : pack<2>(negative_gradient, hessian);
    // The bounds keep the products of two sums within a float.
    const auto penalty = static_cast<float>(std::clamp<double>(l2_penalty / units.hessian, 1e-3, 1e15));
    const double d = std::max(varies_.sum(), 1.0);
    const auto tried =
        static_cast<Index>(std::min(boosting::max_sampled_inputs(d), std::ceil(subsampling_.inputs * d)));
    const Eigen::VectorXd chances =
        varies_.array() * (shares_of(gains_).array().pow(boosting::gain_power) + boosting::least_chance / std::sqrt(d));
    Grid tree;
    double explained = 0;
    for (Index level = 0; level < depth; ++level) {
      const std::vector<Index> inputs = random_.pick(chances, tried);
      const auto shift = static_cast<Code>(random_.below(1 << boosting::bin_bits));
      const Index leaves = round_up(Index{1} << level, boosting::leaf_lanes);
      const Gains gains = data_.outputs() == 1 ? gains_of<1>(inputs, shift, leaves, penalty)
                                               : gains_of<2>(inputs, shift, leaves, penalty);
      const Index best = std::max_element(gains.data(), gains.data() + gains.size()) - gains.data();
      if (inputs.empty() || gains(best) <= 0) break;
      const Axis axis = axis_at(inputs[static_cast<std::size_t>(best / gains.rows())], gains, best, shift);
      const double gain = gains(best) * units.gradient * units.gradient / units.hessian;
      gains_(axis.input) += std::max(gain - std::exchange(explained, gain), 0.0);
      tree.axes.push_back(axis);
      if (level + 1 < depth) descend(axis);
    }
    return tree;
  }

 private:
  using Gains = Eigen::Matrix<float, bins - 1, Eigen::Dynamic>;  // Of a split after each bin of each input.

  /// Of the fixed-point numbers.
  struct Units {
    double gradient;
    double hessian;
  };

  /// Of many rows it draws whole runs, so that it need not read the others.
  void sample_rows() {
    const double share = std::min(subsampling_.rows, boosting::max_sampled_rows / static_cast<double>(rows_.total));
    const bool whole_runs = rows_.total >= boosting::many_rows;
    rows_.starts.clear();
    for (Index start = 0; start < rows_.total; start += run_rows) {
      if (!whole_runs || random_.uniform() < share) rows_.starts.push_back(start);
    }
    rows_.leaves.assign(rows_.starts.size() * run_rows, 0);
    drawn_.setOnes(std::ssize(rows_.leaves));
    const auto threshold = static_cast<std::uint64_t>(share * 256);
    std::uint64_t bits = 0;
    for (Index i = 0; !whole_runs && i < drawn_.size(); ++i, bits >>= 8U) {
      if (i % 8 == 0) bits = random_.bits();
      drawn_(i) = (bits & 255U) < threshold ? 1 : 0;
    }
  }

  /// Writes the Hessians of the runs' rows, and their negative gradients. More than three of those are sketched into
  /// three by random signs, which keeps their squared length on average.
  void gather(const Matrix<T>& negative_gradient, const Matrix<T>& hessian) {
    using Quad = Eigen::Array<T, 4, 1>;
    const Index outputs = data_.outputs();
    Eigen::Array<T, 4, Eigen::Dynamic> sketch = Eigen::Array<T, 4, Eigen::Dynamic>::Zero(4, outputs);
    for (Index k = 0; k < outputs; ++k) {
      for (Index l = 0; l < 3; ++l)
        sketch(l + 1, k) = static_cast<T>(outputs <= 3 ? Index{k == l} : 2 * random_.below(2) - 1);
    }
    derivatives_.setZero(drawn_.size(), outputs == 1 ? 2 : 4);
    for (Index place = 0; const Index start : rows_.starts) {
      const Index count = std::min(run_rows, rows_.total - start);
      if (outputs == 1) {
        std::copy_n(hessian.data() + start, count, &derivatives_(place, 0));
        std::copy_n(negative_gradient.data() + start, count, &derivatives_(place, 1));
      }
      for (Index i = 0; outputs > 1 && i < count; ++i) {
        Quad sum(hessian.col(start + i).sum(), 0, 0, 0);
        for (Index k = 0; k < outputs; ++k) sum += sketch.col(k) * negative_gradient(k, start + i);
        for (Index l = 0; l < 4; ++l) derivatives_(place + i, l) = sum(l);
      }
      place += run_rows;
    }
    derivatives_.colwise() *= drawn_;
  }

  /// Turns the derivatives into words, in units that no sum of them can overflow.
  template <Index Words>
  Units pack(const Matrix<T>& negative_gradient, const Matrix<T>& hessian) {
    gather(negative_gradient, hessian);
    constexpr double largest = 1 << 30;
    constexpr double tiny = 1e-30;
    const Eigen::Array<T, 1, 2 * Words> sizes = derivatives_.abs().colwise().sum();
    const Units units{std::max<double>(sizes.tail(2 * Words - 1).maxCoeff() / largest, tiny),
                      std::max(sizes(0) / largest, tiny)};
    derivatives_.col(0) *= static_cast<T>(1 / units.hessian);
    derivatives_.rightCols(2 * Words - 1) *= static_cast<T>(1 / units.gradient);
    rows_.words.resize(rows_.leaves.size() * Words);
    boosting::Word* word = rows_.words.data();
    for (Index i = 0; i < drawn_.size(); ++i) {
      for (Index w = 0; w < Words; ++w) {
        *word++ = boosting::word_of(static_cast<std::int32_t>(derivatives_(i, 2 * w)),
                                    static_cast<std::int32_t>(derivatives_(i, 2 * w + 1)));
      }
    }
    return units;
  }

  template <Index Words>
  Gains gains_of(const std::vector<Index>& inputs, Code shift, Index leaves, float penalty) {
    using Fill = boosting::FillHistograms<Words>;
    const Index count = std::ssize(inputs);
    const Index groups = ceil_div(count, Fill::most_inputs);
    const Index size = bins * Words * leaves;
    std::vector<const Code*> columns;
    for (const Index input : inputs) columns.push_back(&data_.ranks(0, input));
    if (std::ssize(histograms_) < count * size) histograms_.resize(static_cast<std::size_t>(count * size));
    Gains gains = Gains::Zero(bins - 1, count);
    parallel_for(groups, [&](Index group) {
      const Index first = count * group / groups;
      const Index end = count * (group + 1) / groups;
      simd::run(Fill{rows_,
                     {columns.data() + first, columns.data() + end},
                     shift,
                     static_cast<Code>(leaves),
                     histograms_.data() + first * size});
      for (Index k = first; k < end; ++k)
        simd::run(boosting::SplitGains<Words>{histograms_.data() + k * size, leaves, penalty, &gains(0, k)});
    });
    return gains;
  }

  /// The split with the gain at place `best`. No row lies between edges of equal gain, so any of them will do.
  Axis axis_at(Index input, const Gains& gains, Index best, Code shift) {
    Index end = best + 1;
    while (end % gains.rows() != 0 && gains(end) == gains(best)) ++end;
    const Index edge = best % gains.rows() + random_.below(end - best) + 1;
    const Index threshold = std::clamp<Index>((edge << boosting::bin_bits) - shift, 1, top_rank);
    return {input, 2, static_cast<Code>(top_rank + 1 - threshold)};
  }

  /// Moves the rows to the leaves of the next level.
  void descend(Axis axis) {
    for (Code* leaves = rows_.leaves.data(); const Index start : rows_.starts) {
      rows_.visit(start, &data_.ranks(0, axis.input),
                  [&](Index i, Code rank) { leaves[i] = static_cast<Code>(2 * leaves[i] + axis.cell(rank)); });
      leaves += run_rows;
    }
  }

  const RankedRows<T>& data_;
  RandomSequence& random_;
  Subsampling subsampling_;
  Eigen::VectorXd gains_;
  Eigen::VectorXd varies_;
  boosting::SampledRows rows_;
  Eigen::ArrayX<T> drawn_;  // 1 or 0 for each row of each run.
  Eigen::ArrayXX<T> derivatives_;
  std::vector<boosting::Word> histograms_;  // All zero between levels.
};

}  // namespace qmcf::detail
