#pragma once

#include <qmcf/tuning/detail/constants.hpp>
#include <qmcf/tuning/detail/kernel_selection.hpp>

namespace qmcf::detail {

/// The kernel selection, and a second one with periodic components if a linear fit or the first leaves any. With
/// `straight`, no input is bent.
template <Real T>
SelectedKernel<T> search_kernel(const WeightedRows& sample, const SearchSettings& settings, bool straight) {
  std::vector<WarpFamily<T>> warps(static_cast<std::size_t>(sample.x.cols()));
  for_each_column(sample.x, [&](Index j) {
    WarpFamily<T>& warp = warps[static_cast<std::size_t>(j)] = WarpFamily<T>(sample.x.col(j));
    if (straight) warp.straighten();
  });
  const KernelFamily<T> plain(warps, settings.frequencies, settings.seed, {}, settings.variants);
  WeightedRows located = sample;
  plain.locate(located.x);
  SelectedKernel<T> best = KernelSelection<T>(plain, located, settings).run();

  const Index count = std::min(settings.max_periodic_components, settings.frequencies / 8);
  if (count == 0 || settings.highest == Metric::single || sample.rows() < search::scales_stage.least_rows) return best;
  const WeightedRows raw = sample.middle(0, std::min(sample.rows(), settings.budget.scan_rows));
  const WeightedRows rows = located.middle(0, raw.rows());
  const Periodogram<T> periodogram(raw.x, raw.weights, settings.min_periodic_levels);
  const HyperparameterSearch<float, T> optimiser(plain, rows.rows());
  std::vector<PeriodicComponent> periodic = periodogram.find(
      optimiser.residuals(optimiser.without_kernel(Vector<T>::Zero(plain.size()), rows), rows, rows).value_or(raw.y),
      search::periodic_share_after_linear, count);
  if (periodic.empty() && best.basis.columns() > 2) {
    const WeightedRows warped{InputScaling(best.warps).transform(raw.x), raw.y, raw.weights};
    const Evidence<T> evidence(best.basis, warped);
    if (const auto fit = evidence.fit(best.penalty + search::least_lambda * raw.weights.sum()))
      periodic = periodogram.find(residuals_of(best.basis, evidence.model(*fit), warped),
                                  settings.periodic_share_after_kernel, count);
  }
  if (periodic.empty()) return best;

  const KernelFamily<T> with_periodic(std::move(warps), settings.frequencies, settings.seed, std::move(periodic),
                                      settings.variants);
  SelectedKernel<T> rival =
      KernelSelection<T>(with_periodic, located, settings)
          .run(best.held_out_errors.head(std::min<Index>(best.held_out_errors.size(), 2)).minCoeff());
  const Vector<T> weights = sample.weights.tail(best.residuals.rows());
  return paired_z_score(rival.residuals, best.residuals, weights) > search::periodic_z_needed ? rival : best;
}

#ifdef QMCF_SEPARATE_COMPILATION
extern template SelectedKernel<double> search_kernel(const WeightedRows&, const SearchSettings&, bool);
#endif

}  // namespace qmcf::detail
