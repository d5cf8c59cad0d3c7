#pragma once

#include <algorithm>
#include <array>
#include <qmcf/kernels/detail/quadrature.hpp>
#include <qmcf/kernels/kernel.hpp>

// What the integral kernels share: each is a product of one factor per input.
namespace qmcf::detail {

template <class K>
concept Factorised = requires(const K& kernel, Index input, double u) {
  kernel.value_factor(input, u, u);
  kernel.psi_factor(input, u, u);
};

/// Makes a kernel of any number of inputs the product of `Self`'s factors, one for each.
template <class Self>
struct ProductOfFactors {
  double operator()(const Point& x, const Point& z) const {
    return product(x, z, [](const Self& self, Index j, double u, double v) { return self.value_factor(j, u, v); });
  }

  [[nodiscard]] double psi(const Point& x, const Point& t) const {
    return product(x, t, [](const Self& self, Index j, double u, double v) { return self.psi_factor(j, u, v); });
  }

  static void check_inputs(Index /*inputs*/) {}

 private:
  template <class Factor>
  [[nodiscard]] double product(const Point& x, const Point& z, const Factor& factor) const {
    const auto& self = static_cast<const Self&>(*this);
    check_equal("kernel", "x.size()", x.size(), "z.size()", z.size());
    self.check_inputs(x.size());
    double result = 1;
    for (Index j = 0; j < x.size(); ++j) {
      for (const double value : {x(j), z(j)}) check_in_unit_interval("kernel", value, "input ", j);
      result *= factor(self, j, x(j), z(j));
    }
    return result;
  }
};

/// The integral of psi(u, t) psi(v, t), split at u and v, where psi is likely to have a kink or a jump.
template <class K>
double value_by_quadrature(const K& kernel, Index input, double u, double v) {
  const auto integrand = [&](double t) { return kernel.psi_factor(input, u, t) * kernel.psi_factor(input, v, t); };
  const std::array<double, 4> ends{0, std::min(u, v), std::max(u, v), 1};
  double sum = 0;
  for (std::size_t i = 0; i < 3; ++i) {
    if (ends[i] == ends[i + 1]) continue;
    const double size = gauss_rule([&](double t) { return std::abs(integrand(t)); }, ends[i], ends[i + 1]);
    sum += integrate(integrand, ends[i], ends[i + 1], 1e-13 * size + 1e-30);
  }
  return sum;
}

struct UniformDensity {
  double operator()(double /*t*/) const { return 1; }
};

}  // namespace qmcf::detail
