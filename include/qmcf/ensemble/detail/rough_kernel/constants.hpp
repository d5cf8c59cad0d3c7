#pragma once

#include <algorithm>
#include <array>
#include <qmcf/core/types.hpp>

namespace qmcf::detail::rough_kernel {

/// The most centres of an exact fit with d columns. Their factorisation then takes about a second, and their file 18
/// MB.
constexpr Index max_centres(Index d) { return std::min<Index>(6000, 6000000 / d); }

// With more rows, the centres are landmarks, and the fit is to a part of the rows.
inline constexpr Index landmarks = 2048;
inline constexpr Index max_fitted_rows = 1 << 15;

// A column's scale is (its share of the trees' gains + least_gain_share / d)^gain_power. A sharper metric would only
// repeat the trees.
inline constexpr double gain_power = 0.22;
inline constexpr double least_gain_share = 0.01;

/// Divides the scale of a binary column. Its ranks lie at the two ends, much further apart than two uniform ones.
inline constexpr double two_valued_spread = 2.3;

// The search for a length, in mean distances, and for the noise, over the kernel's variance.
inline constexpr float first_length = 2;
inline constexpr float first_noise = 0.1F;
inline constexpr float min_length = 1.0F / 16;
inline constexpr float max_length = 8;     // A longer one only rescales the kernel.
inline constexpr float min_noise = 1e-4F;  // Less would drown in a float's rounding.
inline constexpr float max_noise = 30;
inline constexpr double step_gain = 0.998;  // A step must lower the validation loss to this share.
inline constexpr Index search_rows = 1200;  // Of training rows in a fold, and of validation rows in all.

/// The size of a pilot fit in one fold. With more rows, it must first take one of these shares off the stack's loss.
inline constexpr Index pilot_rows = 3000;
inline constexpr double exact_gain_needed = 0.004;
inline constexpr double landmark_gain_needed = 0.02;  // Landmarks cost more, and keep less of the fine detail.

/// Candidates for the w of the link asinh(p / w), which is logarithmic in a probability p above w and linear below.
inline constexpr std::array<float, 5> link_widths{0.01F, 0.03F, 0.1F, 0.3F, 1.0F};

}  // namespace qmcf::detail::rough_kernel
