#pragma once

#include <qmcf/detail/dense/panels.hpp>

namespace qmcf::detail {

/// Where panel p of some features is to be written, and what to do with it then.
template <Real T>
using PanelPlace = FunctionRef<T*(Index p)>;
using PanelDone = FunctionRef<void(Index p)>;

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

  /// Rows that are projected at a time.
  static constexpr Index batch = 64;

  WaveBank() = default;

  /// Phases are in turns.
  WaveBank(const Eigen::MatrixXd& frequencies, const Eigen::VectorXd& amplitudes, const Eigen::VectorXd& phases);

  [[nodiscard]] Index columns() const { return (Pairs ? 2 : 1) * frequencies_.size(); }

  [[nodiscard]] bool needs_reduction(std::string_view where, double largest) const {
    return angles_need_reduction<T>(where, largest, reach_);
  }

  /// Panels of rows for one call of `write_columns`: as many as stay in the level-2 cache.
  [[nodiscard]] Index panels_at_a_time() const { return std::clamp<Index>(2048 / frequencies_.depth(), 3, 16); }

  /// Computes the features of at most `batch` rows, each times its scale, if any. Panel p is written to `place(p)`,
  /// then `done(p)` is called. Panels p and p + 1 may be in use at once. Columns past the last are zero.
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

/// Where `WaveBank::visit` can put panels that are consumed at once.
template <Real T>
class PanelPair {
 public:
  explicit PanelPair(Index rows) : size_(rows * simd::width<T>), data_(2 * size_) {}

  T* operator()(Index p) { return data_.data() + p % 2 * size_; }

 private:
  Index size_;
  Scratch<T> data_;
};

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/features/detail/wave_bank.ipp>
#endif
