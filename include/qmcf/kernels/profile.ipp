#pragma once

#include <cmath>
#include <qmcf/kernels/profile.hpp>

namespace qmcf {

QMCF_INLINE double KernelProfile::operator()(const Point& x, const Point& z) const {
  detail::check_equal(name, "x.size()", x.size(), "z.size()", z.size());
  scales_.check_inputs(x.size());
  double s = term_ == PairTerm::cauchy ? 1 : 0;
  for (Index j = 0; j < x.size(); ++j) {
    const double u = (x(j) - z(j)) / scales_[j];
    if (term_ == PairTerm::square) s += u * u;
    if (term_ == PairTerm::absolute) s += std::abs(u);
    if (term_ == PairTerm::cauchy) s *= 1 + u * u;
    if (term_ == PairTerm::product) s += x(j) / scales_[j] * (z(j) / scales_[j]);
  }
  f_(Values(&s, 1));
  return s;
}

}  // namespace qmcf
