#pragma once

#include <cstdint>
#include <qmcf/core/progress.hpp>

namespace qmcf {

struct EnsembleOptions {
  Index members = 4;     ///< From 1, the quick setting, to 64.
  Index features = 256;  ///< The Fourier features of each member. It must be even.
  std::uint64_t seed = 0;
  ProgressCallback progress{};  ///< Cancelling throws `Cancelled`.
};

}  // namespace qmcf
