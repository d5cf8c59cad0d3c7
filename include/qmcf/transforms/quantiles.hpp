#pragma once

#include <boost/math/distributions/cauchy.hpp>
#include <boost/math/distributions/laplace.hpp>
#include <boost/math/distributions/normal.hpp>
#include <qmcf/core/checks.hpp>

namespace qmcf {

/// Takes t in [0, 1) to a finite number, so that a uniform t gets some distribution.
template <class Q>
concept QuantileTransform = requires(const Q& quantile, double t) {
  { quantile(t) } -> std::convertible_to<double>;
};

/// Keeps Boost.Math from working in long double, which ARM emulates a hundred times more slowly.
using MathPolicy = boost::math::policies::policy<boost::math::policies::promote_double<false>>;

/// The quantile function of any Boost.Math distribution.
template <class Distribution>
requires requires(const Distribution& distribution) { quantile(distribution, 0.5); }
class Quantile {
 public:
  Quantile() = default;
  explicit Quantile(Distribution distribution) : distribution_(std::move(distribution)) {}

  /// Most quantile functions are infinite at 0, so 0 is read as 2^-53, the mirror image of the largest t.
  double operator()(double t) const {
    if (!detail::is_finite(t) || t < 0 || t >= 1) detail::refuse("Quantile", "t is ", t, "; it must lie in [0, 1)");
    return static_cast<double>(
        quantile(distribution_, static_cast<typename Distribution::value_type>(t > 0 ? t : 0x1p-53)));
  }

 private:
  Distribution distribution_;
};

using NormalQuantile = Quantile<boost::math::normal_distribution<double, MathPolicy>>;
using CauchyQuantile = Quantile<boost::math::cauchy_distribution<double, MathPolicy>>;
using LaplaceQuantile = Quantile<boost::math::laplace_distribution<double, MathPolicy>>;

}  // namespace qmcf
