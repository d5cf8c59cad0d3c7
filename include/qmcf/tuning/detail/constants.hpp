#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <qmcf/core/types.hpp>
#include <qmcf/tuning/metric.hpp>

// Every constant that shapes a learned kernel, with its reason. Guards against overflow stay where they are used.

/// Gross outliers among the targets, by a test on the spacings of their extreme order statistics.
namespace qmcf::detail::outliers {

/// The most outliers on one side of an output. More are a part of its distribution.
constexpr double most_capped(double rows) { return std::max(3.0, rows / 100); }

/// The most rows, over all the outputs, that lose their weight as well.
constexpr Index most_left_out(Index rows) { return std::max<Index>(6, rows / 20); }

inline constexpr double min_gap_ratio = 3;        // e_k / e_k+1, of distances from the median. Less does little harm.
inline constexpr double gap_significance = 9;     // Spacing / tail index. Up to 2% of small Pareto samples pass it.
inline constexpr double explained_chance = 1e-3;  // The level, with Bonferroni's correction, of `share_an_input`.

// Hill's estimator from k spacings has a relative standard error of 1 / sqrt(k). Those near the median bias it upwards.
inline constexpr std::size_t min_spacings = 6;
constexpr std::size_t hill_spacings(std::size_t rows) { return std::clamp<std::size_t>(rows / 15, min_spacings, 40); }

/// A floor at about what the estimator gives for normal targets. Tied ones would give 0.
constexpr double min_tail_index(std::size_t spacings) { return std::max(0.1, 2 / static_cast<double>(spacings)); }

}  // namespace qmcf::detail::outliers

/// Bounds on the support of a target.
namespace qmcf::detail::bounding {

inline constexpr Index min_rows = 20;
inline constexpr double min_crossings = 4;   // Expected under normal errors. Then none has the chance exp(-4) = 2%.
inline constexpr double least_noise = 0.01;  // In deviations of y. An exact function may well go on past its values.

// A target value counts as a point mass, such as zero among claims, if both of these are reached.
inline constexpr Index min_mass_clusters = 5;   // Independent rows, groups or blocks with that value.
inline constexpr double min_mass_share = 0.01;  // Its share of all the rows.

/// Targets of one sign are bounded by zero if |mean| / deviation is below this. Exponential ones have 1, uniform 1.73.
inline constexpr double skewed_mean = 1.2;

}  // namespace qmcf::detail::bounding

/// The search for a kernel by marginal likelihood.
namespace qmcf::detail::search {

/// A row for each `ParameterGroup`. Column 0 has the deviation of its normal prior; most parameters are logarithms, so
/// 1 allows a factor of e. The others have its typical step in each `Stage`, as a diagonal preconditioner; 0 fixes it.
inline constexpr std::array<std::array<double, 6>, 10> group_table{{
    {5, 1, 1, 1, 1, 0.3},          // noise
    {2, 0.5, 0.5, 0.5, 0.3, 0.1},  // linear
    {3, 1, 1, 1, 0.5, 0.3},        // periodic
    {2, 0.5, 0.5, 0.5, 0.3, 0.1},  // bandwidth
    {0.5, 0, 0, 0.1, 0.1, 0.1},    // spectrum
    {2, 0, 1, 1, 0.5, 0.1},        // scales
    {0.5, 0, 0, 0.5, 0.3, 0.1},    // bends
    {0.5, 0, 0, 0.5, 0.5, 0.5},    // kinks
    {1, 0, 0, 0, 0.2, 0.05},       // mixing; its prior is over sqrt(d), so that a frequency may turn by its own length
    {1, 0, 0, 0, 0, 1},            // moves
}};

/// From this sample size on, a stage is kept for any gain in the validation loss, and there is no refit.
inline constexpr Index many_rows = 3000;

/// Below this lambda the Gram matrix is mostly rounding error.
inline constexpr double least_lambda = 1e-12;

/// In a wide table a matrix that mixes the inputs has too many entries to learn.
constexpr bool is_wide(Index rows, Index inputs) { return inputs > 32 && rows < 10 * inputs; }

/// A smaller design effect, or a smaller change in one, may be chance, and would hardly change the kernel.
inline constexpr double min_design_effect = 1.5;

// The linear model.

/// The log Bayes factor, for each output, by which a linear model must beat the mean. It is what a signal gains when
/// the posterior mean recovers a third of it.
constexpr double gain_over_mean(Index inputs) { return std::clamp(0.06 * static_cast<double>(inputs), 0.2, 4.0); }

/// The c of a prior c log(1 + 1 / lambda) on the noise. Without it, several inputs often interpolate a handful of rows.
constexpr double interpolation_penalty(Index inputs) { return 0.4 * (1 - 1 / static_cast<double>(inputs)); }

/// How many of some frequencies the linear term beside a kernel takes: one per input if they are few, and otherwise one
/// per output, along its fitted slopes.
constexpr Index linear_frequencies(Index frequencies, Index inputs, Index outputs) {
  return std::min(inputs <= frequencies / 32 ? inputs : std::min(inputs, outputs), frequencies / 8);
}

// The scan for a first bandwidth. Factors are of the bandwidth at which a typical pair of rows is one length scale
// apart, the likeliest first.
inline constexpr std::array<double, 2> scan_bends{0.0, 0.8};  // Standardised inputs, and nearly normal ones.
inline constexpr std::array<double, 4> scan_factors{0.35, 1.0, 0.125, 2.8};
inline constexpr std::array<double, 7> scan_lambdas{1.0, 1e-1, 3e-3, 1e-4, 3e-6, 1e-7, 3e-9};
inline constexpr double scan_ratio = 2.5;  // Between shorter scales. A valley of the likelihood is wider than this.
inline constexpr double past_valley = 10;  // In log likelihood, above the best lambda so far.

/// The log likelihood that each smaller lambda must gain. With few rows it levels off as the fit comes to interpolate.
inline constexpr double gain_for_less_noise = 1;

/// The log Bayes factor, for each output, by which one bandwidth must beat a linear model: log 20, for as many trials.
inline constexpr double gain_over_linear = 3;

// The stages.

/// One run of L-BFGS, which frees more of a kernel's parameters.
struct Stage {
  Metric metric;
  std::size_t column;  ///< Of its steps in the `group_table`.
  Index least_rows;    ///< With fewer, it overfits too often to be worth trying.

  /// The `paired_z_score` of its validation loss that it needs over the best kernel before it.
  double z_needed_with_few_rows;
  double z_needed_with_many_rows;
};

// A scale for each input is automatic relevance determination. Scales stay unless there is evidence against them. With
// few rows all else needs some in its favour, and the free stage more, as it picks its iterate by the same rows.
inline constexpr Stage single_stage{Metric::single, 1, 3, -1, -1};
inline constexpr Stage scales_stage{Metric::diagonal, 2, 30, -1, -1};
inline constexpr Stage warps_stage{Metric::diagonal, 3, 30, 0.5, -1};
inline constexpr Stage full_stage{Metric::full, 4, 30, 1, 0};
inline constexpr Stage free_stage{Metric::free, 5, 200, 2, 0};

/// The z-score that a flexible model needs over a much simpler one, such as a kernel over a linear model.
inline constexpr double z_over_simpler = 1.5;
inline constexpr double wide_z_over_simpler = 3;  // Among many inputs, some fit the noise by chance.

/// All stages but the free one use at most this many frequencies, which is several times cheaper and enough to set a
/// few parameters per input.
inline constexpr Index early_frequencies = 128;
inline constexpr Index early_rows = 4096;  // Enough for those few parameters, too.
inline constexpr Index scan_rows = 2500;   // The scan only has to find the right valley.

/// Up to this sample size `Evidence` takes the dual form, whose cost is linear in the features.
inline constexpr Index very_few_rows = 2 * early_frequencies;

// The kernel of `fit_gp`, for very few rows.
inline constexpr Index least_exact_frequencies = 16;  // Fewer cannot hold it.
inline constexpr double exact_gain_needed = 0.5;   // In log likelihood. Without any, it often interpolates pure noise.
inline constexpr double least_exact_noise = 1e-8;  // With less, it takes scales so long that features cannot follow.

inline constexpr Index stage_iterations = 20;  // Later ones hardly lower the validation error.
inline constexpr Index single_iterations = 4;  // Three parameters, from the scan's best.
inline constexpr Index refit_iterations = 8;   // After the validation rows have joined.
inline constexpr Index cheap_iterations = 40;  // For very few rows, where a target without noise can use them all.

/// An iteration costs features^2 a row, so wide maps get fewer. Many rows can use more before they overfit.
constexpr Index free_iterations(Index frequencies, Index rows) {
  constexpr Index budget = stage_iterations * 512;
  constexpr Index ample_rows = 10000;
  return std::clamp<Index>(budget / frequencies, stage_iterations / 2, rows < ample_rows ? stage_iterations : 26);
}

inline constexpr Index patience = 5;       // Iterations that may pass without a lower validation loss.
inline constexpr double least_gain = 0.2;  // In log likelihood: far below the 1 that would count as evidence.
inline constexpr double first_step = 0.3;  // In units of a stage's steps. The start is good, so stay near it.

// Periodic components.
inline constexpr Index max_periodic_components = 6;  // A season and five harmonics.
inline constexpr double periodic_z_needed = 1;       // The periodogram has already ruled out chance.
inline constexpr Index least_cycles = 3;             // Slower ones are the kernel's job.
inline constexpr double false_alarm_rate = 1e-3;     // Of the highest peak under white noise, over all inputs.

/// The share of the variance that a component must take. Any curve leaves weak ones behind a linear fit.
inline constexpr double periodic_share_after_linear = 0.2;
inline constexpr double periodic_share_after_kernel = 0.05;

/// A component is two frequencies, which drift this many radians to either side over the input's span. That lets the
/// fit correct a small error in it.
inline constexpr double sideband_drift = 0.25;

}  // namespace qmcf::detail::search

/// What `auto_ridge` does before and after the search.
namespace qmcf::detail::auto_fit {

/// A brief search samples brief_rows_per_feature * max(features, inputs, brief_min_features) rows.
inline constexpr Index brief_rows_per_feature = 256;
inline constexpr Index brief_min_features = 16;

/// It stands only if its validation error, in deviations of y, is below this. A weaker signal may need all the rows.
inline constexpr double brief_error = 0.8;

// Outputs whose noise differs.
inline constexpr Index max_groups = 4;              // Each costs a whole search.
inline constexpr Index min_group_frequencies = 16;  // Fewer cannot hold a kernel.
inline constexpr double group_error_ratio = 2;      // Of the RMSEs within a group. Lambda is then off by at most 4.
inline constexpr double max_group_harm = 1.25;      // The most by which any one output's RMSE may grow.
inline constexpr double group_gain_needed = 0.95;   // The factor by which the product of the RMSEs must fall.
inline constexpr double exact_error = 1e-5;         // Errors below this are all as good.

inline constexpr Index checked_rows = 4096;  // On which the final fit's bounds and training error are found.

/// The share of held-out rows that the normal 90% interval may miss. Platykurtic errors would make it miss more.
inline constexpr double max_missed_share = 0.15;

inline constexpr Index max_levels = 16;  // Of an input that counts as a grid's. Between more, a smooth fit is close.
inline constexpr Index level_rows = 32;  // At which the curvature across those levels is found.

inline constexpr Index relevance_rows = 512;  // Permutation importance then has a relative error of about 10%.

/// Even an input that seems idle may matter beyond the data, so for extrapolation each has this much more relevance.
inline constexpr double least_relevance = 0.01;

}  // namespace qmcf::detail::auto_fit
