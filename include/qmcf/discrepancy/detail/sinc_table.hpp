#pragma once

#include <qmcf/core/threads.hpp>
#include <qmcf/detail/dense/memory.hpp>
#include <qmcf/detail/simd/sinc_pairs.hpp>

namespace qmcf::detail {

/// Points of angles, one per row, tabulated for the sums over pairs of H(a, b), the product of sinc(a_j - b_j).
/// With `mirrored`, H(a, b) stands for the mean of that and H(-a, b); with `less_one`, for H(a, b) - 1.
template <Real T>
class SincTable {
 public:
  SincTable(const Matrix<T>& angles, bool mirrored, bool less_one)
      : count_(angles.rows()),
        inputs_(angles.cols()),
        signs_(mirrored ? 2 : 1),
        less_one_(less_one),
        table_(static_cast<std::size_t>(3 * round_up(count_, block) * inputs_)) {
    parallel_blocks(round_up(count_, block), 8 * block, [&](Index first, Index count) {
      for (Index l = first; l < first + count; ++l) {
        for (Index j = 0; j < inputs_; ++j) {
          T* const entry = table_.data() + offset(l, j);
          const T angle = l < count_ ? angles(l, j) : 0;
          entry[0] = angle;
          entry[block] = std::sin(angle);
          entry[2 * block] = std::cos(angle);
        }
      }
    });
  }

  /// The sum of weights(l) weights(m) H(l, m), and its gradient if wanted. Each pair is visited once.
  template <bool Gradient>
  T total(const Vector<T>& weights, Matrix<T>& gradient) const {
    const Index parts = count_ * count_ * inputs_ > 20000 ? thread_count() : 1;
    std::vector<Pass<Gradient>> passes(static_cast<std::size_t>(parts), Pass<Gradient>(*this));
    const Index chunk = block * std::max<Index>(8, 2048 / inputs_);  // Stays in the level-2 cache.
    parallel_for(parts, [&](Index part) {
      Pass<Gradient>& pass = passes[static_cast<std::size_t>(part)];
      for (Index first = 0; first < count_; first += chunk) {
        for (Index l = first + part; l < count_; l += parts) {
          const Index count = std::min(chunk, l + 1 - first);
          pass.weights.head(count) = 2 * weights(l) * weights.segment(first, count);
          if (first + count > l) pass.weights(count - 1) /= 2;
          pass.run(*this, l, first, count);
          if constexpr (Gradient) pass.gradient_of(l) += pass.slope;
        }
      }
    });
    T sum = 0;
    if constexpr (Gradient) gradient.setZero(count_, inputs_);
    for (Pass<Gradient>& pass : passes) {
      sum += pass.sum;
      for (Index l = 0; Gradient && l < count_; ++l) gradient.row(l) += pass.gradient_of(l).transpose();
    }
    return sum;
  }

  /// The sum over this table's points m of H(a, m), for the first point a of another table, and its gradient in a.
  T total_against(const SincTable& other, Vector<T>& gradient) const {
    Pass<true> pass(*this);
    pass.weights.setOnes();
    pass.run(other, 0, 0, count_);
    gradient = pass.slope;
    return pass.sum;
  }

  [[nodiscard]] Matrix<T> matrix() const {
    Matrix<T> h(count_, count_);
    parallel_blocks(count_, 16, [&](Index first, Index count) {
      Pass<false> pass(*this);
      for (Index l = first; l < first + count; ++l) {
        pass.run(*this, l, 0, l + 1);
        h.col(l).head(l + 1) = pass.means.head(l + 1);
        h.row(l).head(l) = pass.means.head(l).transpose();
      }
    });
    return h;
  }

 private:
  static constexpr Index block = simd::line<T>;

  /// One thread's working space and results.
  template <bool Gradient>
  struct Pass {
    explicit Pass(const SincTable& of)
        : table(&of),
          weights(Vector<T>::Zero(round_up(of.count_, block))),
          values(weights),
          means(weights),
          point(3, of.inputs_),
          slope(of.inputs_),
          lanes(static_cast<std::size_t>(3 * block * of.inputs_)),
          gradients(static_cast<std::size_t>(Gradient ? weights.size() * of.inputs_ : 0), 0) {}

    auto gradient_of(Index l) {
      return Eigen::Map<Vector<T>, 0, Eigen::InnerStride<block>>(
          gradients.data() + l / block * block * table->inputs_ + l % block, table->inputs_);
    }

    /// Pairs point l of `source` with `count` points from `first` on, whose `weights` are set.
    void run(const SincTable& source, Index l, Index first, Index count) {
      const Index inputs = table->inputs_;
      const Index padded = round_up(count, block);
      const T share = T{1} / static_cast<T>(table->signs_);
      weights.head(count) *= share;
      weights.segment(count, padded - count).setZero();
      for (Index i = 0; i < 3 * inputs; ++i) point(i) = source.table_.data()[source.offset(l, 0) + i * block];
      means.head(count).setZero();
      slope.setZero();
      Eigen::Map<Eigen::Matrix<T, block, Eigen::Dynamic>> partial(lanes.data(), block, inputs);
      for (Index mirrored = 0; mirrored < table->signs_; ++mirrored) {
        if constexpr (Gradient) partial.setZero();
        simd::run(simd::SincPairs<Gradient>{
            inputs, padded / block, point.data(), table->table_.data() + table->offset(first, 0), table->less_one_,
            values.data(), weights.data(), partial.data(), gradients.data() + (Gradient ? first * inputs : 0),
            lanes.data() + block * inputs});
        sum += values.head(count).dot(weights.head(count));
        means.head(count) += share * values.head(count);
        if constexpr (Gradient) slope += (mirrored == 0 ? 1 : -1) * partial.colwise().sum().transpose();
        point.topRows(2) *= -1;
      }
    }

    const SincTable* table;
    Vector<T> weights;
    Vector<T> values;
    Vector<T> means;  // Over the signs.
    Matrix<T> point;
    Vector<T> slope;
    Buffer<T> lanes;
    Buffer<T> gradients;
    T sum = 0;
  };

  [[nodiscard]] Index offset(Index l, Index j) const { return 3 * block * (l / block * inputs_ + j) + l % block; }

  Index count_;
  Index inputs_;
  Index signs_;
  bool less_one_;
  Buffer<T> table_;
};

}  // namespace qmcf::detail
