#pragma once

#include <qmcf/core/progress.hpp>
#include <qmcf/detail/dense/gram_sum.hpp>
#include <qmcf/features/detail/feature_operator.hpp>
#include <qmcf/ridge/detail/targets.hpp>

namespace qmcf::detail {

/// Restates sums of z z', z = (features, 1, y - shift), for a shift that is smaller by `change`.
void move_shift(Triangle<double>& sums, const Eigen::VectorXd& change);

/// All that a ridge fit needs from its rows: the weighted sum of z z', z = (features, 1, y - shift). One Gram update
/// gives every term. The shift is the mean of the first block, so a large offset in y costs no digits.
template <Real T>
struct RidgeSums {
  GramSum<T> products;
  Eigen::VectorXd shift;  ///< Empty until there is a row of positive weight.
  Index rows = 0;
  double squared_weights = 0;  ///< Their sum, which tells how many rows the weights are worth.

  [[nodiscard]] Index outputs() const { return shift.size(); }

  void check_outputs(std::string_view where, std::string_view name, Index count) const {
    if (outputs() > 0 && count > 0) check_equal(where, name, count, "the number of outputs so far", outputs());
  }

  /// If it throws, some of the rows may be in the sums.
  void add(std::string_view where, const FeatureOperator<T>& features, const Targets& targets,
           const ProgressCallback& progress);

  /// The same, but a throw leaves the sums as they were.
  void add_all_or_none(std::string_view where, const FeatureOperator<T>& features, const Targets& targets);

  /// A throw leaves the sums as they were.
  void merge(std::string_view where, RidgeSums other);

 private:
  void fill(const FeatureOperator<T>& features, const Targets& targets, Index first, Index count, Panels<T>& block,
            Index offset) const;
};

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/ridge/detail/sums.ipp>
#endif
