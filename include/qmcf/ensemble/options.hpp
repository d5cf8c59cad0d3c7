#pragma once

#include <cstdint>
#include <qmcf/core/progress.hpp>

namespace qmcf {

/// The options of `fit_ensemble` and `fit_ensemble_classifier`.
struct EnsembleOptions {
  Index members = 4;            ///< From 1, the quick setting, to 64.
  Index features = 256;         ///< The Fourier features of each member. It must be even.
  std::uint64_t seed = 0;       ///< The same seed gives the same result.
  ProgressCallback progress{};  ///< Cancelling throws `Cancelled`.
};

}  // namespace qmcf
