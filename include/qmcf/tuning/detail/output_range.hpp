#pragma once

#include <qmcf/resampling/detail/weighted_rows.hpp>
#include <qmcf/ridge/detail/targets.hpp>
#include <qmcf/tuning/auto_model.hpp>
#include <qmcf/tuning/detail/constants.hpp>
#include <qmcf/tuning/detail/target_bounds.hpp>

namespace qmcf::detail {

/// An output is clamped to its training range if that lowers the error on `sample` by a clear margin, as it does for
/// targets that are capped or take few values. A smooth target is left free to pass the range.
template <Real T>
OutputRange output_range(const Targets& targets, const WeightedRows& sample, const Matrix<T>& prediction) {
  const Vector<T> widest = Vector<T>::Constant(prediction.cols(), std::numeric_limits<double>::max());
  OutputRange range{-widest, widest};
  for (Index j = 0; j < prediction.cols(); ++j) {
    const auto [least, most] = extremes_of(targets, j);
    const auto gain_from = [&](const Vector<T>& clamped) {
      const double before = sample.weights.dot((prediction.col(j) - sample.y.col(j)).cwiseAbs2());
      return (clamped.array() != prediction.col(j).array()).count() >= auto_fit::min_clamped_rows &&
             sample.weights.dot((clamped - sample.y.col(j)).cwiseAbs2()) < auto_fit::clamp_error_ratio * before;
    };
    if (gain_from(prediction.col(j).cwiseMax(least))) range.least(j) = least;
    if (gain_from(prediction.col(j).cwiseMin(most))) range.most(j) = most;
  }
  return range;
}

inline void narrow(OutputRange& range, Index output, Bounds bounds) {
  range.least(output) = std::max(range.least(output), bounds.least);
  range.most(output) = std::min(range.most(output), bounds.most);
}

/// Narrows a range to all but the rarest targets, where that costs the sample little beside each output's `errors`.
template <Real T>
void clamp_to_quantiles(OutputRange& range, const WeightedRows& sample, const Matrix<T>& prediction,
                        const Vector<T>& errors) {
  const Index rare = sample.rows() / auto_fit::rare_target_rows;
  for (Index j = 0; j < prediction.cols(); ++j) {
    Vector<T> sorted = sample.y.col(j);
    std::sort(sorted.data(), sorted.data() + sorted.size());
    const T least = sorted(rare);
    const T most = sorted(sorted.size() - 1 - rare);
    const T cost =
        sample.weights.dot((prediction.col(j).cwiseMax(least).cwiseMin(most) - prediction.col(j)).cwiseAbs2());
    if (least == most || cost > auto_fit::max_clamp_cost * errors(j) * errors(j) * sample.weights.sum()) continue;
    narrow(range, j, {least, most});
  }
}

}  // namespace qmcf::detail
