#pragma once

#include <qmcf/features/detail/feature_operator.hpp>

namespace qmcf::detail {

/// Whether inputs up to `largest` need the slower range reduction, if no angle passes `reach` times that. Those that
/// could overflow are refused.
template <Real T>
bool angles_need_reduction(std::string_view where, double largest, double reach);

/// Frequencies laid out for the hot loops. It turns rows into features one panel at a time, so that the angles never
/// leave the cache. With `Pairs` the columns are cos 0, sin 0, cos 1, ...; without, phase-shifted cosines.
template <Real T, bool Pairs>
class WaveBank {
 public:
  static constexpr Index width = simd::width<T>;

  static constexpr Index batch = FeatureOperator<T>::batch;

  WaveBank() = default;

  /// Phases are in turns.
  WaveBank(const Eigen::MatrixXd& frequencies, const Eigen::VectorXd& amplitudes, const Eigen::VectorXd& phases);

  [[nodiscard]] Index columns() const { return (Pairs ? 2 : 1) * frequencies_.size(); }

  [[nodiscard]] bool needs_reduction(std::string_view where, double largest) const {
    return angles_need_reduction<T>(where, largest, reach_);
  }

  /// Panels of rows for one call of `write_columns`: as many as stay in the level-2 cache.
  [[nodiscard]] Index panels_at_a_time() const { return std::clamp<Index>(2048 / frequencies_.depth(), 3, 16); }

  /// As `FeatureOperator::visit`.
  template <class View>
  void visit(const View& x, Index first, Index count, const T* scales, bool reduce, PanelPlace<T> place,
             PanelDone done) const;

  /// Writes the cosines of whole panels of rows into columns that are `stride` apart, and each sine `gap` after its
  /// cosine. With rows across the vectors nothing needs transposing, and the stores drain while the next tile runs.
  void write_columns(const Panels<T>& rows, bool reduce, T* out, Index stride, Index gap) const;

 private:
  Panels<T> frequencies_;  // Over pi, like the phases.
  Panels<T> amplitudes_;
  Panels<T> phases_;
  double reach_ = 0;  // No angle passes this times the largest input.
};

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/features/detail/wave_bank.ipp>
#endif
