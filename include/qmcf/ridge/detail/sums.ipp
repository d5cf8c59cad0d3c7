#pragma once

#include <qmcf/features/detail/raw_columns.hpp>
#include <qmcf/ridge/detail/sums.hpp>

namespace qmcf::detail {

QMCF_INLINE void move_shift(Triangle<double>& sums, const Eigen::VectorXd& change) {
  const Index one = sums.size() - change.size() - 1;
  for (Index j = change.size() - 1; j >= 0; --j) {  // Downwards, so that the entries read are still the old ones.
    const Index row = one + 1 + j;
    for (Index i = 0; i <= j; ++i) {
      sums(row, one + 1 + i) +=
          change(j) * (sums(one + 1 + i, one) + change(i) * sums(one, one)) + change(i) * sums(row, one);
    }
    for (Index column = 0; column <= one; ++column) sums(row, column) += change(j) * sums(one, column);
  }
}

template <Real T>
void RidgeSums<T>::add(std::string_view where, const FeatureOperator<T>& features, const Targets& targets,
                       const ProgressCallback& progress) {
  check_outputs(where, "y.cols()", targets.y().cols());
  targets.check_summable<T>(where);
  if (const RawColumns* const raw = raw_for_sums(features); raw != nullptr && targets.total_weight() > 0) {
    RidgeSums<double> own;
    own.add(where, *raw, targets, progress);
    return merge(where, {GramSum<T>(whitened_sums(raw->runs(), std::move(own.products).total(), own.rows)),
                         std::move(own.shift), own.rows, own.squared_weights});
  }
  if (targets.total_weight() > 0) {
    if (outputs() == 0) {
      shift = targets.mean();
      products = GramSum<T>(features.columns() + 1 + outputs());
    }
    products.add(
        features.rows(),
        [&](Index first, Index count, Panels<T>& block, Index offset) {
          fill(features, targets, first, count, block, offset);
        },
        [&](Index done) { report(where, progress, {.stage = "rows", .done = done, .total = features.rows()}); });
  }
  rows += features.rows();
  squared_weights += targets.squared_weights();
}

template <Real T>
void RidgeSums<T>::add_all_or_none(std::string_view where, const FeatureOperator<T>& features, const Targets& targets) {
  // One block is complete before it touches the sums, and nothing throws after that. More are summed aside.
  if (outputs() > 0 && features.rows() <= GramSum<T>::block_rows) return add(where, features, targets, {});
  check_outputs(where, "y.cols()", targets.y().cols());
  RidgeSums aside;
  aside.add(where, features, targets, {});
  merge(where, std::move(aside));
}

template <Real T>
void RidgeSums<T>::merge(std::string_view where, RidgeSums other) {
  check_outputs(where, "the other's number of outputs", other.outputs());
  if (other.outputs() > 0) {
    Triangle<double> sums = std::move(other.products).total();
    if (outputs() == 0) {
      shift = std::move(other.shift);
      products = GramSum<T>(std::move(sums));
    } else {
      move_shift(sums, other.shift - shift);
      products.add(sums);
    }
  }
  rows += other.rows;
  squared_weights += other.squared_weights;
}

template <Real T>
void RidgeSums<T>::fill(const FeatureOperator<T>& features, const Targets& targets, Index first, Index count,
                        Panels<T>& block, Index offset) const {
  const Index one = features.columns();
  std::array<T, GramSum<T>::block_rows> storage{};
  T* const roots = storage.data();
  for (Index i = 0; i < count; ++i)
    roots[i] = targets.weighted() ? static_cast<T>(std::sqrt(targets.weight(first + i))) : 1;
  features.fill_with_ones(first, count, roots, block, offset);
  for (Index j = 0; j < outputs(); ++j) {
    T* const y = block.at(one + 1 + j, offset);
    for (Index i = 0; i < count; ++i)
      y[i * block.width] = roots[i] * static_cast<T>(targets.y()(first + i, j) - shift(j));
  }
}

#ifdef QMCF_SEPARATE_COMPILATION
template struct RidgeSums<float>;
template struct RidgeSums<double>;
#endif

}  // namespace qmcf::detail
