#pragma once

#include <qmcf/resampling/detail/constants.hpp>
#include <qmcf/resampling/detail/duplicates.hpp>
#include <qmcf/resampling/detail/row_draws.hpp>
#include <qmcf/resampling/detail/trimming.hpp>
#include <vector>

namespace qmcf::detail {

struct SamplingPlan {
  Index max_rows;
  std::uint64_t seed = 0;
  RowStructure structure{};
  Index folds = 1;       ///< How many will be wanted.
  bool classes = false;  ///< Whether the targets are a 0/1 column for each class.
  bool trim = true;      ///< Whether the weights of a few heavy rows are trimmed.
};

/// A bounded random sample of rows to learn from, whose weights add up to Kish's effective sample size,
/// (sum w)^2 / sum w^2. So neither copies, nor the unit of the weights, nor a few heavy rows pass for evidence.
/// Independent rows are in random order, and others are sorted by their folds.
template <Real T = double>
struct TrainingSample : WeightedRows {
  T weight_scale = 1;    ///< What the given weights were multiplied by.
  bool complete = true;  ///< Whether there was room for all the rows.

  template <Real U>
  TrainingSample(std::string_view where, const DenseView<U>& given, const Targets& targets, const SamplingPlan& plan) {
    if (plan.structure.weights_are_counts && targets.total_weight() > sampling::max_total_count)
      refuse(where, "the counts add up to ", targets.total_weight(), "; the limit is ", sampling::max_total_count);
    std::vector<Drawn<T>> drawn = draw(given, targets, plan);
    gather(given, targets, drawn);
    const std::vector<Index> strata = plan.classes ? rare_class_strata() : std::vector<Index>();
    if (!plan.structure.independent()) {
      std::vector<Index> places(drawn.size());
      std::ranges::transform(drawn, places.begin(), &Drawn<T>::row);
      memberships = plan.structure.assign_folds(where, places, strata, plan.folds, plan.seed);
      std::vector<double> folds(drawn.size());
      std::ranges::transform(memberships, folds.begin(),
                             [](const Membership& own) { return static_cast<double>(own.fold()); });
      reorder(rising_order(folds));
    } else if (plan.classes) {
      stratify(strata);
    }
    if (plan.trim && !(plan.structure.weights_are_counts && by_chance_)) trim_weights(plan.classes);
    weight_scale = effective_rows(weights.sum(), weights.squaredNorm(), rows()) / weights.sum();
    weights *= weight_scale;
  }

  /// What a row of some given weight would have in the sample.
  [[nodiscard]] T scaled_weight(T given) const { return weight_scale * std::min(given, max_weight_); }

 private:
  template <Real U>
  std::vector<Drawn<T>> draw(const DenseView<U>& given, const Targets& targets, const SamplingPlan& plan) {
    const std::uint64_t seed = plan.seed;
    const bool counted = plan.structure.weights_are_counts;
    // Drawing by a hash of the row takes all its copies or none, and ignores the order of the data.
    const auto whole_row = [&](Index i) { return hash_of(hash_of(seed, given.row(i)), targets.y().row(i)); };
    std::vector<Drawn<T>> drawn = draw_rows<T>(targets, plan.max_rows, whole_row);
    complete = std::ssize(drawn) < plan.max_rows;
    gather(given, targets, drawn);
    merge_copies(drawn, originals_of<T>(x, y));
    gather(given, targets, drawn);

    const bool discrete = are_discrete<T>(x);
    Vector<T> counts(rows());
    for (Index i = 0; const Drawn<T>& row : drawn) counts(i++) = counted ? std::max(row.weight, row.count) : row.count;
    by_chance_ = repeat_by_chance<T>(x, y, counts, discrete);
    if (by_chance_) {
      drawn = counted ? draw_copies<T>(targets, plan.max_rows, seed)
                      : draw_rows<T>(targets, plan.max_rows, [&](Index i) { return RandomStream(seed).bits(i); });
      complete =
          std::ssize(drawn) < plan.max_rows && (!counted || targets.total_weight() <= static_cast<T>(plan.max_rows));
    } else if (!discrete) {
      // New rows will have new inputs, so equal ones become neighbours, which a split keeps together.
      for (Drawn<T>& row : drawn) row.key = hash_of(seed, given.row(row.row));
      std::stable_sort(drawn.begin(), drawn.end(), [](const Drawn<T>& a, const Drawn<T>& b) { return a.key < b.key; });
    }
    return drawn;
  }

  /// For each row 0, or if its class is rare a number that is its own, and higher for a rarer one.
  [[nodiscard]] std::vector<Index> rare_class_strata() const {
    std::vector<Index> strata(static_cast<std::size_t>(rows()));
    for (Index j = 0; j < y.cols(); ++j) {
      const Index rarity = sampling::rare_class_rows - (y.col(j).array() > 0).count();
      for (Index i = 0; rarity > 0 && i < rows(); ++i) {
        if (y(i, j) > 0) strata[static_cast<std::size_t>(i)] = rarity * y.cols() + j;
      }
    }
    return strata;
  }

  /// Spreads each stratum evenly over the rows. Neighbours that are equal in their inputs and no chance repeats stay
  /// so.
  void stratify(const std::vector<Index>& strata) {
    std::vector<Index> starts;
    std::vector<Index> of_runs;
    for (Index i = 0; const Index stratum : strata) {
      if (i == 0 || by_chance_ || x.row(i) != x.row(i - 1)) {
        starts.push_back(i);
        of_runs.push_back(0);
      }
      of_runs.back() = std::max(of_runs.back(), stratum);
      ++i;
    }
    starts.push_back(rows());
    std::vector<Index> order;
    for (const Index run : stratified_order(of_runs)) {
      const auto own = static_cast<std::size_t>(run);
      for (Index i = starts[own]; i < starts[own + 1]; ++i) order.push_back(i);
    }
    reorder(order);
  }

  void reorder(const std::vector<Index>& order) { static_cast<WeightedRows&>(*this) = select(order); }

  /// A few heavy rows would otherwise decide every comparison. A weight that a whole class has is meant, though.
  void trim_weights(bool classes) {
    max_weight_ = 0;
    for (Index j = 0; j < (classes ? y.cols() : 1); ++j) {
      std::vector<double> own;
      for (Index i = 0; i < rows(); ++i) {
        if (!classes || y(i, j) > 0) own.push_back(weights(i));
      }
      max_weight_ = std::max(max_weight_, trimming_cap(std::move(own), sampling::max_row_weight(rows())));
    }
    weights = weights.cwiseMin(max_weight_);
  }

  static void merge_copies(std::vector<Drawn<T>>& drawn, const std::vector<Index>& originals) {
    for (std::size_t i = 0; i < drawn.size(); ++i) {
      Drawn<T>& original = drawn[static_cast<std::size_t>(originals[i])];
      if (&original == &drawn[i]) continue;
      original.weight += drawn[i].weight;
      original.count += std::exchange(drawn[i].count, 0);
    }
    std::erase_if(drawn, [](const Drawn<T>& row) { return row.count == 0; });
  }

  template <Real U>
  void gather(const DenseView<U>& given, const Targets& targets, const std::vector<Drawn<T>>& drawn) {
    x.resize(std::ssize(drawn), given.cols());
    y.resize(rows(), targets.y().cols());
    weights.resize(rows());
    for_each_column(x, [&](Index j) {
      for (Index i = 0; const Drawn<T>& row : drawn) x(i++, j) = given(row.row, j);
    });
    for (Index i = 0; const Drawn<T>& row : drawn) {
      for (Index j = 0; j < y.cols(); ++j) y(i, j) = targets.y()(row.row, j);
      weights(i++) = row.weight;
    }
  }

  bool by_chance_ = false;  // Whether repeated rows stand apart, as evidence.
  T max_weight_ = std::numeric_limits<T>::max();
};

}  // namespace qmcf::detail
