#pragma once

#include <algorithm>
#include <qmcf/kernels/detail/quadrature.hpp>
#include <qmcf/kernels/kernel.hpp>
#include <tuple>

namespace qmcf {

/// k(x, z) is the integral of psi(x, t) psi(z, t) over t in the unit cube, which also holds x and z.
template <class K>
concept IntegralKernel = std::copy_constructible<K> && requires(const K& kernel, const Point& x) {
  { kernel.psi(x, x) } -> std::convertible_to<double>;
};

namespace detail {

inline void check_in_unit_interval(std::string_view where, double value, const auto&... name) {
  if (!is_finite(value) || value < 0 || value > 1) {
    refuse(where, name..., " is ", value, "; the inputs of an integral kernel must lie in [0, 1]");
  }
}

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

}  // namespace detail

// Each kernel below is given for one input. For several it is the product over them.

/// min(u, v): Brownian motion.
struct MinKernel : detail::ProductOfFactors<MinKernel> {
  static double value_factor(Index /*input*/, double u, double v) { return std::min(u, v); }
  static double psi_factor(Index /*input*/, double u, double t) { return static_cast<double>(t < u); }
};

/// min(u, v) - uv.
struct BrownianBridge : detail::ProductOfFactors<BrownianBridge> {
  static double value_factor(Index /*input*/, double u, double v) { return std::min(u, v) - u * v; }
  static double psi_factor(Index /*input*/, double u, double t) { return static_cast<double>(t < u) - u; }
};

/// The natural cubic spline that vanishes at 0 and 1.
struct CubicSpline : detail::ProductOfFactors<CubicSpline> {
  static double value_factor(Index /*input*/, double u, double v) {
    const double low = std::min(u, v);
    const double rest = 1 - std::max(u, v);
    return low * rest * (1 - low * low - rest * rest) / 6;
  }
  static double psi_factor(Index /*input*/, double u, double t) { return std::min(u, t) - u * t; }
};

/// The kernel of a function psi(u, t) of your own. Its exact value comes from adaptive quadrature.
template <std::regular_invocable<double, double> Psi>
class PsiKernel : public detail::ProductOfFactors<PsiKernel<Psi>> {
 public:
  explicit PsiKernel(Psi psi) : psi_(std::move(psi)) {}

  [[nodiscard]] double value_factor(Index input, double u, double v) const {
    return detail::value_by_quadrature(*this, input, u, v);
  }
  [[nodiscard]] double psi_factor(Index /*input*/, double u, double t) const { return psi_(u, t); }

 private:
  Psi psi_;
};

/// The integral of k(u, t) k(v, t) density(t), for any kernel k.
template <Kernel K, std::regular_invocable<double> Density = detail::UniformDensity>
class Iterated : public detail::ProductOfFactors<Iterated<K, Density>> {
 public:
  explicit Iterated(K kernel, Density density = {}) : state_(std::move(kernel)), density_(std::move(density)) {}

  [[nodiscard]] double value_factor(Index input, double u, double v) const {
    return detail::value_by_quadrature(*this, input, u, v);
  }

  [[nodiscard]] double psi_factor(Index input, double u, double t) const {
    const double density = density_(t);
    detail::check_non_negative("Iterated", "the density", density);
    if constexpr (detail::Factorised<K>) {
      return state_.value_factor(input, u, t) * std::sqrt(density);
    } else if constexpr (ProductKernel<K>) {
      return state_.factor(input, u - t) * std::sqrt(density);
    } else {
      return state_(Eigen::Matrix<double, 1, 1>(u), Eigen::Matrix<double, 1, 1>(t)) * std::sqrt(density);
    }
  }

  void check_inputs(Index inputs) const {
    if constexpr (detail::Factorised<K>) state_.check_inputs(inputs);
  }

 private:
  friend detail::Access;

  K state_;  // The inner kernel.
  Density density_;
};

/// One of the kernels above for each input, in order.
template <detail::Factorised... Ks>
class Product : public detail::ProductOfFactors<Product<Ks...>> {
 public:
  explicit Product(Ks... kernels) : state_(std::move(kernels)...) {}

  [[nodiscard]] double value_factor(Index input, double u, double v) const {
    return of_kernel(input, [&](const auto& kernel) { return kernel.value_factor(0, u, v); });
  }

  [[nodiscard]] double psi_factor(Index input, double u, double t) const {
    return of_kernel(input, [&](const auto& kernel) { return kernel.psi_factor(0, u, t); });
  }

  static void check_inputs(Index inputs) {
    detail::check_equal("Product", "the number of inputs", inputs, "the number of kernels", sizeof...(Ks));
  }

 private:
  friend detail::Access;

  template <std::size_t I = 0, class Function>
  [[nodiscard]] double of_kernel(Index input, const Function& function) const {
    if constexpr (I + 1 < sizeof...(Ks)) {
      if (input != I) return of_kernel<I + 1>(input, function);
    }
    return function(std::get<I>(state_));
  }

  std::tuple<Ks...> state_;
};

}  // namespace qmcf
