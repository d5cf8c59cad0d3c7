#pragma once

#include <qmcf/detail/dense/panels.hpp>
#include <qmcf/detail/simd/panel_loops.hpp>
#include <qmcf/detail/simd/tile.hpp>
#include <qmcf/detail/simd/waves.hpp>

namespace qmcf::detail {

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
  WaveBank(const Eigen::MatrixXd& frequencies, const Eigen::VectorXd& amplitudes, const Eigen::VectorXd& phases)
      : frequencies_(view_of(Eigen::MatrixXd(frequencies / std::numbers::pi))),
        amplitudes_(view_of(amplitudes)),
        phases_(view_of(Eigen::VectorXd(2 * phases))),
        reach_(frequencies.cwiseAbs().rowwise().sum().maxCoeff() / std::numbers::pi) {}

  [[nodiscard]] Index columns() const { return (Pairs ? 2 : 1) * frequencies_.size(); }

  /// Whether inputs up to `largest` need the slower range reduction. Those that could overflow are refused.
  [[nodiscard]] bool needs_reduction(std::string_view where, double largest) const {
    const double limit = std::numeric_limits<T>::max() / 2 / std::max(reach_, 1.0);
    if (largest > limit) refuse(where, "x has an entry of size ", largest, "; past ", limit, " its angles overflow");
    return largest * reach_ + 2 > simd::angle_limit<T> / 2;
  }

  /// Computes the features of at most `batch` rows, each times its scale, if any. Panel p is written to `place(p)`,
  /// then `done(p)` is called. Panels p and p + 1 may be in use at once. Columns past the last are zero.
  template <class View, class Place, class Done>
  void visit(const View& x, Index first, Index count, const T* scales, bool reduce, const Place& place,
             const Done& done) const {
    Scratch<T> packed(SparseRows<View> ? 0 : count * x.cols());
    const T* const values = packed.data();
    pack(x, first, count, packed.data());
    alignas(64) std::array<T, batch * width> angles;
    alignas(64) std::array<T, batch * width> discarded;
    for (Index p = 0; p < frequencies_.count(); ++p) {
      if constexpr (!Pairs) simd::panel_map(angles.data(), count).colwise() = phases_[p].col(0);
      project(x, first, count, values, p, angles.data());
      if (reduce) simd::reduce_angles(angles.data(), count * width);

      const Index panel = Pairs ? 2 * p : p;
      const bool both = Pairs && (panel + 1) * width < columns();
      simd::run(simd::Waves<T, Pairs>{count, angles.data(), amplitudes_.at(p * width), scales, place(panel),
                                      both ? place(panel + 1) : discarded.data()});
      done(panel);
      if (both) done(panel + 1);
    }
  }

  /// Writes all the cosines, and then all the sines, of whole panels of rows into columns that are `stride` apart.
  /// With rows across the vectors nothing needs transposing, and the stores drain while the next tile runs.
  void write_columns(const Panels<T>& rows, bool reduce, T* out, Index stride) const {
    const Index count = frequencies_.size();
    alignas(64) std::array<T, simd::slice * width> angles;
    for (Index l = 0; l < count; l += simd::slice) {
      for (Index i = 0; i < rows.size(); i += width) {
        for (Index k = 0; !Pairs && k < simd::slice; ++k)
          std::fill_n(angles.data() + k * width, width, *phases_.at(l + k));
        simd::run(simd::Tile<T>{.depth = rows.depth(),
                                .a = rows.at(i),
                                .b = frequencies_.at(l),
                                .c = angles.data(),
                                .update = Pairs ? simd::Update::assign : simd::Update::add});
        if (reduce) simd::reduce_angles(angles.data(), std::ssize(angles));
        T* const cosines = out + l * stride + i;
        simd::run(simd::ColumnWaves<T, Pairs>{std::min(simd::slice, count - l), angles.data(), amplitudes_.at(l),
                                              cosines, Pairs ? cosines + count * stride : nullptr, stride,
                                              l + 2 * simd::slice <= count ? simd::slice * stride : 0});
      }
    }
  }

 private:
  /// Dense rows are packed in slices, the last of which may be narrow.
  template <Real U>
  static void pack(const DenseView<U>& x, Index first, Index count, T* packed) {
    for (Index i = 0; i < count; i += simd::slice) {
      const Index rows = std::min(simd::slice, count - i);
      if (rows == simd::slice) {
        Eigen::Map<Eigen::Matrix<T, simd::slice, Eigen::Dynamic>>(packed + i * x.cols(), rows, x.cols()) =
            x.template middleRows<simd::slice>(first + i).template cast<T>();
      } else {
        Eigen::Map<Matrix<T>>(packed + i * x.cols(), rows, x.cols()) = x.middleRows(first + i, rows).template cast<T>();
      }
    }
  }

  template <Real U>
  static void pack(const SparseView<U>& /*x*/, Index /*first*/, Index /*count*/, T* /*packed*/) {}

  template <Real U>
  void project(const DenseView<U>& x, Index /*first*/, Index count, const T* packed, Index p, T* angles) const {
    const Index inputs = x.cols();
    const T* const panel = frequencies_.at(p * width);
    const Index whole = count - count % simd::slice;
    for (Index i = 0; i < whole; i += simd::slice) {
      simd::run(simd::Tile<T>{.depth = inputs,
                              .a = panel,
                              .b = packed + i * inputs,
                              .c = angles + i * width,
                              .update = Pairs ? simd::Update::assign : simd::Update::add,
                              .b_step = simd::slice});
    }
    for (Index i = whole; i < count; ++i) {
      if constexpr (Pairs) std::fill_n(angles + i * width, width, T{0});
      simd::run(
          simd::Combine<T>{inputs, packed + whole * inputs + i - whole, panel, angles + i * width, count - whole});
    }
  }

  template <Real U>
  void project(const SparseView<U>& x, Index first, Index count, const T* /*packed*/, Index p, T* angles) const {
    if constexpr (Pairs) std::fill_n(angles, count * width, T{0});
    for (Index i = 0; i < count; ++i) {
      const Index start = x.outerIndexPtr()[first + i];
      const Index entries =
          x.isCompressed() ? x.outerIndexPtr()[first + i + 1] - start : x.innerNonZeroPtr()[first + i];
      simd::run(simd::Combine<T, U>{entries, x.valuePtr() + start, frequencies_.at(p * width), angles + i * width, 1,
                                    x.innerIndexPtr() + start});
    }
  }

  Panels<T> frequencies_;  // Over pi, like the phases.
  Panels<T> amplitudes_;
  Panels<T> phases_;
  double reach_ = 0;  // No angle passes this times the largest input.
};

/// Where `WaveBank::visit` can put panels that are consumed at once.
template <Real T>
class PanelPair {
 public:
  T* operator()(Index p) { return data_.data() + p % 2 * size; }

 private:
  static constexpr Index size = WaveBank<T, true>::batch * simd::width<T>;
  alignas(64) std::array<T, 2 * size> data_;
};

}  // namespace qmcf::detail
