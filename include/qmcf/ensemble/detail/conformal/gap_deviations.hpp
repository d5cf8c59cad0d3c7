#pragma once

#include <qmcf/ensemble/detail/conformal/constants.hpp>
#include <qmcf/ensemble/detail/ensemble.hpp>
#include <qmcf/tuning/detail/weighted_rows.hpp>

namespace qmcf::detail {

/// Inputs x outputs: the deviation of the error that a gap in each input adds, as far as the `validation` rows have too
/// few such gaps to show it. It is how much the predictions for some rows `x` move when they lose the input.
template <Real T>
Matrix<T> gap_deviations(const Ensemble<T>& ensemble, const Matrix<T>& x, const WeightedRows& validation,
                         const Vector<T>& relevance) {
  const MedianImputer<T>& imputer = ensemble.imputer;
  const Matrix<T> prediction = ensemble.predict_without_lookup(x);
  Matrix<T> deviations = Matrix<T>::Zero(imputer.inputs(), prediction.cols());
  for (Index j = 0; j < imputer.inputs(); ++j) {
    if (relevance(j) == 0) continue;
    const Matrix<T> shifts = ensemble.predict_without_lookup(imputer.without(j, x)) - prediction;
    const auto known = static_cast<T>(std::max<Index>(x.rows() - std::ssize(imputer.gaps(j, x)), 1));
    const T seen =
        static_cast<T>(validation.select(imputer.gaps(j, validation.x)).clusters()) / conformal::learned_gaps;
    for (Index k = 0; k < shifts.cols(); ++k)
      deviations(j, k) = shifts.col(k).stableNorm() / std::sqrt(known * (1 + seen));
  }
  return deviations;
}

}  // namespace qmcf::detail
