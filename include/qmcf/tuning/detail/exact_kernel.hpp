#pragma once

#include <qmcf/gp/detail/automatic.hpp>
#include <qmcf/tuning/detail/kernel_selection.hpp>

namespace qmcf::detail {

/// The kernel of `fit_gp` for a few independent rows, and Fourier features of it.
template <Real T>
LearnedKernel<T> learn_by_exact_likelihood(const WeightedRows& sample, const SearchSettings& settings) {
  const std::string_view where = "learn_metric";
  const Index d = sample.x.cols();
  std::vector<Warp> warps;
  for (Index j = 0; j < d; ++j)
    warps.push_back(with_margins(WarpFamily<T>(sample.x.col(j), true).warp(0, 0, {}), true));
  const WeightedRows rows{InputScaling(warps).transform(sample.x), sample.y, sample.weights};
  const Targets targets(where, rows.rows(), rows.y, rows.weights);
  const auto tick = [&](const Progress& now) { return settings.tick("process", now.value), true; };
  const auto learn = [&](std::optional<double> noise) {
    const GpOptions options{.noise = noise, .seed = settings.seed, .progress = to_callback(tick)};
    return learn_automatically(GpProblem<T>(view_of(rows.x), targets, nullptr, options));
  };
  auto [kernel, found] = learn(std::nullopt);
  if (found.noise(0) < search::least_exact_noise) std::tie(kernel, found) = learn(search::least_exact_noise);

  const Matrix<T> points = Sobol{.seed = settings.seed}.points(settings.frequencies, d + 1);
  const auto [frequencies, weights] =
      spectral_rule<T>(where, spectrum_of(kernel, KernelInputs::all(d)), points, d, SpectralUse::sample);
  return {InputScaling(std::move(warps), true),
          {FourierMap<T>(frequencies, weights / weights.sum())},
          std::max(found.noise(0) / weights.sum(), search::least_lambda * rows.weights.sum())};
}

/// That kernel in place of the `searched` one, where the rows are few and it does better on the held-out ones. Very few
/// rows cannot tell that, so there the likelihood decides.
template <Real T>
SelectedKernel<T> exact_if_better(SelectedKernel<T> searched, const WeightedRows& sample,
                                  const SearchSettings& settings) {
  const Index n = sample.rows();
  const Index parameters = 2 * sample.x.cols() + 3;
  if (settings.for_stack || settings.highest == Metric::single || n <= parameters || n > search::very_few_rows ||
      settings.frequencies < search::least_exact_frequencies)
    return searched;
  if (n < search::scales_stage.least_rows && sample.x.cols() == 1) return searched;  // One bandwidth is then all.
  const Folds folds(sample);
  SelectedKernel<T> exact{learn_by_exact_likelihood<T>(sample, settings), Metric::diagonal, searched.residuals};
  // The held-out rows helped to learn it. This is Akaike's final prediction error, to first order.
  const T optimism = std::sqrt(1 + 2 * static_cast<T>(parameters) / static_cast<T>(n));
  for (Index k = 0; k < folds.count(); ++k) {
    exact.residuals.middleRows(folds.offset(k), folds.size(k)) =
        optimism * exact.tried_on(folds.training(sample, k, unlimited), folds.validation(sample, k)).second;
  }
  const T gain = searched.tried_on(sample, sample).first - exact.tried_on(sample, sample).first;
  if (n < search::scales_stage.least_rows) return gain > search::exact_gain_needed ? exact : searched;
  const T rmse = pooled_rmse<T>(exact.residuals, sample);
  note_error(searched.held_out_errors, Metric::diagonal, rmse);
  exact.held_out_errors = searched.held_out_errors;
  return rmse < pooled_rmse<T>(searched.residuals, sample) ? exact : searched;
}

}  // namespace qmcf::detail
