#pragma once

#include <qmcf/detail/dense/multiply.hpp>
#include <qmcf/detail/dense/spectrum.hpp>
#include <qmcf/ensemble/detail/conformal/constants.hpp>
#include <qmcf/ensemble/detail/ensemble.hpp>
#include <qmcf/resampling/detail/weighted_rows.hpp>

namespace qmcf::detail {

/// A matrix with the same Gram matrix as some columns, and no more rows than columns.
template <Real T>
Matrix<T> compressed(const Matrix<T>& columns) {
  if (columns.rows() <= columns.cols()) return columns;
  const Spectrum<T> spectrum = spectrum_of<T>(multiply(columns.transpose(), columns), true);
  return spectrum.values.cwiseMax(0).cwiseSqrt().asDiagonal() * spectrum.vectors.transpose();
}

/// Learns the error that gaps and unseen levels add, as far as the `validation` rows of a `sample` have too few to show
/// it. It is how much the predictions for some rows `x` move when they lose an input. The moves of correlated inputs
/// add up.
template <Real T>
void learn_gap_loadings(Ensemble<T>& ensemble, const Matrix<T>& x, const WeightedRows& validation,
                        const Matrix<T>& sample, const Vector<T>& relevance) {
  const InputCoder<T>& coder = ensemble.coder;
  std::vector<RegressionOutput<T>>& outputs = std::get<RegressionHead<T>>(ensemble.head).outputs;
  for (RegressionOutput<T>& output : outputs) output.gap_loadings.setZero(x.rows(), coder.inputs());
  const Matrix<T> prediction = ensemble.predict_without_lookup(x);
  parallel_for(coder.inputs(), [&](Index j) {
    if (relevance(j) == 0) return;
    const Matrix<T> moves = ensemble.predict_without_lookup(coder.without(j, x)) - prediction;
    const auto known = static_cast<T>(std::max<Index>(x.rows() - std::ssize(coder.imputer.gaps(j, x)), 1));
    const T seen = static_cast<T>(validation.select(coder.unknown_rows(j, validation.x, sample)).clusters()) /
                   conformal::learned_gaps;
    for (Index k = 0; RegressionOutput<T> & output : outputs) {
      if (output.scale.deviation > 0)
        output.gap_loadings.col(j) = moves.col(k) / output.scale.deviation / std::sqrt(known * (1 + seen));
      ++k;
    }
  });
  for (RegressionOutput<T>& output : outputs) output.gap_loadings = compressed(output.gap_loadings);
}

}  // namespace qmcf::detail
