#pragma once

#include <qmcf/detail/optimise/non_negative.hpp>
#include <qmcf/ensemble/detail/grids/ranked_rows.hpp>
#include <qmcf/ensemble/detail/stacking/constants.hpp>

namespace qmcf::detail {

/// `start` plus a weighted sum of some parts' scores.
template <Real T, Real Single>
Matrix<Single> stacked_scores(Matrix<Single> start, const std::vector<Matrix<Single>>& parts,
                              const Vector<T>& weights) {
  for (Index p = 0; const Matrix<Single>& part : parts) start += static_cast<Single>(weights(p++)) * part;
  return start;
}

/// Stacking: the non-negative weights with which the out-of-fold scores of some parts, added to `start`, have the least
/// loss. Their sum is free, so for classes they also set the temperature. Every matrix is scores x rows.
template <Real T, Real Single>
Vector<T> stacking_weights(const RankedRows<Single>& validation, const Matrix<Single>& start,
                           const std::vector<Matrix<Single>>& parts) {
  constexpr T least_noise = 1e-12;  // The parts are floats.
  const Index size = std::ssize(parts);
  Matrix<T> design(start.size(), size);
  for (Index k = 0; const Matrix<Single>& part : parts)
    design.col(k++) = Vector<Single>::Map(part.data(), part.size()).template cast<T>();
  const Vector<T> equal = Vector<T>::Constant(size, 1 / static_cast<T>(size));
  Vector<T> weights = equal;
  Matrix<Single> negative_gradient;
  Matrix<Single> row_hessian;
  for (Index iteration = 0; iteration < stacking::iterations; ++iteration) {
    Matrix<Single> scores = start;
    for (Index i = 0; i < scores.size(); ++i) scores(i) += static_cast<Single>(design.row(i).dot(weights));
    validation.derivatives(scores, negative_gradient, row_hessian);
    const T noise = validation.loss->is_quadratic()
                        ? std::max<T>(negative_gradient.cwiseProduct(validation.y - scores).mean(), least_noise)
                        : 1;
    Matrix<T> hessian = stacking::prior_precision * noise * Matrix<T>::Identity(size, size);
    Vector<T> slopes = stacking::prior_precision * noise * (equal - weights);
    for (Index k = 0; k < size; ++k) {
      for (Index i = 0; i < scores.size(); ++i) {
        slopes(k) += negative_gradient(i) * design(i, k);
        for (Index l = 0; l <= k; ++l) hessian(k, l) += row_hessian(i) * design(i, k) * design(i, l);
      }
      for (Index l = 0; l < k; ++l) hessian(l, k) = hessian(k, l);
    }
    const Vector<T> step = non_negative_least_squares<T>(hessian, slopes + hessian.lazyProduct(weights)) - weights;
    weights += step / std::max(T{1}, step.norm() / stacking::max_step);
    if (step.norm() < stacking::least_step) break;
  }
  return weights;
}

}  // namespace qmcf::detail
