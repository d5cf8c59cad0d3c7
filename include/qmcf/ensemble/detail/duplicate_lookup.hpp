#pragma once

#include <qmcf/core/output.hpp>
#include <qmcf/ensemble/detail/constants.hpp>
#include <qmcf/resampling/detail/row_hash.hpp>
#include <qmcf/resampling/detail/weighted_rows.hpp>
#include <qmcf/ridge/detail/targets.hpp>

namespace qmcf::detail {

/// In some tables the same record comes again and again: rows with equal inputs agree better than any model could
/// have guessed. New rows will then be repeats too, so a prediction moves towards the targets of equal training rows.
template <Real T = double>
struct DuplicateLookup {
  std::vector<std::uint64_t> keys{};  ///< The hashes of the distinct inputs, rising. Empty for most tables.
  Matrix<T> means{};                  ///< Of their targets, as outputs x keys.
  Vector<T> shares{};                 ///< How far a prediction moves: n rho / (1 + (n - 1) rho), for n equal rows.

  /// `prediction` is for the validation rows, from before they were seen.
  static DuplicateLookup of(const Matrix<T>& x, const Targets& targets, const RowStructure& structure,
                            const WeightedRows& validation, const Matrix<T>& prediction, Index max_numbers) {
    const std::vector<std::pair<std::uint64_t, Index>> rows = keyed_rows(x, targets, structure);
    const auto count_of = [&](Index row) {
      return structure.weights_are_counts && structure.independent() ? std::max(targets.weight(row), 1.0) : 1.0;
    };
    T total = 0;
    DuplicateLookup lookup;
    for (const auto& [key, row] : rows) {
      if (lookup.keys.empty() || lookup.keys.back() != key) lookup.keys.push_back(key);
      total += count_of(row);
    }
    const Index distinct = std::ssize(lookup.keys);
    if (static_cast<T>(distinct) > (1 - ensemble_fit::min_duplicate_share) * total ||
        distinct * (prediction.cols() + 2) > max_numbers)
      return {};

    lookup.means.setZero(prediction.cols(), distinct);
    Matrix<T> squares = lookup.means;
    Vector<T> counts = Vector<T>::Zero(distinct);
    Vector<T> weights = counts;
    for (const auto& [key, row] : rows) {  // Welford's update.
      const Index k = lookup.find(key);
      const Vector<T> change = targets.y().row(row).transpose() - lookup.means.col(k);
      const T share = targets.weight(row) / (weights(k) += targets.weight(row));
      lookup.means.col(k) += share * change;
      squares.col(k) = (1 - share) * (squares.col(k) + share * change.cwiseAbs2());
      counts(k) += count_of(row);
    }
    const T correlation = lookup.agreement(validation, prediction, squares, counts);
    if (correlation < ensemble_fit::min_duplicate_agreement) return {};
    lookup.shares = correlation * counts.array() / (1 + correlation * (counts.array() - 1));
    return lookup;
  }

  /// Moves the predictions for some coded rows, which are those of the outputs from `first` on.
  void apply(const DenseView<T>& x, Output<T> prediction, Index first = 0) const {
    for (Index i = 0; !keys.empty() && i < x.rows(); ++i) {
      const Index k = find(hash_of(0, x.row(i)));
      for (Index j = 0; k >= 0 && j < prediction.cols(); ++j)
        prediction(i, j) += shares(k) * (means(first + j, k) - prediction(i, j));
    }
  }

 private:
  /// The rows by their keys. Of equal inputs within a group or a stretch of time only the first counts, as their
  /// agreement says nothing of a new group's.
  static std::vector<std::pair<std::uint64_t, Index>> keyed_rows(const Matrix<T>& x, const Targets& targets,
                                                                 const RowStructure& structure) {
    std::vector<std::pair<std::uint64_t, Index>> rows;
    for (Index i = 0; i < x.rows(); ++i) {
      if (targets.weight(i) > 0) rows.emplace_back(hash_of(0, x.row(i)), i);
    }
    std::sort(rows.begin(), rows.end());
    if (structure.independent()) return rows;
    std::vector<std::pair<std::uint64_t, Index>> kept;
    std::vector<Index> equal;
    for (std::size_t i = 0; i < rows.size(); ++i) {
      equal.push_back(rows[i].second);
      if (i + 1 < rows.size() && rows[i + 1].first == rows[i].first) continue;
      for (const Index row : structure.unrelated(std::exchange(equal, {}), x.rows()))
        kept.emplace_back(rows[i].first, row);
    }
    return kept;
  }

  /// Negative if it is not there.
  [[nodiscard]] Index find(std::uint64_t key) const {
    const auto place = std::lower_bound(keys.begin(), keys.end(), key);
    return place != keys.end() && *place == key ? place - keys.begin() : -1;
  }

  /// rho, the intraclass correlation of the errors of equal rows: 1 - within / total, for the output where it is least.
  /// The largest squared error is added to both sums, so that a few rows cannot agree by luck.
  [[nodiscard]] T agreement(const WeightedRows& validation, const Matrix<T>& prediction, const Matrix<T>& squares,
                            const Vector<T>& counts) const {
    if (validation.rows() == 0) return 0;
    const Matrix<T> errors = (validation.y - prediction).cwiseAbs2().transpose();
    Vector<T> within = errors.rowwise().maxCoeff().array() + std::numeric_limits<T>::min();
    Vector<T> total = within;
    for (Index i = 0; i < validation.rows(); ++i) {
      const Index k = find(hash_of(0, validation.x.row(i)));
      if (k < 0 || counts(k) < 2) continue;
      within += validation.weights(i) * counts(k) / (counts(k) - 1) * squares.col(k);
      total += validation.weights(i) * errors.col(i);
    }
    return 1 - within.cwiseQuotient(total).maxCoeff();
  }
};

}  // namespace qmcf::detail
