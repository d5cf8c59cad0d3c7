#pragma once

#include <numbers>
#include <qmcf/detail/simd/panel_loops.hpp>
#include <qmcf/detail/simd/tile.hpp>
#include <qmcf/detail/simd/waves.hpp>
#include <qmcf/features/detail/wave_bank.hpp>
#include <qmcf/features/detail/wave_panels.hpp>

namespace qmcf::detail {

/// Dense rows are packed in whole slices. Those left over are read where they lie.
template <Real T, Real U>
void pack_rows(const DenseView<U>& x, Index first, Index count, T* packed) {
  for (Index i = 0; i + simd::slice <= count; i += simd::slice) {
    for (Index k = 0; k < x.cols(); ++k) {
      const U* const from = x.data() + (first + i) * x.rowStride() + k * x.colStride();
#pragma GCC unroll 8
      for (Index j = 0; j < simd::slice; ++j) *packed++ = static_cast<T>(from[j * x.rowStride()]);
    }
  }
}

template <Real T, Real U>
void pack_rows(const SparseView<U>& /*x*/, Index /*first*/, Index /*count*/, T* /*packed*/) {}

template <Real T, bool Pairs, Real U>
void project(const DenseView<U>& x, Index first, Index count, const T* packed, const T* panel, T* angles) {
  constexpr Index width = simd::width<T>;
  const Index inputs = x.cols();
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
        simd::Combine<T, U>{inputs, x.data() + (first + i) * x.rowStride(), panel, angles + i * width, x.colStride()});
  }
}

template <Real T, bool Pairs, Real U>
void project(const SparseView<U>& x, Index first, Index count, const T* /*packed*/, const T* panel, T* angles) {
  constexpr Index width = simd::width<T>;
  if constexpr (Pairs) std::fill_n(angles, count * width, T{0});
  for (Index i = 0; i < count; ++i) {
    const Index start = x.outerIndexPtr()[first + i];
    const Index entries = x.isCompressed() ? x.outerIndexPtr()[first + i + 1] - start : x.innerNonZeroPtr()[first + i];
    simd::run(
        simd::Combine<T, U>{entries, x.valuePtr() + start, panel, angles + i * width, 1, x.innerIndexPtr() + start});
  }
}

template <Real T, bool Pairs>
WaveBank<T, Pairs>::WaveBank(const Eigen::MatrixXd& frequencies, const Eigen::VectorXd& amplitudes,
                             const Eigen::VectorXd& phases)
    : amplitudes_(view_of(amplitudes)) {
  Eigen::MatrixXd half_turns = frequencies;
  std::vector<double> reaches(static_cast<std::size_t>(frequencies.rows()));
  for (Index j = 0; j < frequencies.cols(); ++j) {
    for (Index l = 0; double& reach : reaches) reach += std::abs(half_turns(l++, j) /= std::numbers::pi);
  }
  reach_ = *std::max_element(reaches.begin(), reaches.end());
  frequencies_ = Panels<T>(view_of(half_turns));
  Eigen::VectorXd offsets = phases;
  for (Index l = 0; l < offsets.size(); ++l) offsets(l) *= 2;
  phases_ = Panels<T>(view_of(offsets));
}

template <Real T>
bool angles_need_reduction(std::string_view where, double largest, double reach) {
  const double limit = std::numeric_limits<T>::max() / 2 / std::max(reach, 1.0);
  if (largest > limit) refuse(where, "x has an entry of size ", largest, "; past ", limit, " its angles overflow");
  return largest * reach + 2 > simd::angle_limit<T> / 2;
}

template <Real T, bool Pairs>
template <class View>
void WaveBank<T, Pairs>::visit(const View& x, Index first, Index count, const T* scales, bool reduce,
                               PanelPlace<T> place, PanelDone done) const {
  const bool packs = DenseRows<View> && count >= simd::slice;
  Scratch<T> packed(packs ? count * x.cols() : 0);
  const T* const values = packed.data();
  if (packs) pack_rows(x, first, count, packed.data());
  Scratch<T> angles(count * width);
  Scratch<T> discarded(count * width);
  for (Index p = 0; p < frequencies_.count(); ++p) {
    for (Index i = 0; !Pairs && i < count; ++i) std::copy_n(phases_.at(p * width), width, angles.data() + i * width);
    project<T, Pairs>(x, first, count, values, frequencies_.at(p * width), angles.data());
    if (reduce) simd::reduce_angles(angles.data(), count * width);
    write_wave_panels<T, Pairs>({count, angles.data(), amplitudes_.at(p * width), scales, nullptr, discarded.data()},
                                Pairs ? 2 * p : p, columns(), place, done);
  }
}

template <Real T, bool Pairs>
void WaveBank<T, Pairs>::write_columns(const Panels<T>& rows, bool reduce, T* out, Index stride, Index gap) const {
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
      simd::run(simd::ColumnWaves<T, Pairs>{std::min(simd::slice, count - l), angles.data(), amplitudes_.at(l), cosines,
                                            Pairs ? cosines + gap : nullptr, stride,
                                            l + 2 * simd::slice <= count ? simd::slice * stride : 0});
    }
  }
}

#ifdef QMCF_SEPARATE_COMPILATION
template bool angles_need_reduction<float>(std::string_view, double, double);
template bool angles_need_reduction<double>(std::string_view, double, double);
template class WaveBank<float, true>;
template class WaveBank<float, false>;
template class WaveBank<double, true>;
template class WaveBank<double, false>;

#define QMCF_INSTANTIATE_VISIT(T, PAIRS, VIEW) \
  template void WaveBank<T, PAIRS>::visit(const VIEW&, Index, Index, const T*, bool, PanelPlace<T>, PanelDone) const;
#define QMCF_INSTANTIATE_VISITS(VIEW)        \
  QMCF_INSTANTIATE_VISIT(float, true, VIEW)  \
  QMCF_INSTANTIATE_VISIT(float, false, VIEW) \
  QMCF_INSTANTIATE_VISIT(double, true, VIEW) QMCF_INSTANTIATE_VISIT(double, false, VIEW)
QMCF_INSTANTIATE_VISITS(DenseView<float>)
QMCF_INSTANTIATE_VISITS(DenseView<double>)
QMCF_INSTANTIATE_VISITS(SparseView<float>)
QMCF_INSTANTIATE_VISITS(SparseView<double>)
#undef QMCF_INSTANTIATE_VISITS
#undef QMCF_INSTANTIATE_VISIT
#endif

}  // namespace qmcf::detail
