#pragma once

#include <qmcf/core/function_ref.hpp>
#include <qmcf/core/types.hpp>

namespace qmcf::detail {

struct SearchSettings;

/// What an ensemble is made of. The ablation benchmark leaves some of it out.
struct Recipe {
  SharedFunction<void(SearchSettings&)> adjust_search = [](SearchSettings& /*settings*/) {};
  bool trees = true;  ///< The grids and the rough kernel weigh the inputs by their gains, and so go with them.
  bool grids_on_residuals = true;
  bool grids_on_mean = true;
  bool rough_kernel = true;
  Index max_pairs = 32;                ///< Of categorical columns, with target statistics of their own.
  Index max_contrasts = 12;            ///< Differences and ratios of numeric columns.
  Index max_lookup_numbers = 1 << 20;  ///< In the table of repeated records, which then takes 8 MB of a file.
};

}  // namespace qmcf::detail
