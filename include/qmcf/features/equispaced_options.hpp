#pragma once

#include <qmcf/core/types.hpp>

namespace qmcf {

/// The options of `equispaced_map`. With neither given, it has 512 features.
struct EquispacedOptions {
  double tolerance = 0;  ///< No entry of the Gram matrix in the box is off by more than this.
  Index features = 0;    ///< An even number to make the best of. With a tolerance, it is the most that may be used.
};

}  // namespace qmcf
