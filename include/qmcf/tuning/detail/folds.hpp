#pragma once

#include <algorithm>
#include <qmcf/tuning/detail/constants.hpp>
#include <qmcf/tuning/detail/weighted_rows.hpp>
#include <vector>

namespace qmcf::detail {

/// Which of some rows in random order are held out, in turn, to judge kernels on. Small samples hold out several folds,
/// so that the verdict rests on enough rows. Together the folds are the last `rows()` rows.
class Folds {
 public:
  /// There are at least `wanted` folds, if there are as many rows. Of many rows, at most half are held out.
  explicit Folds(Index sample_rows, Index wanted = 1) : total_(sample_rows) {
    const Index parts = std::min(
        total_, total_ < sampling::max_fold_rows ? std::max<Index>(5, wanted) : std::max<Index>(8, 2 * wanted));
    if (total_ > 1)
      count_ = std::min(parts, std::max(wanted, ceil_div(sampling::enough_validation_rows, total_ / parts)));
    rows_ = std::min(total_ * count_ / parts, sampling::max_fold_rows * wanted);
  }

  [[nodiscard]] Index count() const { return count_; }
  [[nodiscard]] Index rows() const { return rows_; }

  /// The same rows as one fold.
  [[nodiscard]] Folds merged() const {
    Folds one = *this;
    one.count_ = std::min<Index>(count_, 1);
    return one;
  }

  /// Where fold k starts among the held-out rows.
  [[nodiscard]] Index offset(Index k) const { return rows_ * k / count_; }
  [[nodiscard]] Index size(Index k) const { return offset(k + 1) - offset(k); }

  /// Where fold k ends among all the rows.
  [[nodiscard]] Index end(Index k) const { return total_ - rows_ + offset(k + 1); }

  [[nodiscard]] WeightedRows validation(const WeightedRows& all, Index k) const {
    return all.middle(total_ - rows_ + offset(k), size(k));
  }

  /// At most `max_rows` of the other rows.
  [[nodiscard]] WeightedRows training(const WeightedRows& all, Index k, Index max_rows) const {
    return all.without(total_ - rows_ + offset(k), size(k)).middle(0, std::min(max_rows, total_ - size(k)));
  }

 private:
  Index total_;
  Index count_ = 0;
  Index rows_;
};

/// By how many standard errors one kernel's weighted squared residuals are below another's.
template <Real T>
T paired_z_score(const Matrix<T>& own, const Matrix<T>& other, const Vector<T>& weights) {
  const Vector<T> gains = (other.cwiseAbs2() - own.cwiseAbs2()).rowwise().sum().cwiseProduct(weights);
  const T spread = (gains - gains.sum() / weights.sum() * weights).norm();
  return spread > 0 ? gains.sum() / spread : 0;
}

/// The root mean square of each column.
template <Real T>
Vector<T> weighted_rmse(const Matrix<T>& residuals, const Vector<T>& weights) {
  return (residuals.cwiseAbs2().transpose().lazyProduct(weights) / weights.sum()).cwiseSqrt();
}

}  // namespace qmcf::detail
