#pragma once

#include <numeric>
#include <qmcf/tuning/detail/climb.hpp>

namespace qmcf::detail {

/// The climb, and a second one with tones if a linear fit or the first leaves any. With `straight`, no input is bent.
template <Real T>
Learned<T> learn_with_tones(const WeightedRows& sample, const Allowance& allowance, bool straight) {
  // The share of the variance that a tone must take. Any curve leaves weak ones behind a linear fit.
  constexpr T share_of_linear = 0.2;
  const T share_of_best = allowance.members > 0 ? share_of_linear : 0.05;  // Grids find the weak ones.
  constexpr Index most_tones = 6;
  constexpr T lead_needed = 1;

  std::vector<WarpFamily<T>> warps(static_cast<std::size_t>(sample.x.cols()));
  for_each_column(sample.x, [&](Index j) {
    WarpFamily<T>& warp = warps[static_cast<std::size_t>(j)] = WarpFamily<T>(sample.x.col(j));
    if (straight) warp.straighten();
  });
  const KernelFamily<T> plain(warps, allowance.frequencies, allowance.seed, {}, allowance.variants());
  WeightedRows located = sample;
  plain.locate(located.x);
  Learned<T> best = Climb<T>(plain, located, allowance).run();

  const Index count = std::min(most_tones, allowance.frequencies / 8);
  if (count == 0 || allowance.highest == Metric::single || sample.rows() < scales_stage.least_rows) return best;
  const WeightedRows raw = sample.middle(0, std::min(sample.rows(), allowance.effort.scan_rows));
  const WeightedRows rows = located.middle(0, raw.rows());
  const ToneFinder<T> finder(raw.x, raw.weights, allowance.members > 0 ? member_tone_levels : 0);
  const MetricSearch<float, T> search(plain, rows.rows());
  std::vector<Tone> tones = finder.find(
      search.residuals(search.without_kernel(Vector<T>::Zero(plain.size()), rows), rows, rows).value_or(raw.y),
      share_of_linear, count);
  if (tones.empty() && best.basis.columns() > 2) {
    const WeightedRows warped{InputScaling(best.warps).transform(raw.x), raw.y, raw.weights};
    const Evidence<T> evidence(best.basis, warped);
    if (const auto fit = evidence.fit(best.penalty + least_lambda * raw.weights.sum()))
      tones = finder.find(residuals_of(best.basis, evidence.model(*fit), warped), share_of_best, count);
  }
  if (tones.empty()) return best;

  const KernelFamily<T> toned(std::move(warps), allowance.frequencies, allowance.seed, std::move(tones),
                              allowance.variants());
  Learned<T> rival = Climb<T>(toned, located, allowance)
                         .run(best.held_out_errors.head(std::min<Index>(best.held_out_errors.size(), 2)).minCoeff());
  const Vector<T> weights = sample.weights.tail(best.residuals.rows());
  return lead_over(rival.residuals, best.residuals, weights) > lead_needed ? rival : best;
}

#ifdef QMCF_SEPARATE_COMPILATION
extern template Learned<double> learn_with_tones(const WeightedRows&, const Allowance&, bool);
#endif

/// Some of the outputs, with a kernel, a penalty and a share of the frequencies of their own.
template <Real T>
struct KernelPart {
  std::vector<Index> outputs;
  Index frequencies;
  Learned<T> kernel;
};

/// Sorts outputs into at most `most` groups of like error, the most precise first.
template <Real T>
std::vector<std::vector<Index>> group_by_error(const Vector<T>& errors, Index most) {
  std::vector<Index> order(static_cast<std::size_t>(errors.size()));
  std::iota(order.begin(), order.end(), Index{0});
  const auto constant = std::stable_partition(order.begin(), order.end(), [&](Index j) { return errors(j) > 0; });
  std::stable_sort(order.begin(), constant, [&](Index a, Index b) { return errors(a) < errors(b); });
  for (T ratio = 2;; ratio *= 2) {  // A penalty that is off by the square of 2 costs little.
    std::vector<std::vector<Index>> groups;
    for (const Index j : order) {
      if (groups.empty() || errors(j) > ratio * errors(groups.back().front())) groups.emplace_back();
      groups.back().push_back(j);
    }
    if (std::ssize(groups) <= most) return groups;
  }
}

/// Restates a kernel that was learned on the values of some warps, without bending them, as one of those values.
template <Real T>
void absorb_scales(Learned<T>& kernel) {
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
std::vector<KernelPart<T>> learn_groups(const WeightedRows& sample, const Allowance& allowance,
                                        const std::vector<std::vector<Index>>& groups) {
  std::vector<KernelPart<T>> parts;
  WeightedRows rows = sample;
  for (Index left = allowance.frequencies; const std::vector<Index>& outputs : groups) {
    Allowance share = allowance;
    share.frequencies = left / (std::ssize(groups) - std::ssize(parts));
    left -= share.frequencies;
    rows.y.resize(rows.rows(), std::ssize(outputs));
    for (Index k = 0; const Index j : outputs) rows.y.col(k++) = sample.y.col(j);
    Learned<T> kernel = learn_with_tones<T>(rows, share, !parts.empty());
    if (parts.empty()) {
      rows.x = InputScaling(kernel.warps).transform(sample.x);
    } else {
      absorb_scales(kernel);
    }
    parts.push_back({outputs, share.frequencies, std::move(kernel)});
  }
  return parts;
}

/// One kernel for all the outputs, which are standardised, unless their noise differs and held-out rows show that
/// several do better. The most precise outputs choose the warps, or the least precise if that harms the others.
template <Real T>
std::vector<KernelPart<T>> learn_parts(const WeightedRows& sample, const Allowance& allowance, bool share_noise) {
  constexpr Index most_parts = 4;
  constexpr Index least_frequencies = 16;
  constexpr T most_harm = 1.25;    // To any one output's error.
  constexpr T exact = 1e-5;        // Errors below this are all as good.
  constexpr T gain_needed = 0.95;  // In the product of the outputs' errors.

  std::vector<Index> all(static_cast<std::size_t>(sample.y.cols()));
  std::iota(all.begin(), all.end(), Index{0});
  std::vector<KernelPart<T>> joint{{all, allowance.frequencies, learn_with_tones<T>(sample, allowance, false)}};
  const Index most = std::min(most_parts, allowance.frequencies / least_frequencies);
  if (share_noise || most < 2 || sample.rows() < scales_stage.least_rows) return joint;
  const Vector<T> weights = sample.weights.tail(joint[0].kernel.residuals.rows());
  const Vector<T> errors = errors_of(joint[0].kernel.residuals, weights);
  std::vector<std::vector<Index>> groups = group_by_error(errors, most);
  for (int order = 0; groups.size() > 1 && order < 2; ++order) {
    std::vector<KernelPart<T>> parts = learn_groups<T>(sample, allowance, groups);
    T log_change = 0;
    T harm = 0;
    for (const KernelPart<T>& part : parts) {
      const Vector<T> own = errors_of(part.kernel.residuals, weights);
      for (Index k = 0; const Index j : part.outputs) {
        const T ratio = std::max(own(k++), exact) / std::max(errors(j), exact);
        log_change += std::log(ratio);
        harm = std::max(harm, ratio);
      }
    }
    if (harm <= most_harm) return log_change < std::log(gain_needed) ? parts : joint;
    std::reverse(groups.begin(), groups.end());
  }
  return joint;
}

}  // namespace qmcf::detail
