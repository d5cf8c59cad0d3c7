#pragma once

#include <qmcf/ensemble/detail/task.hpp>

namespace qmcf::detail::random_binning {

inline constexpr Index grids = 128;         // More are hardly better once the members are averaged.
inline constexpr Index rounds = 8;          // Of MacKay's fixed point. In all they replace each grid twice.
inline constexpr Index further_rounds = 4;  // For a process that starts from the grids of another.

// In a round a quarter of the grids give way to the best of eight times as many candidates.
inline constexpr std::size_t renewed_grids = grids / 4;
inline constexpr std::size_t candidates = 8 * renewed_grids;

/// The variance of all the grids at first, over that of the noise. Log odds have a wider range than a residual.
inline constexpr PerTask<float> initial_variance{.regression = 3, .classification = 10};
inline constexpr float variance_ratio_of_baselines = 5;  // The Fourier model leaves this much less to explain.

// A larger variance would slow the solver.
inline constexpr float max_quadratic_variance = 30;
inline constexpr float max_logistic_variance = 100;

/// The total variance moves by this power of MacKay's ratio, which understates how far off it is.
inline constexpr float over_relaxation = 1.5;

/// A candidate is ranked by log(observed / expected) sqrt(cells), with its cells capped at this.
inline constexpr Index ample_cells = 300;

/// The floor on w (observed - expected), in proportion to which a grid is drawn as a candidate's parent.
inline constexpr float least_merit = 1e-3F;

// Learning needs only rough solutions, as the draws are as rough as the targets. Tolerances are shares of the noise.
inline constexpr float rough_tolerance = 0.3F;
inline constexpr Index rough_iterations = 60;
inline constexpr float fine_tolerance = 0.08F;
inline constexpr Index fine_iterations = 100;

// Newton steps for classes. After learning they start warm, and in the refit from zero.
inline constexpr Index warm_newton_steps = 2;
inline constexpr Index cold_newton_steps = 5;
inline constexpr float early_slack = 4;  // On the tolerance of the steps before the warm ones.

// The most inputs of a grid, and the log2 of its most cells, which is about what a 16-bit key holds.
inline constexpr double max_inputs = 8;
inline constexpr double max_cell_bits = 15;

// An input is drawn in proportion to (its share of the trees' gains + least_gain_share / d)^gain_power.
inline constexpr double gain_power = 0.45;
inline constexpr double least_gain_share = 1e-4;

/// A process on the mean takes several times as long, so it is tried only if that on the Fourier model lowered the best
/// validation loss to this share.
inline constexpr double clear_gain = 0.98;

inline constexpr Index ticks_per_round = 50;

}  // namespace qmcf::detail::random_binning
