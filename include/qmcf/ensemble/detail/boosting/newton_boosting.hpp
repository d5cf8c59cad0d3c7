#pragma once

#include <qmcf/ensemble/detail/boosting/options.hpp>
#include <qmcf/ensemble/detail/grids/cell_table.hpp>
#include <qmcf/ensemble/detail/grids/ranked_rows.hpp>

namespace qmcf::detail {

/// The scores of some rows while trees are added, each with a shrunken Newton step in every leaf.
template <Real T = float>
class NewtonBoosting {
 public:
  NewtonBoosting(const RankedRows<T>& data, Matrix<T> baseline, const BoostingOptions& options)
      : data_(data), options_(options), scores_(std::move(baseline)) {
    data_.derivatives(scores_, negative_gradient_, hessian_);
  }

  [[nodiscard]] const Matrix<T>& scores() const { return scores_; }
  [[nodiscard]] const Matrix<T>& negative_gradient() const { return negative_gradient_; }
  [[nodiscard]] const Matrix<T>& hessian() const { return hessian_; }

  /// Fits the leaves to the training rows, and adds them to the scores of all the rows.
  CellTable<T> step(Grid tree) {
    tree.locate(data_.ranks, leaves_);
    std::vector<Code> numbers(static_cast<std::size_t>(tree.keys()), 1);
    Matrix<T> values = Matrix<T>::Zero(data_.outputs(), number_cells(numbers) + 1);
    data_.outputs() == 1 ? step_one_score(values.data() + 1, tree.keys()) : step_scores(values);
    data_.derivatives(scores_, negative_gradient_, hessian_);
    return {std::move(tree), std::move(numbers), std::move(values)};
  }

 private:
  /// Neighbouring rows have sums of their own, so that no addition waits for the one before.
  void step_one_score(T* values, Index leaves) {
    constexpr Index copies = 4;
    const Code* const leaf = leaves_.data();
    const T* const gradient = negative_gradient_.data();
    const T* const hessian = hessian_.data();
    Matrix<T> sums = Matrix<T>::Zero(2 * copies, leaves);
    T* const first = sums.data();
#pragma GCC unroll 4
    for (Index i = 0, n = data_.training_rows; i < n; ++i) {
      T* const pair = first + 2 * (copies * leaf[i] + i % copies);
      const std::array sum{pair[0] + gradient[i], pair[1] + hessian[i]};
      std::copy_n(sum.data(), 2, pair);
    }
    for (Index k = 0; k < leaves; ++k) {
      const Eigen::Vector2<T> sum = Eigen::Matrix<T, 2, copies>::Map(&sums(0, k)).rowwise().sum();
      values[k] = options_.learning_rate * sum(0) / (sum(1) + options_.l2_penalty);
    }
    T* const scores = scores_.data();
#pragma GCC unroll 4
    for (Index i = 0, n = data_.rows(); i < n; ++i) scores[i] += values[leaf[i]];
  }

  /// The values are zero, and those of leaf k belong in column k + 1.
  void step_scores(Matrix<T>& values) {
    const Code* const leaf = leaves_.data();
    Matrix<T> hessians = values;
    for (Index i = 0; i < data_.training_rows; ++i) {
      values.col(leaf[i] + 1) += negative_gradient_.col(i);
      hessians.col(leaf[i] + 1) += hessian_.col(i);
    }
    values.array() *= options_.learning_rate / (hessians.array() + options_.l2_penalty);
    for (Index i = 0; i < data_.rows(); ++i) scores_.col(i) += values.col(leaf[i] + 1);
  }

  const RankedRows<T>& data_;
  BoostingOptions options_;
  Matrix<T> scores_;
  Matrix<T> negative_gradient_;
  Matrix<T> hessian_;
  std::vector<Code> leaves_;  // Of each row, in the latest tree.
};

}  // namespace qmcf::detail
