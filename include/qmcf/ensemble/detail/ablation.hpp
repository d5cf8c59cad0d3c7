#pragma once

#include <array>
#include <string_view>

namespace qmcf::detail {

/// What the ablation benchmark leaves out of an ensemble, to show that it earns its place.
enum class Ablation {
  nothing,
  fourier_features,  ///< The linear term stays.
  trees_on_mean,
  trees_on_fourier,
  binning_on_mean,
  binning_on_fourier,
  duplicate_lookup,
  full_stage,
  free_stage,
  periodic_components,
  kernel_refit,
  category_pairs,
  contrasts,
  rough_kernel,
};

inline constexpr std::array<std::string_view, 14> ablation_names{
    "nothing",         "fourier_features",    "trees_on_mean",    "trees_on_fourier",
    "binning_on_mean", "binning_on_fourier",  "duplicate_lookup", "full_stage",
    "free_stage",      "periodic_components", "kernel_refit",     "category_pairs",
    "contrasts",       "rough_kernel"};

}  // namespace qmcf::detail
