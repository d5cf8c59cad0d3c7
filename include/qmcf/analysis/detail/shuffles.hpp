#pragma once

#include <qmcf/analysis/detail/p_value.hpp>
#include <qmcf/detail/random.hpp>
#include <qmcf/points/sample_rows.hpp>
#include <qmcf/ridge/detail/linear_fit.hpp>

namespace qmcf::detail {

/// One side of a test of independence: its centred features, and the axes that they are projected on.
template <Real T>
struct Side {
  const FeatureOperator<T>& features;
  Panels<T> axes;
};

/// The squared cross products of two sides' scores, with the rows of the second shuffled.
///
/// Rows are dealt at random into groups, and shuffled only within those. That keeps the test exact and the memory
/// bounded, and the groups are so large that it loses no power.
template <Real T>
class Shuffles {
  static constexpr Index run = simd::slice;  // Neighbouring rows that are dealt together.
  static constexpr Index most_runs = 256;    // Of a group.
  static constexpr Index width = simd::width<float>;

 public:
  /// The first side should have the more axes.
  Shuffles(const Side<T>& still, const Side<T>& moved, std::uint64_t seed)
      : still_(still),
        moved_(moved),
        random_(seed),
        length_(round_up(moved.axes.depth(), simd::slice)),
        runs_(sample_rows(ceil_div(rows(), run), ceil_div(rows(), run), seed)) {}

  /// Of working memory, for each permutation.
  [[nodiscard]] Index floats() const { return round_up(still_.axes.depth(), width) * length_; }

  [[nodiscard]] Vector<T> statistics(Index first, Index count) const {
    Panels<float> sums(still_.axes.depth(), count * length_);
    sums.flat().setZero();
    const Index groups = ceil_div(std::ssize(runs_), most_runs);
    for (Index g = 0; g < groups; ++g) {
      const Group group = scored(std::ssize(runs_) * g / groups, std::ssize(runs_) * (g + 1) / groups);
      parallel_blocks(count, 8, [&](Index from, Index some) {
        Matrix<float> shuffled;
        for (Index k = from; k < from + some; ++k) {
          shuffle(group.moved, first + k > 0, random_.substream(first + k).substream(g), shuffled);
          for (Index i = 0; i < sums.size(); i += width) {
            for (Index j = 0; j < length_; j += simd::slice) {
              simd::run(simd::Tile<float>{shuffled.cols(), group.still.at(i), &shuffled(j, 0),
                                          sums.at(i, k * length_ + j), simd::Update::add, length_,
                                          std::min(width, round_up(sums.size() - i, simd::line<float>))});
            }
          }
        }
      });
    }
    return squared_norms<T>(sums, count, length_);
  }

 private:
  /// The scores of some rows, each a column.
  struct Group {
    Panels<float> still;
    Matrix<float> moved;
  };

  [[nodiscard]] Index rows() const { return still_.features.rows(); }

  [[nodiscard]] Group scored(Index first, Index end) const {
    std::vector<Index> starts(runs_.begin() + first, runs_.begin() + end);
    std::sort(starts.begin(), starts.end());  // A short last run then comes last.
    const Index count = (std::ssize(starts) - 1) * run + std::min(run, rows() - starts.back() * run);
    Group group{Panels<float>(still_.axes.depth(), count), Matrix<float>::Zero(length_, count)};
    group.still.flat().setZero();
    parallel_for(std::ssize(starts), [&](Index k) {
      const Index row = starts[static_cast<std::size_t>(k)] * run;
      const Index some = std::min(run, rows() - row);
      multiply_features(still_.features, row, some, still_.axes, [&](Index i, Index j, T score) {
        *group.still.at(j, k * run + i - row) = static_cast<float>(score);
      });
      multiply_features(moved_.features, row, some, moved_.axes, [&](Index i, Index j, T score) {
        group.moved(j, k * run + i - row) = static_cast<float>(score);
      });
    });
    return group;
  }

  /// Fisher and Yates's shuffle of the columns, as they are copied.
  void shuffle(const Matrix<float>& from, bool truly, const RandomStream& random, Matrix<float>& to) const {
    using Slice = Eigen::Map<Eigen::Vector<float, simd::slice>>;
    to.resize(from.rows(), from.cols());
    for (Index i = 0; i < from.cols(); ++i) {
      const Index other = truly ? random.below(i + 1, i) : i;
      for (Index j = 0; j < length_; j += simd::slice) {
        if (other != i) Slice(&to(j, i)) = Slice(&to(j, other));
        Slice(&to(j, other)) = from.col(i).segment<simd::slice>(j);
      }
    }
  }

  const Side<T>& still_;
  const Side<T>& moved_;
  RandomStream random_;
  Index length_;  // Of the moved side's scores, padded.
  std::vector<Index> runs_;
};

}  // namespace qmcf::detail
