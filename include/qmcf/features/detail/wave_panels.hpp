#pragma once

#include <qmcf/detail/simd/waves.hpp>
#include <qmcf/features/detail/feature_operator.hpp>

namespace qmcf::detail {

/// Runs the loop into one panel of an operator's `columns`, and with `Pairs` into the next too. If there is no next
/// one, that half goes to the loop's own `second`.
template <Real T, bool Pairs>
void write_wave_panels(simd::Waves<T, Pairs> loop, Index panel, Index columns, PanelPlace<T> place, PanelDone done) {
  const bool both = Pairs && (panel + 1) * simd::width<T> < columns;
  loop.first = place(panel);
  if (both) loop.second = place(panel + 1);
  simd::run(loop);
  done(panel);
  if (both) done(panel + 1);
}

}  // namespace qmcf::detail
