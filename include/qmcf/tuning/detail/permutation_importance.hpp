#pragma once

#include <algorithm>
#include <qmcf/core/threads.hpp>
#include <qmcf/detail/random.hpp>

namespace qmcf::detail {

/// Importance sampling of one input's values, which favours those that are rare or far out. A plain sample can miss a
/// flag that explains nearly everything.
template <Real T>
class ValueSampler {
 public:
  explicit ValueSampler(Vector<T> values) : values_(std::move(values)), chances_(values_.size()) {
    const Index n = values_.size();
    std::sort(values_.data(), values_.data() + n);
    for (Index i = 0, end = 0; i < n; i = end) {
      end = place_after(values_(i));
      chances_.segment(i, end - i).setConstant(1 / static_cast<T>(end - i));
    }
    Vector<T> offsets = values_.array() - values_(n / 2);
    offsets.stableNormalize();
    chances_ = chances_.array() / chances_.sum() + offsets.array().square() + 1 / static_cast<T>(n);
  }

  /// A systematic sample, in rising order.
  [[nodiscard]] Vector<T> draw(Index count) const {
    const T step = chances_.sum() / static_cast<T>(count);
    Vector<T> drawn(count);
    T passed = chances_(0);
    for (Index k = 0, i = 0; k < count; ++k) {
      while (passed < (static_cast<T>(k) + 0.5) * step && i + 1 < values_.size()) passed += chances_(++i);
      drawn(k) = values_(i);
    }
    return drawn;
  }

  /// Up to a factor that all inputs share, the chance of drawing a given row that has one of the values.
  [[nodiscard]] T chance(T value) const { return chances_(std::max<Index>(place_after(value) - 1, 0)); }

 private:
  [[nodiscard]] Index place_after(T value) const {
    return std::upper_bound(values_.data(), values_.data() + values_.size(), value) - values_.data();
  }

  Vector<T> values_;
  Vector<T> chances_;
};

/// Each input's share of how much a model's predictions for the rows `x` change when that input takes the values of
/// other rows of `all`. Every output counts the same. `predict` is called from several threads.
template <Real T>
Vector<T> permutation_importance(std::type_identity_t<FunctionRef<Matrix<T>(const Matrix<T>&)>> predict,
                                 const Matrix<T>& x, const Matrix<T>& all) {
  constexpr Index batch_rows = 512;  // A large model is read from memory once a call, so inputs share calls.
  const Index n = x.rows();
  const Index together = std::max<Index>(batch_rows / n, 1);
  const Matrix<T> prediction = predict(x);
  const Indices partners = random_prefix(n, n, RandomStream(0));
  Matrix<T> changes(x.cols(), prediction.cols());  // Root mean squares, as squares could overflow.
  parallel_blocks(x.cols(), together, [&](Index first, Index count) {
    Matrix<T> changed = x.replicate(count, 1);
    Matrix<T> roots(n, count);
    for (Index b = 0, j = first; b < count; ++b, ++j) {
      const ValueSampler<T> sampler(all.col(j));
      const Vector<T> drawn = sampler.draw(n);
      for (Index i = 0; i < n; ++i) {
        const T value = changed(b * n + i, j) = drawn(partners(i));
        // The balance heuristic: a change from a rare value is as large as one to it, so one stands for both.
        roots(i, b) = 1 / std::sqrt(sampler.chance(x(i, j)) + sampler.chance(value));
      }
    }
    const Matrix<T> moved = predict(changed);
    for (Index b = 0; b < count; ++b) {
      const Matrix<T> weighted = roots.col(b).asDiagonal() * (moved.middleRows(b * n, n) - prediction);
      for (Index k = 0; k < weighted.cols(); ++k) changes(first + b, k) = weighted.col(k).stableNorm();
    }
  });
  for (Index k = 0; k < changes.cols(); ++k) changes.col(k).stableNormalize();
  const Vector<T> shares = changes.rowwise().squaredNorm();
  return shares / (shares.sum() > 0 ? shares.sum() : 1);
}

}  // namespace qmcf::detail
