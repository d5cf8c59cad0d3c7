#pragma once

#include <cmath>
#include <qmcf/core/checks.hpp>
#include <qmcf/core/function_ref.hpp>

namespace qmcf::detail {

/// Calls visit(node, weight) for the 20-point Gauss-Legendre rule on [from, to].
template <Real T = double>
void for_each_gauss_node(double from, double to, FunctionRef<void(double, double)> visit);

template <class Function>
double gauss_rule(const Function& f, double from, double to) {
  double sum = 0;
  for_each_gauss_node(from, to, [&](double t, double weight) { sum += weight * f(t); });
  return sum;
}

/// Bisects until the halves agree with the whole. Boost's own adaptive rules take only a relative tolerance, which
/// an integral that cancels to zero never meets.
template <class Function>
double integrate(const Function& f, double from, double to, double tolerance, int depth = 40) {
  const double middle = (from + to) / 2;
  const double halves = gauss_rule(f, from, middle) + gauss_rule(f, middle, to);
  if (depth == 0 || !is_finite(halves) || std::abs(halves - gauss_rule(f, from, to)) <= tolerance) return halves;
  return integrate(f, from, middle, tolerance, depth - 1) + integrate(f, middle, to, tolerance, depth - 1);
}

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/kernels/detail/quadrature.ipp>
#endif
