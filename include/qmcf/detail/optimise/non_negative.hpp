#pragma once

#include <qmcf/detail/dense/cholesky.hpp>

namespace qmcf::detail {

/// Minimises x'Hx - 2v'x over x >= 0 by Mehrotra's interior-point method. H has entries of at most about 1. It may be
/// close to singular, which makes active-set and gradient methods crawl; here the barrier's diagonal keeps each system
/// definite.
template <Real T>
struct NonNegativeQuadratic {
  const Matrix<T>& h;
  Vector<T> v;
  Vector<T> x = Vector<T>::Constant(v.size(), 1 / static_cast<T>(v.size()));
  Vector<T> multipliers = Vector<T>::Ones(v.size());

  [[nodiscard]] Vector<T> half_gradient() const { return h.transpose().lazyProduct(x) - v; }
  [[nodiscard]] T gap() const { return x.dot(multipliers); }

  /// An interior point only approaches the bound. This is x with exact zeros where the constraint is active.
  [[nodiscard]] Vector<T> on_bounds() const { return (x.array() > multipliers.array()).select(x, 0); }

  /// Returns false if rounding error leaves no step to take.
  bool step() {
    const auto count = static_cast<T>(x.size());
    Triangle<T> system(h);
    for (Index i = 0; i < x.size(); ++i) system(i, i) += multipliers(i) / x(i);
    const auto factor = Cholesky<T>::of(std::move(system), 4 * count * std::numeric_limits<T>::epsilon(), 0);
    if (!factor) return false;

    const Vector<T> slope = half_gradient();
    Vector<T> dx;
    Vector<T> dz;
    const auto longest_step_to = [&](const Vector<T>& products) {
      dx = factor->solve(products.cwiseQuotient(x) - slope);
      dz = (products - multipliers.cwiseProduct(dx)).cwiseQuotient(x) - multipliers;
      return 1 / std::max({T{1}, -dx.cwiseQuotient(x).minCoeff(), -dz.cwiseQuotient(multipliers).minCoeff()});
    };
    const T trial = longest_step_to(Vector<T>::Zero(x.size()));
    const T centre = std::pow((x + trial * dx).dot(multipliers + trial * dz) / gap(), 3) * gap() / count;
    const T length = T{0.99} * longest_step_to(centre - dx.cwiseProduct(dz).array());
    if (!is_finite(length * (dx.sum() + dz.sum()))) return false;
    x += length * dx;
    multipliers += length * dz;
    return true;
  }
};

/// Non-negative least squares from its normal equations: the x >= 0 with the least x'Hx - 2v'x, to rounding.
template <Real T>
Vector<T> non_negative_least_squares(const Matrix<T>& h, const Vector<T>& v) {
  constexpr int max_steps = 100;
  constexpr T least_gap = 1e-30;  // Of a product, so each factor is then at its rounding error.
  const T scale = h.diagonal().maxCoeff();
  const Matrix<T> unit = h / scale;
  NonNegativeQuadratic<T> problem{unit, v / scale};
  for (int steps = 0; steps < max_steps && problem.gap() > least_gap && problem.step();) ++steps;
  return problem.on_bounds();
}

}  // namespace qmcf::detail
