#pragma once

#include <qmcf/tuning/detail/constants.hpp>
#include <qmcf/tuning/detail/exact_kernel.hpp>

namespace qmcf::detail {

/// The kernel selection, and a second one with periodic components if a linear fit or the first leaves any.
template <Real T>
SelectedKernel<T> select_with_periodic(const WeightedRows& sample, const SearchSettings& settings, bool straight) {
  std::vector<WarpFamily<T>> warps(static_cast<std::size_t>(sample.x.cols()));
  for_each_column(sample.x, [&](Index j) { warps[static_cast<std::size_t>(j)] = {sample.x.col(j), straight}; });
  const KernelFamily<T> plain(warps, settings.frequencies, settings.seed, {}, settings.variants, !settings.for_stack);
  WeightedRows located = sample;
  plain.locate(located.x);
  SelectedKernel<T> best = KernelSelection<T>(plain, located, settings).run();

  const Index count = std::min(settings.max_periodic_components, settings.frequencies / 8);
  if (count == 0 || settings.highest == Metric::single || sample.rows() < search::scales_stage.least_rows) return best;
  const WeightedRows raw = sample.subsample(settings.budget.scan_rows);
  const WeightedRows rows = located.subsample(raw.rows());
  const Periodogram<T> periodogram(raw, settings.min_periodic_levels);
  const HyperparameterSearch<float, T> optimiser(plain);
  std::vector<PeriodicComponent> periodic = periodogram.find(
      optimiser.residuals(optimiser.without_kernel(Vector<T>::Zero(plain.size()), rows), rows, rows).value_or(raw.y),
      search::periodic_share_after_linear, count);
  if (periodic.empty() && best.basis.columns() > 2)
    periodic = periodogram.find(best.tried_on(raw, raw).second, settings.periodic_share_after_kernel, count);
  if (periodic.empty()) return best;

  const KernelFamily<T> with_periodic(std::move(warps), settings.frequencies, settings.seed, std::move(periodic),
                                      settings.variants, !settings.for_stack);
  SelectedKernel<T> rival = KernelSelection<T>(with_periodic, located, settings).run(best.held_out_errors);
  const WeightedRows validation = sample.tail(best.residuals.rows());
  return paired_z_score(rival.residuals, best.residuals, validation) > search::periodic_z_needed ? rival : best;
}

/// The selection for rows that are each worth only 1 / `effect`, with penalties for their given weights.
template <Real T>
SelectedKernel<T> select_deflated(WeightedRows sample, SearchSettings settings, bool straight, T effect) {
  sample.weights /= effect;
  settings.refit = settings.refit && effect == 1;  // No held-out rows would judge it.
  SelectedKernel<T> selected = select_with_periodic<T>(sample, settings, straight);
  selected.penalty *= effect;
  for (LearnedKernel<T>& kernel : selected.folds) kernel.penalty *= effect;
  return selected;
}

/// The kernel for a `TrainingSample` with standardised outputs. With `straight`, no input is bent.
///
/// The likelihood takes rows to be independent, and would learn by heart what a group's rows share. So the weights of
/// dependent rows are divided by the design effect of the held-out residuals, which a linear model estimates first.
template <Real T>
SelectedKernel<T> search_kernel(const WeightedRows& sample, const SearchSettings& settings, bool straight) {
  if (sample.memberships.empty())
    return exact_if_better(select_with_periodic<T>(sample, settings, straight), sample, settings);
  const WeightedRows validation = sample.tail(Folds(sample, settings.variants).rows());
  const auto effect_after = [&](const SelectedKernel<T>& kernel) -> T {
    const T effect = design_effect(kernel.residuals, validation.weights, validation.memberships);
    return effect < search::min_design_effect ? 1 : effect;
  };
  SearchSettings linear = settings;
  linear.stages.clear();
  linear.max_periodic_components = 0;
  const T effect = effect_after(select_with_periodic<T>(sample, linear, straight));
  SelectedKernel<T> first = select_deflated<T>(sample, settings, straight, effect);

  // What the rows seemed to share may have been signal that the kernel has now explained.
  const T left = effect_after(first);
  if (left * search::min_design_effect > effect) return first;
  SelectedKernel<T> second = select_deflated<T>(sample, settings, straight, left);
  return paired_z_score(second.residuals, first.residuals, validation) > 0 ? second : first;
}

#ifdef QMCF_SEPARATE_COMPILATION
extern template SelectedKernel<double> search_kernel(const WeightedRows&, const SearchSettings&, bool);
#endif

}  // namespace qmcf::detail
