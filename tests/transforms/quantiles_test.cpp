#include <boost/math/distributions/students_t.hpp>
#include <numbers>
#include <qmcf/transforms/quantiles.hpp>
#include "support.hpp"

namespace qmcf::test {
namespace {

static_assert(QuantileTransform<NormalQuantile> && !QuantileTransform<double>);
static_assert(!MathPolicy::promote_double_type::value);

TEST(Quantiles, MatchClosedForms) {
  EXPECT_NEAR(NormalQuantile{}(1e-20), -9.2623400898, 1e-10);
  const Quantile student{boost::math::students_t(2)};
  for (const double t : {0.01, 0.3, 0.5, 0.9}) {
    EXPECT_NEAR(std::erfc(-NormalQuantile{}(t) / std::numbers::sqrt2) / 2, t, 1e-15);
    EXPECT_NEAR(CauchyQuantile{}(t), std::tan(std::numbers::pi * (t - 0.5)), 1e-12);
    EXPECT_NEAR(LaplaceQuantile{}(t), t < 0.5 ? std::log(2 * t) : -std::log(2 * (1 - t)), 1e-14);
    EXPECT_NEAR(student(t), (2 * t - 1) / std::sqrt(2 * t * (1 - t)), 1e-13);
  }
}

TEST(Quantiles, AreFiniteAtBothEnds) {
  for (const double t : {0.0, 1 - 0x1p-53}) {
    for (const double w : {NormalQuantile{}(t), CauchyQuantile{}(t), LaplaceQuantile{}(t)}) {
      EXPECT_TRUE(std::isfinite(static_cast<float>(w)));
    }
  }
  EXPECT_REFUSED(NormalQuantile{}(1.0), "t is 1");
  EXPECT_REFUSED(NormalQuantile{}(not_a_number), "t is NaN");
}

}  // namespace
}  // namespace qmcf::test
