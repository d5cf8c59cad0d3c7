#pragma once

#include <algorithm>
#include <qmcf/resampling/detail/constants.hpp>
#include <qmcf/resampling/detail/weighted_rows.hpp>
#include <vector>

namespace qmcf::detail {

/// Which rows of a `TrainingSample` are held out, in turn, to judge fits on. Small samples hold out several folds, so
/// that the verdict rests on enough rows. Together the folds are the last `rows()` rows.
class Folds {
 public:
  /// There are at least `wanted` folds, if the rows allow. Of many independent rows, at most half are held out.
  /// Of few, all are if most would be, so that no row of a rare class goes unjudged.
  explicit Folds(const WeightedRows& sample, Index wanted = 1) : bounds_{sample.rows()} {
    if (!sample.memberships.empty()) {
      follow_memberships(sample.memberships, wanted);
    } else if (const Index total = sample.rows(); total > 1) {
      const Index parts = std::min(total, total < sampling::max_fold_rows ? std::max(sampling::least_folds, wanted)
                                                                          : std::max<Index>(8, 2 * wanted));
      const Index enough = std::max(wanted, ceil_div(sampling::enough_validation_rows, total / parts));
      const Index count = 2 * wanted > parts ? parts : std::min(parts, enough);
      cut_evenly(std::min(total * count / parts, sampling::max_fold_rows * wanted), count);
    }
  }

  /// Folds that hold out every row that can be.
  static Folds of_all(const WeightedRows& sample) {
    Folds folds(sample, sampling::max_dependent_folds);
    if (sample.memberships.empty()) folds.cut_evenly(sample.rows(), sampling::least_folds);
    return folds;
  }

  [[nodiscard]] Index count() const { return std::ssize(bounds_) - 1; }
  [[nodiscard]] Index rows() const { return bounds_.back() - bounds_.front(); }

  /// The same rows as one fold.
  [[nodiscard]] Folds merged() const {
    Folds one = *this;
    if (count() > 1) one.bounds_ = {bounds_.front(), bounds_.back()};
    return one;
  }

  /// Where fold k starts among the held-out rows.
  [[nodiscard]] Index offset(Index k) const { return start(k) - start(0); }
  [[nodiscard]] Index size(Index k) const { return start(k + 1) - start(k); }

  /// Where fold k ends among all the rows.
  [[nodiscard]] Index end(Index k) const { return start(k + 1); }

  [[nodiscard]] WeightedRows validation(const WeightedRows& all, Index k) const {
    return all.select(range_of(start(k), end(k)));
  }

  /// At most `max_rows` of the rows that fold k may judge.
  [[nodiscard]] WeightedRows training(const WeightedRows& all, Index k, Index max_rows) const {
    return all.select(all.thinned(apart_from(all, k), max_rows));
  }

  /// All those rows, and after them the fold's own. Each fold starts with other rows.
  [[nodiscard]] WeightedRows split(const WeightedRows& all, Index k) const {
    std::vector<Index> chosen = apart_from(all, k);
    std::rotate(chosen.begin(), std::lower_bound(chosen.begin(), chosen.end(), end(k)), chosen.end());
    for (Index i = start(k); i < end(k); ++i) chosen.push_back(i);
    return all.select(chosen);
  }

 private:
  [[nodiscard]] Index start(Index k) const { return bounds_[static_cast<std::size_t>(k)]; }

  [[nodiscard]] std::vector<Index> apart_from(const WeightedRows& all, Index k) const {
    if (!all.memberships.empty())
      return rows_apart_from(all.memberships[static_cast<std::size_t>(start(k))], all.memberships);
    std::vector<Index> chosen = range_of(0, all.rows());
    chosen.erase(chosen.begin() + start(k), chosen.begin() + end(k));
    return chosen;
  }

  void cut_evenly(Index held_out, Index count) {
    const Index first = bounds_.back() - held_out;
    bounds_.clear();
    for (Index k = 0; k <= count; ++k) bounds_.push_back(first + held_out * k / count);
  }

  /// The rows are sorted by their folds, which are taken from the last.
  void follow_memberships(std::span<const Membership> memberships, Index wanted) {
    const Membership* const own = memberships.data();
    for (Index first = bounds_.back(); first > 0 && own[first - 1].fold() >= 0;) {
      for (const Index fold = own[first - 1].fold(); first > 0 && own[first - 1].fold() == fold;) --first;
      bounds_.insert(bounds_.begin(), first);
      if (count() >= wanted &&
          cluster_count(memberships.subspan(static_cast<std::size_t>(first))) >= sampling::enough_validation_rows)
        return;
    }
  }

  std::vector<Index> bounds_;  // Where each fold starts, and where the last ends.
};

/// The paired test of two fits: sum(w d) over its standard error, where d = other^2 - own^2 for each row. For dependent
/// rows the standard error is cluster-robust.
template <Real T>
T paired_z_score(const Matrix<T>& own, const Matrix<T>& other, const WeightedRows& validation) {
  const Vector<T> weights = validation.weights;
  const Matrix<T> gains = (other.cwiseAbs2() - own.cwiseAbs2()).rowwise().sum();
  const T total = gains.col(0).dot(weights);
  const T spread = ((gains.array() - total / weights.sum()) * weights.array()).matrix().norm();
  return spread > 0 ? total / spread / std::sqrt(design_effect(gains, weights, validation.memberships)) : 0;
}

/// The root mean square of each column.
template <Real T>
Vector<T> weighted_rmse(const Matrix<T>& residuals, const Vector<T>& weights) {
  return (residuals.cwiseAbs2().transpose().lazyProduct(weights) / weights.sum()).cwiseSqrt();
}

}  // namespace qmcf::detail
