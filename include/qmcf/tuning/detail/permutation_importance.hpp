#pragma once

#include <qmcf/core/function_ref.hpp>
#include <qmcf/core/types.hpp>

namespace qmcf::detail {

/// Each input's share of how much a model's predictions change when that input is shuffled.
template <Real T>
Vector<T> permutation_importance(std::type_identity_t<FunctionRef<Matrix<T>(const Matrix<T>&)>> predict, Matrix<T> x) {
  const Matrix<T> prediction = predict(x);
  const Vector<T> spreads = (prediction.rowwise() - prediction.colwise().mean()).colwise().norm().cwiseMax(1e-300);
  Vector<T> changes(x.cols());
  for (Index j = 0; j < x.cols(); ++j) {
    x.col(j).reverseInPlace();  // The rows are in random order.
    changes(j) = ((predict(x) - prediction) * spreads.cwiseInverse().asDiagonal()).squaredNorm();
    x.col(j).reverseInPlace();
  }
  return changes / (changes.sum() > 0 ? changes.sum() : 1);
}

}  // namespace qmcf::detail
