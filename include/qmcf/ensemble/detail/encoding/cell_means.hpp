#pragma once

#include <qmcf/ensemble/detail/encoding/constants.hpp>
#include <qmcf/ensemble/detail/encoding/encoder.hpp>
#include <qmcf/resampling/detail/inner_folds.hpp>

namespace qmcf::detail {

/// The z-score of how well some rows' residuals agree with means that were made from the other folds' targets. Each two
/// rows of a cell count twice in that, which doubles its variance.
template <Real T>
T agreement(const Matrix<T>& means, const Matrix<T>& residuals, const WeightedRows& rows) {
  const Matrix<T> products = means.cwiseProduct(residuals).rowwise().sum();
  const Vector<T> terms = products.cwiseProduct(rows.weights);
  const T variance = 2 * terms.squaredNorm() * design_effect(products, rows.weights, rows.memberships);
  return variance > 0 ? terms.sum() / std::sqrt(variance) : 0;
}

/// The cells that some rows lie in, and the means of any targets over them. It refers to the weights.
template <Real T = double>
class CellMeans {
 public:
  /// `key(i)` names the cell of row i.
  CellMeans(const Vector<T>& weights, FunctionRef<std::uint64_t(Index)> key)
      : weights_(weights), cells_(weights.size()) {
    std::vector<std::pair<std::uint64_t, Index>> rows;
    for (Index i = 0; i < weights.size(); ++i) rows.emplace_back(key(i), i);
    std::sort(rows.begin(), rows.end());
    for (const auto& [own, row] : rows) {
      if (keys_.empty() || keys_.back() != own) keys_.push_back(own);
      cells_(row) = std::ssize(keys_) - 1;
    }
  }

  CellMeans(const WeightedRows& rows, Crossing crossing)
      : CellMeans(rows.weights, [&](Index i) { return crossing.key(rows.x, i); }) {}

  [[nodiscard]] const std::vector<std::uint64_t>& keys() const { return keys_; }

  /// Empirical Bayes: the variance within the cells over that between their true means, by the method of moments.
  [[nodiscard]] T prior_rows(const Matrix<T>& y) const {
    const Sums all = sums(y, range_of(0, y.rows()));
    const T total = all.weights.sum();
    const auto rows = static_cast<T>(y.rows());
    const auto cells = static_cast<T>(keys_.size());
    const T between = all.targets.colwise().squaredNorm().dot(all.weights.cwiseInverse());
    const T spread = y.rowwise().squaredNorm().dot(weights_) - total * all.mean.squaredNorm();
    const T within = std::max<T>(spread - between, 0) / std::max<T>(rows - cells, 1);
    const T excess = between - (cells - 1) * within;
    const T ratio =
        excess > 0 ? within * (total - all.weights.squaredNorm() / total) / excess : encoding::max_prior_rows;
    return std::clamp<T>(ratio, encoding::min_prior_rows, encoding::max_prior_rows);
  }

  /// For each cell, its share of all the rows and then its centred, shrunken means.
  [[nodiscard]] Matrix<T> of_cells(const Matrix<T>& y, T prior) const {
    const Sums all = sums(y, range_of(0, y.rows()));
    Matrix<T> values(std::ssize(keys_), 1 + y.cols());
    for (Index cell = 0; cell < values.rows(); ++cell) all.write(cell, prior, values, cell);
    return values;
  }

  /// The same for each row, from the sources of its fold.
  [[nodiscard]] Matrix<T> cross_fitted(const Matrix<T>& y, T prior, const std::vector<InnerFold>& folds) const {
    Matrix<T> values = Matrix<T>::Zero(y.rows(), 1 + y.cols());
    for (const auto& [own, sources] : folds) {
      if (own.empty() || sources.empty()) continue;
      const Sums others = sums(y, sources);
      for (const Index i : own) others.write(cells_(i), prior, values, i);
    }
    return values;
  }

 private:
  struct Sums {
    Vector<T> weights;
    Matrix<T> targets;  // Outputs x cells, about the mean.
    Vector<T> mean{};
    T total = 0;

    void write(Index cell, T prior, Matrix<T>& out, Index row) const {
      out(row, 0) = weights(cell) / total;
      for (Index k = 0; k < targets.rows(); ++k) out(row, 1 + k) = targets(k, cell) / (weights(cell) + prior);
    }
  };

  [[nodiscard]] Sums sums(const Matrix<T>& y, const std::vector<Index>& rows) const {
    Sums result{Vector<T>::Zero(std::ssize(keys_)), Matrix<T>::Zero(y.cols(), std::ssize(keys_))};
    for (const Index i : rows) {
      result.weights(cells_(i)) += weights_(i);
      for (Index k = 0; k < y.cols(); ++k) result.targets(k, cells_(i)) += weights_(i) * y(i, k);
    }
    result.total = result.weights.sum();
    result.mean = result.targets.rowwise().sum() / result.total;
    result.targets -= result.mean.lazyProduct(result.weights.transpose());
    return result;
  }

  const Vector<T>& weights_;
  std::vector<std::uint64_t> keys_;
  Indices cells_;  // Of each row.
};

}  // namespace qmcf::detail
