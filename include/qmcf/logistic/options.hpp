#pragma once

#include <qmcf/core/progress.hpp>

namespace qmcf {

/// A fit minimises the weighted mean of the log loss, plus lambda |beta|^2 / 2.
struct LogisticOptions {
  double lambda = 1e-6;         ///< Must be positive. scikit-learn's C is 1 / (this times the number of rows).
  bool intercept = true;        ///< Whether each score has a constant, which is not penalised.
  Index max_iterations = 1000;  ///< Each is about one pass over the data.

  /// About the root mean square of the error that is left in the probabilities. 0 stands for 1e-7 with a double map,
  /// and 1e-4 with a float one.
  double tolerance = 0;

  ProgressCallback progress{};  ///< Is told of each step, and may cancel.
};

}  // namespace qmcf
