#pragma once

#include <qmcf/transforms/quantiles.hpp>

#pragma push_macro("I")  // <complex.h> defines it, and Boost uses the name.
#undef I
#include <boost/math/distributions/cauchy.hpp>
#include <boost/math/distributions/laplace.hpp>
#include <boost/math/distributions/normal.hpp>
#include <boost/throw_exception.hpp>
#pragma pop_macro("I")

namespace qmcf::detail {

QMCF_INLINE double checked_probability(double t) {
  if (!is_finite(t) || t < 0 || t >= 1) refuse("Quantile", "t is ", t, "; it must lie in [0, 1)");
  return t > 0 ? t : 0x1p-53;
}

template <class Distribution>
double built_in_quantile(double location, double scale, double t) {
  return quantile(Distribution(location, scale), checked_probability(t));
}

#ifdef __clang__
/// Never called. It names Boost.Math's exceptions outside any template, for the reason given at QMCF_KEPT.
inline void keep_exceptions_of_boost(int kind) {
  if (kind == 0) boost::throw_exception(std::domain_error(""));
  if (kind == 1) boost::throw_exception(std::overflow_error(""));
  if (kind == 2) boost::throw_exception(boost::math::evaluation_error(""));
  boost::throw_exception(boost::math::rounding_error(""));
}
#endif

#ifdef QMCF_SEPARATE_COMPILATION
template double built_in_quantile<boost::math::normal_distribution<double, MathPolicy>>(double, double, double);
template double built_in_quantile<boost::math::cauchy_distribution<double, MathPolicy>>(double, double, double);
template double built_in_quantile<boost::math::laplace_distribution<double, MathPolicy>>(double, double, double);
#endif

}  // namespace qmcf::detail
