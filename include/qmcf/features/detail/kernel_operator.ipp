#pragma once

#include <qmcf/detail/simd/tile.hpp>
#include <qmcf/features/detail/kernel_operator.hpp>

namespace qmcf::detail {

/// Each row times its scale, if there are any. `to` may be `from`.
inline void store_scaled(const double* from, double* to, Index count, const double* scales) {
  constexpr Index width = simd::width<double>;
  for (Index k = 0; k < count; ++k) {
    const double scale = scales != nullptr ? scales[k] : 1;
    if (scale != 1 || from != to) simd::Column<double>(from + k * width).store(to + k * width, scale);
  }
}

/// The first steps of the triangular solve: the first blocks become features, and their part is taken out of the rest.
template <Real T>
void visit_deflated(const KernelColumns& columns, const DenseView<T>& rows, const T* scales, PanelPlace<T> place,
                    PanelDone done) {
  constexpr Index width = simd::width<T>;
  const Index count = rows.rows();
  const Index head = columns.whitened_blocks() * width;
  Matrix<T> panel = Matrix<T>::Zero(width, round_up(count, simd::slice));
  Panels<T> features(count, head);  // With the rows across.
  features[features.count() - 1].setZero();
  for (Index p = 0; p * width < head; ++p) {
    columns.bank.fill(columns.where, p, rows, panel.data());
    for (Index q = 0; q < features.count(); ++q) {
      features[q].block(0, p * width, features.rows_in(q), width) =
          panel.middleCols(q * width, features.rows_in(q)).transpose();
      columns.factor->solve_block(features.at(q * width), p, 0);
    }
  }
  for (Index p = 0; p < columns.bank.count(); ++p) {
    if (p * width < head) {
      for (Index q = 0; q < features.count(); ++q)
        panel.middleCols(q * width, features.rows_in(q)) =
            features[q].block(0, p * width, features.rows_in(q), width).transpose();
    } else {
      columns.bank.fill(columns.where, p, rows, panel.data());
      for (Index k = 0; k < count; k += simd::slice)
        simd::run(simd::Tile<T>{head, &columns.factor->lower()(p * width, 0), features.at(k), &panel(0, k),
                                simd::Update::subtract});
    }
    panel.bottomRows(width - columns.factor->lower().rows_in(p)).setZero();
    store_scaled(panel.data(), place(p), count, scales);
    done(p);
  }
}

template <class View>
void KernelColumns::visit(const View& x, Index first, Index count, const double* scales, PanelPlace<double> place,
                          PanelDone done) const {
  const auto visit_rows = [&](const DenseView<double>& rows) {
    if (use == RawUse::sums) return visit_deflated(*this, rows, scales, place, done);
    for (Index p = 0; p < bank.count(); ++p) {
      double* const panel = place(p);
      bank.fill(where, p, rows, panel);
      store_scaled(panel, panel, count, scales);
      done(p);
    }
  };
  if constexpr (std::same_as<View, DenseView<double>>) {  // One row is read where it lies, so that it never allocates.
    if (count == 1 && (x.colStride() == 1 || bank.kernel().is_tuned()))
      return visit_rows(view_of(x.middleRows(first, 1)));
  }
  Scratch<double, 32768> packed(count * x.cols());
  copy_rows(x, first, count, packed.data(), x.cols());
  visit_rows({packed.data(), count, x.cols(), AnyStride{1, x.cols()}});
}

#ifdef QMCF_SEPARATE_COMPILATION
#define QMCF_INSTANTIATE_VISIT(VIEW) \
  template void KernelColumns::visit(const VIEW&, Index, Index, const double*, PanelPlace<double>, PanelDone) const;
QMCF_INSTANTIATE_VISIT(DenseView<float>)
QMCF_INSTANTIATE_VISIT(DenseView<double>)
QMCF_INSTANTIATE_VISIT(SparseView<float>)
QMCF_INSTANTIATE_VISIT(SparseView<double>)
#undef QMCF_INSTANTIATE_VISIT
#endif

}  // namespace qmcf::detail
