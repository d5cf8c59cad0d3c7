#pragma once

#include <qmcf/tuning/detail/hyperparameter_search.hpp>
#include <qmcf/tuning/metric.hpp>

// The plan of the search for a kernel.
namespace qmcf::detail {

/// One run of L-BFGS, which frees more of a kernel's parameters.
struct Stage {
  Metric metric;
  PerGroup steps;  ///< A group takes its longest in the stage that frees it, and shorter ones once it is nearly right.
  Index least_rows;  ///< With fewer, it overfits too often to be worth trying.

  /// By how many standard errors of the held-out loss it must beat the best kernel before it, with few rows and with
  /// many.
  double z_needed_with_few_rows;
  double z_needed_with_many_rows;
};

inline constexpr Stage single_stage{
    Metric::single, {.noise = 1, .linear = 0.5, .periodic = 1, .bandwidth = 0.5}, 3, -1, -1};

/// Scales stay unless there is evidence against them. With few rows all else needs some in its favour, and the free
/// stage more, as it picks its iterate by the same rows.
inline constexpr Stage scales_stage{
    Metric::diagonal, {.noise = 1, .linear = 0.5, .periodic = 1, .bandwidth = 0.5, .scales = 1}, 30, -1, -1};
inline constexpr Stage warps_stage{Metric::diagonal,
                                   {.noise = 1,
                                    .linear = 0.5,
                                    .periodic = 1,
                                    .bandwidth = 0.5,
                                    .spectrum = 0.1,
                                    .scales = 1,
                                    .bends = 0.5,
                                    .kinks = 0.5},
                                   30,
                                   0.5,
                                   -1};
inline constexpr Stage full_stage{Metric::full,
                                  {.noise = 1,
                                   .linear = 0.3,
                                   .periodic = 0.5,
                                   .bandwidth = 0.3,
                                   .spectrum = 0.1,
                                   .scales = 0.5,
                                   .bends = 0.3,
                                   .kinks = 0.5,
                                   .mixing = 0.2},
                                  30,
                                  1,
                                  0};
inline constexpr Stage free_stage{Metric::free,
                                  {.noise = 0.3,
                                   .linear = 0.1,
                                   .periodic = 0.3,
                                   .bandwidth = 0.1,
                                   .spectrum = 0.1,
                                   .scales = 0.1,
                                   .bends = 0.1,
                                   .kinks = 0.5,
                                   .mixing = 0.05,
                                   .moves = 1,
                                   .weights = 1},
                                  200,
                                  2,
                                  0};

/// In a wide table a matrix that mixes the inputs has too many entries to learn, and new rows often lie far from all
/// the old ones, where a kernel's predictions are erratic.
constexpr bool is_wide(Index rows, Index inputs) { return inputs > 32 && rows < 10 * inputs; }

/// The lead that any of these needs over the mean or a linear model, whose errors can be far below any kernel's.
inline constexpr double z_over_linear = 1.5;
inline constexpr double wide_z_over_linear = 3;

/// The log likelihood, for each output, by which a linear model must beat the mean. It is what a signal gains when a
/// third of it can be recovered. So little would be recovered of a weaker one that it is not worth the risk of fitting
/// noise.
constexpr double gain_over_mean(Index inputs) { return std::clamp(0.06 * static_cast<double>(inputs), 0.2, 4.0); }

/// The log likelihood, for each output, by which one bandwidth must beat them: the scan has tried some twenty.
inline constexpr double gain_over_linear = 3;

/// All stages but the free one use at most this many frequencies, which is several times cheaper and enough to set a
/// few parameters per input.
inline constexpr Index early_frequencies = 128;

inline constexpr Index metric_iterations = 20;

/// What those early stages may spend.
struct SearchBudget {
  Index rows = 4096;
  Index scan_rows = 2500;  ///< The scan only has to find the right valley.
  Index iterations = metric_iterations;
  Index frequencies = early_frequencies;
};

/// The free stage moves the few frequencies of a narrow map far from where the early ones left them, so those may be
/// brief. `size` is the number of frequencies, or twice that of the inputs if that is more.
constexpr SearchBudget brief_budget(Index size) {
  const auto share = [size](Index whole, Index least) {
    return std::clamp(whole * size / early_frequencies, least, whole);
  };
  return {share(SearchBudget{}.rows, 1024), share(SearchBudget{}.scan_rows, 512), share(metric_iterations, 8),
          share(early_frequencies / 2, 24)};
}

/// A brief search samples so many rows for each feature or input, whichever are more.
inline constexpr Index brief_rows_per_feature = 256;

/// It stands only if its held-out error, in deviations of y, is below this. A weaker signal may need all the rows.
inline constexpr double brief_error = 0.8;

// The members of an ensemble leave fine detail to their grids. So their free stage takes at most so many rows, and past
// so many inputs their kernels do without a linear term, which would cost more than the Fourier features.
inline constexpr Index member_rows = 14000;
inline constexpr Index member_linear_inputs = 32;

/// Nor do they look for periodic components along an input with fewer values, each of which a grid can give a cell.
inline constexpr Index member_periodic_levels = 32;

/// Up to this many rows, the cost of an iteration grows only linearly with the features.
inline constexpr Index very_few_rows = 2 * early_frequencies;

inline constexpr Index single_iterations = 4;  // Three parameters, from the scan's best.
inline constexpr Index refit_iterations = 8;   // After the held-out rows have joined.
inline constexpr Index cheap_iterations = 40;  // For very few rows, where a target without noise can use them all.

/// An iteration costs features^2 a row, so wide maps get fewer. Many rows can use more before they overfit.
constexpr Index free_iterations(Index frequencies, Index rows) {
  constexpr Index budget = metric_iterations * 512;
  constexpr Index ample_rows = 10000;
  return std::clamp<Index>(budget / frequencies, metric_iterations / 2, rows < ample_rows ? metric_iterations : 26);
}

// Frequencies find their way down more easily than up, so the free stage starts twice as high, with twelve times the
// penalty. Both are logarithms.
inline constexpr double free_bandwidth_boost = 0.7;
inline constexpr double free_noise_boost = 2.5;

}  // namespace qmcf::detail
