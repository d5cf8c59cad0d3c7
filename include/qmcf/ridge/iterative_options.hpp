#pragma once

#include <cstdint>
#include <qmcf/core/progress.hpp>

namespace qmcf {

/// The stand-in for the Gram matrix that speeds up an iterative fit.
enum class Preconditioner {
  none,        ///< For a `BinningMap`.
  gram,        ///< That of all the rows, in float or 16-bit integers where lambda allows.
  sketch,      ///< That of a few random sums of rows for each feature.
  nystrom,     ///< One of low rank.
  multilevel,  ///< For an `EquispacedMap`: the lowest frequencies' own, and the rows' density for the others.
};

/// Its name, as it is spelled in code.
constexpr std::string_view to_string(Preconditioner kind) {
  constexpr std::array<std::string_view, 5> names{"none", "gram", "sketch", "nystrom", "multilevel"};
  return names.at(static_cast<std::size_t>(kind));
}

/// The options of `fit_ridge_iterative`.
struct IterativeRidgeOptions {
  double lambda = 1e-6;        ///< Must be positive.
  bool intercept = true;       ///< Whether there is a constant term, which is not penalised.
  Index max_iterations = 200;  ///< Each is one pass over the data, and one more comes before them.
  double tolerance = 0;        ///< Of the relative residual; 0 for 1e-8 with a double map and 1e-4 with a float one.
  Index rank = 0;  ///< Asks for Nystrom's preconditioner, of 8 x features x rank bytes; 0 to choose one from the sizes.
  std::uint64_t seed = 0;       ///< Of the preconditioner.
  ProgressCallback progress{};  ///< May cancel. It counts iterations, and is also called during the first pass.
};

}  // namespace qmcf
