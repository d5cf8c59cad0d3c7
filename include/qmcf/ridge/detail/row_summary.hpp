#pragma once

#include <qmcf/detail/dense/gram_sum.hpp>
#include <qmcf/features/detail/raw_columns.hpp>
#include <qmcf/features/detail/shifted_operator.hpp>
#include <qmcf/ridge/detail/blocks.hpp>
#include <qmcf/ridge/detail/row_sketch.hpp>

namespace qmcf::detail {

/// Estimates in one pass, and in precision T, the weighted sum of z z', z = (features, 1, y - shift). It takes the rows
/// as they are, or through a sketch.
template <Real T, Real Sum = double>
class RowSummary {
 public:
  /// With no `sketch_rows` there is no sketch. `tick` is called from time to time.
  RowSummary(Index columns, Index sketch_rows, std::uint64_t seed, FunctionRef<void()> tick,
             Products products = Products::exact)
      : columns_(columns), products_(products), sketch_(sketch_rows, seed), tick_(tick) {}

  [[nodiscard]] bool is_sketched() const { return sketch_.is_mixed(); }

  template <Real U>
  void add(const Block<U>& block, const Vector<Sum>& shift) {
    rows_ += block.features.rows();
    if constexpr (std::same_as<T, double>) {
      if (const RawColumns* const raw = block.features.raw(RawUse::sums)) {
        runs_ = raw->runs();
        return add_rows(*raw, block.targets, shift);
      }
    }
    if constexpr (std::same_as<T, U>) {
      add_rows(block.features, block.targets, shift);
    } else {
      if constexpr (std::same_as<T, float>) {
        if (block.rounded != nullptr) return add_rows(*block.rounded, block.targets, shift);
      }
      add_rows(ShiftedOperator<T, U>(block.features), block.targets, shift);
    }
  }

  /// The products of a sketch may be taken in double precision whatever T is.
  [[nodiscard]] Triangle<Sum> total(Index outputs, bool in_double) && {
    if (units_.size() == 0) return Triangle<Sum>(columns_ + 1 + outputs);
    Triangle<Sum> sums = sketch_.capacity() == 0 ? std::move(gram_).total()
                         : in_double             ? std::move(sketch_).template gram<Sum>()
                                                 : std::move(sketch_).template gram<T>(products_);
    if (weight_unit_ != 1) sums.flat() *= weight_unit_;
    for (Index j = 0, row = columns_ + 1; j < outputs; ++j, ++row) {
      for (Index k = 0; k <= row; ++k) sums(row, k) *= units_(j);
      for (Index k = row; k < sums.size(); ++k) sums(k, row) *= units_(j);
    }
    if (runs_.empty()) return sums;
    return whitened_sums(runs_, std::move(sums), rows_);
  }

 private:
  // Weights and targets are taken in units that keep their products within the range of a float.
  static constexpr Sum headroom = 1e6;

  void add_rows(const FeatureOperator<T>& features, const Targets& targets, const Vector<Sum>& shift) {
    const Index size = columns_ + 1 + shift.size();
    if (units_.size() == 0) {
      units_ = (targets.y().rowwise() - shift.transpose()).cwiseAbs().colwise().maxCoeff();
      for (Sum& unit : units_) unit = unit > 0 ? unit : 1;
      weight_unit_ = targets.largest_weight();
      gram_ = GramSum<T>(size);
    }
    if (targets.largest_weight() > headroom * weight_unit_) change_weight_unit(targets.largest_weight());
    const auto fill = [&](Index first, Index count, Panels<T>& block, Index offset) {
      std::array<T, GramSum<T>::block_rows> storage{};
      T* const roots = storage.data();
      for (Index i = 0; i < count; ++i) roots[i] = static_cast<T>(std::sqrt(targets.weight(first + i) / weight_unit_));
      features.fill_with_ones(first, count, targets.weighted() || weight_unit_ != 1 ? roots : nullptr, block, offset);
      for (Index i = 0; i < count; ++i) {
        for (Index j = 0; j < shift.size(); ++j) {  // A clipped target only makes the first guess worse.
          const Sum y = std::clamp((targets.y()(first + i, j) - shift(j)) / units_(j), -headroom, headroom);
          *block.at(columns_ + 1 + j, offset + i) = roots[i] * static_cast<T>(y);
        }
      }
    };
    if (sketch_.capacity() > 0) return sketch_.add(size, features.rows(), fill, tick_);
    gram_.add(
        features.rows(), fill, [&](Index /*done*/) { tick_(); }, products_);
  }

  void change_weight_unit(Sum unit) {
    const Sum factor = std::exchange(weight_unit_, unit) / unit;
    if (sketch_.capacity() > 0) return sketch_.scale(static_cast<T>(std::sqrt(factor)));
    Triangle<Sum> sums = std::move(gram_).total();
    sums.flat() *= factor;
    gram_ = GramSum<T>(std::move(sums));
  }

  Index columns_;
  Products products_;
  RowSketch<T> sketch_;
  FunctionRef<void()> tick_;
  GramSum<T> gram_;
  Vector<Sum> units_;  // Of y - shift. Empty until there are rows.
  Sum weight_unit_ = 1;
  Index rows_ = 0;
  std::vector<RawColumns::Run> runs_;  // If it has summed raw columns.
};

}  // namespace qmcf::detail
