#pragma once

#include <qmcf/detail/dense/multiply.hpp>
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
  const auto flat = [](const Matrix<Single>& m) -> Vector<T> { return m.reshaped().template cast<T>(); };
  Matrix<T> design(start.size(), size);
  for (Index k = 0; const Matrix<Single>& part : parts) design.col(k++) = flat(part);
  const Vector<T> equal = Vector<T>::Constant(size, 1 / static_cast<T>(size));
  Vector<T> weights = equal;
  Matrix<Single> negative_gradient;
  Matrix<Single> row_hessian;
  for (Index iteration = 0; iteration < stacking::iterations; ++iteration) {
    const Matrix<Single> scores = stacked_scores(start, parts, weights);
    validation.derivatives(scores, negative_gradient, row_hessian);
    const T noise = validation.loss->is_quadratic()
                        ? std::max<T>(negative_gradient.cwiseProduct(validation.y - scores).mean(), least_noise)
                        : 1;
    Matrix<T> hessian = multiply(design.transpose(), Matrix<T>(flat(row_hessian).asDiagonal() * design));
    hessian.diagonal().array() += stacking::prior_precision * noise;
    const Vector<T> slopes =
        design.transpose().lazyProduct(flat(negative_gradient)) + stacking::prior_precision * noise * (equal - weights);
    const Vector<T> step = non_negative_least_squares<T>(hessian, slopes + hessian.lazyProduct(weights)) - weights;
    weights += step / std::max(T{1}, step.norm() / stacking::max_step);
    if (step.norm() < stacking::least_step) break;
  }
  return weights;
}

}  // namespace qmcf::detail
