#pragma once

#include <complex>
#include <numbers>
#include <qmcf/integration/integrate.hpp>
#include <qmcf/points/monte_carlo.hpp>

namespace qmcf::test {

/// A random member of one of Genz's six families of integrands on the unit cube, with its integral in closed form.
class Genz {
 public:
  static constexpr std::array<std::string_view, 6> names{"oscillatory", "product peak", "corner peak",
                                                         "Gaussian",    "continuous",   "discontinuous"};

  Genz(std::size_t family, Index dimensions, std::uint64_t seed) : family_(family) {
    constexpr std::array difficulties{9.0, 7.25, 1.85, 7.03, 20.4, 4.3};  // The sum of the rates.
    const Eigen::ArrayXXd draws = MonteCarlo{.seed = seed}.points(dimensions, 2);
    rates_ = (draws.col(0) + 0.05) * difficulties.at(family) / (draws.col(0) + 0.05).sum();
    centres_ = draws.col(1);
  }

  double operator()(const Point& point) const {
    const auto x = point.array();
    const auto gaps = rates_ * (x - centres_);
    const Index cut = std::min<Index>(2, x.size());
    if (family_ == 0) return std::cos(2 * std::numbers::pi * centres_(0) + (rates_ * x).sum());
    if (family_ == 1) return (rates_.square() / (1 + gaps.square())).prod();
    if (family_ == 2) return std::pow(1 + (rates_ * x).sum(), -1 - x.size());
    if (family_ == 3) return std::exp(-gaps.square().sum());
    if (family_ == 4) return std::exp(-gaps.abs().sum());
    return (x.head(cut) > centres_.head(cut)).any() ? 0 : std::exp((rates_ * x).sum());
  }

  [[nodiscard]] double integral() const {
    if (family_ == 2) return corner_peak();
    std::complex<double> product = family_ == 0 ? std::polar(1.0, 2 * std::numbers::pi * centres_(0)) : 1;
    for (Index j = 0; j < rates_.size(); ++j) {
      const double a = rates_(j);
      const double left = a * centres_(j);
      const double right = a - left;
      if (family_ == 0) product *= 2 * std::sin(a / 2) / a * std::polar(1.0, a / 2);
      if (family_ == 1) product *= a * (std::atan(left) + std::atan(right));
      if (family_ == 3) product *= (std::erf(left) + std::erf(right)) / (2 * a * std::numbers::inv_sqrtpi);
      if (family_ == 4) product *= (2 - std::exp(-left) - std::exp(-right)) / a;
      if (family_ == 5) product *= std::expm1(j < 2 ? left : a) / a;
    }
    return product.real();
  }

 private:
  /// An alternating sum over the corners, which cancels.
  [[nodiscard]] double corner_peak() const {
    long double sum = 0;
    for (Index corner = 0; corner < Index{1} << rates_.size(); ++corner) {
      long double denominator = 1;
      for (Index j = 0; j < rates_.size(); ++j) denominator += (corner >> j) % 2 == 1 ? rates_(j) : 0;
      sum += (std::popcount(static_cast<std::uint64_t>(corner)) % 2 == 0 ? 1 : -1) / denominator;
    }
    return static_cast<double>(sum) / rates_.prod() / std::tgamma(static_cast<double>(rates_.size() + 1));
  }

  std::size_t family_;
  Eigen::ArrayXd rates_;
  Eigen::ArrayXd centres_;
};

}  // namespace qmcf::test
