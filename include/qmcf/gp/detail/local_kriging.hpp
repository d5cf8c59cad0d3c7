#pragma once

#include <qmcf/detail/simd/small_cholesky.hpp>
#include <qmcf/gp/detail/kriging.hpp>

namespace qmcf::detail {

/// Simple or ordinary kriging of one point from a few others, on the stack. The matrix has a row for each neighbour,
/// one for the point and one of ones, so that one factorisation also gives inv(L) k and inv(L) 1.
template <Real T, Index Panels>
class LocalKriging {
 public:
  static constexpr Index width = simd::width<T>;
  static constexpr Index size = Panels * width;

  /// One entry for each neighbour, and then one for the point.
  using Column = Eigen::Matrix<T, Eigen::Dynamic, 1, 0, size>;

  /// It copies the neighbours and the point.
  LocalKriging(const Matrix<T>& points, std::span<const Index> neighbours, const T* point)
      : count_(std::ssize(neighbours)), inputs_(points.rows()), storage_(size * inputs_), points_(storage_.data()) {
    for (Index i = 0; i < size; ++i) {
      const T* const from = i < count_ ? &points(0, neighbours[static_cast<std::size_t>(i)]) : point;
      for (Index j = 0; j < inputs_; ++j) points_[(i / width * inputs_ + j) * width + i % width] = from[j];
    }
  }

  /// `noise` has a variance for each neighbour. Returns whether the system is positive definite.
  [[nodiscard]] bool solve(const KernelTree& kernel, const Column& noise, bool constant) {
    constexpr int attempts = 5;
    bool definite = false;
    for (int attempt = 0; attempt < attempts && !definite; ++attempt) {
      share_ = std::ldexp(T{1e-13}, 4 * attempt);
      for_each_block(
          [&](const PanelPairs& pairs, Index row, Index column) { kernel.evaluate(pairs, &at(row, column)); });
      const T jitter = share_ * at(count_, count_);
      variance_ = at(count_, count_) + jitter;
      for (Index i = 0; i < count_; ++i) {
        at(i, i) += noise(i) + jitter;
        at(count_ + 1, i) = 1;
      }
      simd::run(simd::SmallCholesky{matrix_.data(), (count_ + 1) / width + 1, count_, jitter / 2, &definite});
    }
    if (!definite) return false;
    weights_ = row(count_);
    variance_ -= weights_.squaredNorm();
    ones_ = constant ? row(count_ + 1) : Column();
    if (constant) {
      const T norm = ones_.norm();
      const T shortfall = (1 - ones_.dot(weights_)) / norm;
      ones_ /= norm;
      weights_ += shortfall * ones_;
      variance_ += shortfall * shortfall;
    }
    substitute_back(weights_);
    return is_finite(variance_);
  }

  /// The prediction is these times the neighbours' targets.
  [[nodiscard]] const Column& weights() const { return weights_; }

  /// Of its error, without the point's own noise.
  [[nodiscard]] T variance() const { return variance_; }

  /// Of k(point, point), which is the jitter of every row.
  [[nodiscard]] T share() const { return share_; }

  /// P y for the neighbours' targets, which is their alpha.
  [[nodiscard]] Column precision_times(Column y) const {
    if (ones_.size() > 0) y.array() -= y(0);
    for (Index k = 0; k < count_; ++k) {
      y(k) /= at(k, k);
      for (Index i = k + 1; i < count_; ++i) y(i) -= at(i, k) * y(k);
    }
    if (ones_.size() > 0) y -= ones_.dot(y) * ones_;
    substitute_back(y);
    return y;
  }

  /// Calls use(pairs, first row, first column) for runs of pairs that cover the diagonal blocks and all below them.
  void for_each_block(const auto& use) const {
    for (Index row = 0; row <= count_ + 1; row += width) {
      for (Index column = 0; column <= std::min(row + width - 1, count_); column += width / 2) {
        const T* const first = points_ + column / width * inputs_ * width + column % width;
        const DenseView<T> rows(first, std::min(width / 2, count_ + 1 - column), inputs_, AnyStride{width, 1});
        use(PanelPairs{points_ + row * inputs_, width, rows}, row, column);
      }
    }
  }

 private:
  T& at(Index row, Index column) { return matrix_[static_cast<std::size_t>(simd::SmallCholesky::offset(row, column))]; }
  [[nodiscard]] const T& at(Index row, Index column) const {
    return matrix_[static_cast<std::size_t>(simd::SmallCholesky::offset(row, column))];
  }

  [[nodiscard]] Column row(Index i) const {
    return Eigen::Map<const Vector<T>, 0, Eigen::InnerStride<width>>(&at(i, 0), count_);
  }

  void substitute_back(Column& x) const {
    for (Index k = count_ - 1; k >= 0; --k) {
      x(k) /= at(k, k);
      const T* const entries = &at(k, 0);
      for (Index i = 0; i < k; ++i) x(i) -= entries[i * width] * x(k);
    }
  }

  Index count_;
  Index inputs_;
  Scratch<T, 16 * size * sizeof(T)> storage_;
  T* points_;  // In panels. The point fills the places that are left.
  alignas(64) std::array<T, simd::SmallCholesky::offset(size, 0)> matrix_;
  Column weights_;
  Column ones_;  // inv(L) 1 at length 1, or nothing without a constant.
  T variance_ = 0;
  T share_ = 0;
};

}  // namespace qmcf::detail
