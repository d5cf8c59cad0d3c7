#pragma once

#include <boost/math/distributions/cauchy.hpp>
#include <boost/math/distributions/laplace.hpp>
#include <boost/math/distributions/normal.hpp>
#include <qmcf/transforms/quantiles.hpp>

namespace qmcf {

QMCF_INLINE double detail::checked_probability(double t) {
  if (!is_finite(t) || t < 0 || t >= 1) refuse("Quantile", "t is ", t, "; it must lie in [0, 1)");
  return t > 0 ? t : 0x1p-53;
}

template <detail::BuiltInDistribution Distribution>
double Quantile<Distribution>::operator()(double t) const {
  return quantile(Distribution(location_, scale_), detail::checked_probability(t));
}

#ifdef QMCF_SEPARATE_COMPILATION
template double NormalQuantile::operator()(double) const;
template double CauchyQuantile::operator()(double) const;
template double LaplaceQuantile::operator()(double) const;
#endif

}  // namespace qmcf
