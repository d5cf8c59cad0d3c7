#pragma once

#include <numeric>
#include <qmcf/tuning/detail/kernel_selection.hpp>

namespace qmcf::detail {

/// The kernel selection, and a second one with periodic components if a linear fit or the first leaves any. With
/// `straight`, no input is bent.
template <Real T>
SelectedKernel<T> search_kernel(const WeightedRows& sample, const SearchSettings& settings, bool straight) {
  // The share of the variance that a periodic component must take. Any curve leaves weak ones behind a linear fit.
  constexpr T share_of_linear = 0.2;
  const T share_of_best = settings.members > 0 ? share_of_linear : 0.05;  // Grids find the weak ones.
  constexpr Index max_periodic_components = 6;
  constexpr T z_needed = 1;

  std::vector<WarpFamily<T>> warps(static_cast<std::size_t>(sample.x.cols()));
  for_each_column(sample.x, [&](Index j) {
    WarpFamily<T>& warp = warps[static_cast<std::size_t>(j)] = WarpFamily<T>(sample.x.col(j));
    if (straight) warp.straighten();
  });
  const KernelFamily<T> plain(warps, settings.frequencies, settings.seed, {}, settings.variants());
  WeightedRows located = sample;
  plain.locate(located.x);
  SelectedKernel<T> best = KernelSelection<T>(plain, located, settings).run();

  const Index count = std::min(max_periodic_components, settings.frequencies / 8);
  if (count == 0 || settings.highest == Metric::single || sample.rows() < scales_stage.least_rows) return best;
  const WeightedRows raw = sample.middle(0, std::min(sample.rows(), settings.budget.scan_rows));
  const WeightedRows rows = located.middle(0, raw.rows());
  const Periodogram<T> periodogram(raw.x, raw.weights, settings.members > 0 ? member_periodic_levels : 0);
  const HyperparameterSearch<float, T> search(plain, rows.rows());
  std::vector<PeriodicComponent> periodic = periodogram.find(
      search.residuals(search.without_kernel(Vector<T>::Zero(plain.size()), rows), rows, rows).value_or(raw.y),
      share_of_linear, count);
  if (periodic.empty() && best.basis.columns() > 2) {
    const WeightedRows warped{InputScaling(best.warps).transform(raw.x), raw.y, raw.weights};
    const Evidence<T> evidence(best.basis, warped);
    if (const auto fit = evidence.fit(best.penalty + least_lambda * raw.weights.sum()))
      periodic = periodogram.find(residuals_of(best.basis, evidence.model(*fit), warped), share_of_best, count);
  }
  if (periodic.empty()) return best;

  const KernelFamily<T> with_periodic(std::move(warps), settings.frequencies, settings.seed, std::move(periodic),
                                      settings.variants());
  SelectedKernel<T> rival =
      KernelSelection<T>(with_periodic, located, settings)
          .run(best.held_out_errors.head(std::min<Index>(best.held_out_errors.size(), 2)).minCoeff());
  const Vector<T> weights = sample.weights.tail(best.residuals.rows());
  return paired_z_score(rival.residuals, best.residuals, weights) > z_needed ? rival : best;
}

#ifdef QMCF_SEPARATE_COMPILATION
extern template SelectedKernel<double> search_kernel(const WeightedRows&, const SearchSettings&, bool);
#endif

/// Some of the outputs, with a kernel, a penalty and a share of the frequencies of their own.
template <Real T>
struct OutputGroup {
  std::vector<Index> outputs;
  Index frequencies;
  SelectedKernel<T> kernel;
};

/// Sorts outputs into at most `most` groups of like error, the most precise first.
template <Real T>
std::vector<std::vector<Index>> group_by_error(const Vector<T>& errors, Index most) {
  std::vector<Index> order(static_cast<std::size_t>(errors.size()));
  std::iota(order.begin(), order.end(), Index{0});
  const auto constant = std::stable_partition(order.begin(), order.end(), [&](Index j) { return errors(j) > 0; });
  std::stable_sort(order.begin(), constant, [&](Index a, Index b) { return errors(a) < errors(b); });
  for (T ratio = 2;; ratio *= 2) {  // A penalty that is off by the square of 2 costs little.
    std::vector<std::vector<Index>> partition;
    for (const Index j : order) {
      if (partition.empty() || errors(j) > ratio * errors(partition.back().front())) partition.emplace_back();
      partition.back().push_back(j);
    }
    if (std::ssize(partition) <= most) return partition;
  }
}

/// Restates a kernel that was learned on the values of some warps, without bending them, as one of those values.
template <Real T>
void absorb_scales(SelectedKernel<T>& kernel) {
  Vector<T> scales(std::ssize(kernel.warps));
  for (Index j = 0; const Warp& warp : kernel.warps) {
    const Index last = warp.knots.size() - 1;
    scales(j++) = last > 0 ? (warp.values(last) - warp.values(0)) / (warp.knots(last) - warp.knots(0)) : 0;
  }
  Basis<T>& basis = kernel.basis;
  basis.waves = FourierMap<T>{basis.waves.frequencies() * scales.asDiagonal(), basis.waves.weights()};
  if (basis.slopes.size() > 0) basis.slopes.array() *= scales.array();
}

/// A kernel for each group of outputs. All take the warps of the first, as a model has one scaling.
template <Real T>
std::vector<OutputGroup<T>> learn_groups(const WeightedRows& sample, const SearchSettings& settings,
                                         const std::vector<std::vector<Index>>& partition) {
  std::vector<OutputGroup<T>> groups;
  WeightedRows rows = sample;
  for (Index left = settings.frequencies; const std::vector<Index>& outputs : partition) {
    SearchSettings share = settings;
    share.frequencies = left / (std::ssize(partition) - std::ssize(groups));
    left -= share.frequencies;
    rows.y.resize(rows.rows(), std::ssize(outputs));
    for (Index k = 0; const Index j : outputs) rows.y.col(k++) = sample.y.col(j);
    SelectedKernel<T> kernel = search_kernel<T>(rows, share, !groups.empty());
    if (groups.empty()) {
      rows.x = InputScaling(kernel.warps).transform(sample.x);
    } else {
      absorb_scales(kernel);
    }
    groups.push_back({outputs, share.frequencies, std::move(kernel)});
  }
  return groups;
}

/// One kernel for all the outputs, which are standardised, unless their noise differs and held-out rows show that
/// several do better. The most precise outputs choose the warps, or the least precise if that harms the others.
template <Real T>
std::vector<OutputGroup<T>> learn_output_groups(const WeightedRows& sample, const SearchSettings& settings,
                                                bool share_noise) {
  constexpr Index max_groups = 4;
  constexpr Index least_frequencies = 16;
  constexpr T most_harm = 1.25;    // To any one output's error.
  constexpr T exact = 1e-5;        // Errors below this are all as good.
  constexpr T gain_needed = 0.95;  // In the product of the outputs' errors.

  std::vector<Index> all(static_cast<std::size_t>(sample.y.cols()));
  std::iota(all.begin(), all.end(), Index{0});
  std::vector<OutputGroup<T>> joint{{all, settings.frequencies, search_kernel<T>(sample, settings, false)}};
  const Index most = std::min(max_groups, settings.frequencies / least_frequencies);
  if (share_noise || most < 2 || sample.rows() < scales_stage.least_rows) return joint;
  const Vector<T> weights = sample.weights.tail(joint[0].kernel.residuals.rows());
  const Vector<T> errors = weighted_rmse(joint[0].kernel.residuals, weights);
  std::vector<std::vector<Index>> partition = group_by_error(errors, most);
  for (int order = 0; partition.size() > 1 && order < 2; ++order) {
    std::vector<OutputGroup<T>> groups = learn_groups<T>(sample, settings, partition);
    T log_change = 0;
    T harm = 0;
    for (const OutputGroup<T>& group : groups) {
      const Vector<T> own = weighted_rmse(group.kernel.residuals, weights);
      for (Index k = 0; const Index j : group.outputs) {
        const T ratio = std::max(own(k++), exact) / std::max(errors(j), exact);
        log_change += std::log(ratio);
        harm = std::max(harm, ratio);
      }
    }
    if (harm <= most_harm) return log_change < std::log(gain_needed) ? groups : joint;
    std::reverse(partition.begin(), partition.end());
  }
  return joint;
}

}  // namespace qmcf::detail
