#pragma once

#include <complex>
#include <qmcf/core/output.hpp>
#include <qmcf/features/detail/wave_bank.hpp>
#include <qmcf/features/forms.hpp>
#include <tuple>

// From a bank's panels to the columns of an ordinary matrix.
namespace qmcf::detail {

/// Panel p of `columns` real columns, for some rows.
template <FeatureForm F, Real T, class Feature>
void unpack_waves(const T* panel, Index p, Index columns, Index first, Index count, Output<Feature>& out) {
  constexpr Index width = simd::width<T>;
  const Index step = out.rowStride();
  if constexpr (std::same_as<F, CosSin>) {
    if (out.colStride() == 1) {  // Stored by rows, which are then best written one by one.
      const Index pairs = std::min(width, columns - p * width) / 2;
      for (Index k = 0; k < count; ++k, panel += width) {
        T* const cosines = &out(first + k, p * width / 2);
        T* const sines = cosines + columns / 2;
        for (Index i = 0; i < pairs; ++i) std::tie(cosines[i], sines[i]) = std::pair(panel[2 * i], panel[2 * i + 1]);
      }
      return;
    }
  }
  for (Index i = 0; i < std::min(width, columns - p * width); i += std::same_as<F, Complex> ? 2 : 1) {
    const Index column = p * width + i;
    const Index sines = std::same_as<F, CosSin> ? column % 2 * columns / 2 : 0;
    const Index target = std::same_as<F, CosPhase> ? column : column / 2 + sines;
    Feature* const to = &out(first, target);
    // Short runs in many columns defeat the processor's own prefetching, so ask for the next panel's now.
    if (step == 1 && target + width < out.cols()) prefetch_for_writing(&out(first, target + width), count);
    for (Index k = 0; k < count; ++k) {
      if constexpr (std::same_as<F, Complex>) {
        to[k * step] = {panel[k * width + i], -panel[k * width + i + 1]};
      } else {
        to[k * step] = panel[k * width + i];
      }
    }
  }
}

/// The shapes are checked already.
template <Real T, FeatureForm F, class Bank, class View, class Feature>
void write_waves(std::string_view where, const Bank& bank, const View& x, Output<Feature> out) {
  const bool reduce = bank.needs_reduction(where, check_finite(where, "x", x));
  Index done = 0;  // Whole panels of dense rows go straight into contiguous columns, and the rest are unpacked.
  if constexpr (DenseRows<View> && Real<Feature>) {
    if (out.rowStride() == 1) done = x.rows() - x.rows() % Bank::width;
    parallel_blocks(done, bank.panels_at_a_time() * Bank::width, [&](Index first, Index count) {
      bank.write_columns(Panels<T>(view_of(x.middleRows(first, count))), reduce, &out(first, 0), out.colStride(),
                         bank.columns() / 2 * out.colStride());
    });
  }
  parallel_blocks(x.rows() - done, Bank::batch, [&](Index offset, Index count) {
    PanelPair<T> panels(count);
    bank.visit(x, done + offset, count, nullptr, reduce, panels,
               [&](Index p) { unpack_waves<F>(panels(p), p, bank.columns(), done + offset, count, out); });
  });
}

}  // namespace qmcf::detail
