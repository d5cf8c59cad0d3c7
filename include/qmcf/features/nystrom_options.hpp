#pragma once

#include <cstdint>
#include <qmcf/core/progress.hpp>

namespace qmcf {

/// How `nystrom_map` chooses its landmarks.
enum class Landmarks {
  uniform,  ///< Different rows, at random.
  pivoted,  ///< Each row in proportion to what the earlier ones leave unexplained of it: randomly pivoted Cholesky.
  k_means,  ///< Those, moved to the centres of their clusters. The kernel must take points between the rows.
};

/// The options of `nystrom_map`.
struct NystromOptions {
  Index features = 512;                      ///< The most landmarks, up to `limits::direct_order`.
  Landmarks landmarks = Landmarks::pivoted;  ///< How they are chosen.
  std::uint64_t seed = 0;                    ///< The same seed gives the same result.
  ProgressCallback progress{};               ///< Cancelling throws `Cancelled`.
};

}  // namespace qmcf
