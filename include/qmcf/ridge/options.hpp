#pragma once

#include <qmcf/core/progress.hpp>

namespace qmcf {

/// A fit minimises the weighted mean of (y - c - features * beta)^2, plus lambda |beta|^2.
struct RidgeOptions {
  double lambda = 1e-6;         ///< scikit-learn's alpha is this times the number of rows.
  bool intercept = true;        ///< Whether there is a constant c, which is not penalised.
  bool uncertainty = false;     ///< Keep half a features x features matrix in the model, for `predict_std`.
  ProgressCallback progress{};  ///< Told of the rows done by `fit_ridge`. Cancelling throws `Cancelled`.
};

}  // namespace qmcf
