#pragma once

#include <algorithm>
#include <qmcf/kernels/detail/factors.hpp>
#include <tuple>

// The example kernels of Huang, Sun and Huang, "Quasi-Monte Carlo Features for Kernel Approximation" (ICML 2024).
namespace qmcf {

/// k(x, z) is the integral of psi(x, t) psi(z, t) over t in the unit cube, which also holds x and z.
template <class K>
concept IntegralKernel = std::copy_constructible<K> && requires(const K& kernel, const Point& x) {
  { kernel.psi(x, x) } -> std::convertible_to<double>;
};

// Each kernel below is given for one input. For several it is the product over them. All are `Kernel`s and
// `IntegralKernel`s, and throw std::invalid_argument for an input outside [0, 1].

/// min(u, v): Brownian motion.
struct MinKernel : detail::ProductOfFactors<MinKernel> {
  /// One input's factor of the kernel at u and v.
  static double value_factor(Index /*input*/, double u, double v) { return std::min(u, v); }

  /// One input's factor of psi at u and t.
  static double psi_factor(Index /*input*/, double u, double t) { return static_cast<double>(t < u); }
};

/// min(u, v) - uv.
struct BrownianBridge : detail::ProductOfFactors<BrownianBridge> {
  /// One input's factor of the kernel at u and v.
  static double value_factor(Index /*input*/, double u, double v) { return std::min(u, v) - u * v; }

  /// One input's factor of psi at u and t.
  static double psi_factor(Index /*input*/, double u, double t) { return static_cast<double>(t < u) - u; }
};

/// The natural cubic spline that vanishes at 0 and 1.
struct CubicSpline : detail::ProductOfFactors<CubicSpline> {
  /// One input's factor of the kernel at u and v.
  static double value_factor(Index /*input*/, double u, double v) {
    const double low = std::min(u, v);
    const double rest = 1 - std::max(u, v);
    return low * rest * (1 - low * low - rest * rest) / 6;
  }

  /// One input's factor of psi at u and t.
  static double psi_factor(Index /*input*/, double u, double t) { return std::min(u, t) - u * t; }
};

/// The kernel of a function psi(u, t) of your own. Its exact value comes from adaptive quadrature.
template <std::regular_invocable<double, double> Psi>
class PsiKernel : public detail::ProductOfFactors<PsiKernel<Psi>> {
 public:
  /// It keeps a copy of psi.
  explicit PsiKernel(Psi psi) : psi_(std::move(psi)) {}

  /// One input's factor of the kernel at u and v.
  [[nodiscard]] double value_factor(Index input, double u, double v) const {
    return detail::value_by_quadrature(*this, input, u, v);
  }

  /// One input's factor of psi at u and t.
  [[nodiscard]] double psi_factor(Index /*input*/, double u, double t) const { return psi_(u, t); }

 private:
  Psi psi_;
};

/// The integral of k(u, t) k(v, t) density(t), for any kernel k. Its exact value comes from adaptive quadrature.
template <Kernel K, std::regular_invocable<double> Density = detail::UniformDensity>
class Iterated : public detail::ProductOfFactors<Iterated<K, Density>> {
 public:
  /// It keeps a copy of both.
  explicit Iterated(K kernel, Density density = {}) : kernel_(std::move(kernel)), density_(std::move(density)) {}

  /// One input's factor of the kernel at u and v.
  [[nodiscard]] double value_factor(Index input, double u, double v) const {
    return detail::value_by_quadrature(*this, input, u, v);
  }

  /// One input's factor of psi at u and t.
  [[nodiscard]] double psi_factor(Index input, double u, double t) const {
    const double density = density_(t);
    detail::check_non_negative("Iterated", "the density", density);
    if constexpr (detail::Factorised<K>) {
      return kernel_.value_factor(input, u, t) * std::sqrt(density);
    } else if constexpr (ProductKernel<K>) {
      return kernel_.factor(input, u - t) * std::sqrt(density);
    } else {
      return kernel_(Eigen::Matrix<double, 1, 1>(u), Eigen::Matrix<double, 1, 1>(t)) * std::sqrt(density);
    }
  }

  /// Throws std::invalid_argument if it cannot take this number of inputs.
  void check_inputs(Index inputs) const {
    if constexpr (detail::Factorised<K>) kernel_.check_inputs(inputs);
  }

 private:
  friend Codec<Iterated>;

  K kernel_;
  Density density_;
};

/// One of the kernels above for each input, in order.
template <detail::Factorised... Ks>
class Product : public detail::ProductOfFactors<Product<Ks...>> {
 public:
  /// It keeps a copy of each kernel.
  explicit Product(Ks... kernels) : kernels_(std::move(kernels)...) {}

  /// One input's factor of the kernel at u and v.
  [[nodiscard]] double value_factor(Index input, double u, double v) const {
    return of_kernel(input, [&](const auto& kernel) { return kernel.value_factor(0, u, v); });
  }

  /// One input's factor of psi at u and t.
  [[nodiscard]] double psi_factor(Index input, double u, double t) const {
    return of_kernel(input, [&](const auto& kernel) { return kernel.psi_factor(0, u, t); });
  }

  /// Throws std::invalid_argument if it cannot take this number of inputs.
  static void check_inputs(Index inputs) {
    detail::check_equal("Product", "the number of inputs", inputs, "the number of kernels", sizeof...(Ks));
  }

 private:
  friend Codec<Product>;

  template <std::size_t Position = 0, class Function>
  [[nodiscard]] double of_kernel(Index input, const Function& function) const {
    if constexpr (Position + 1 < sizeof...(Ks)) {
      if (input != Position) return of_kernel<Position + 1>(input, function);
    }
    return function(std::get<Position>(kernels_));
  }

  std::tuple<Ks...> kernels_;
};

}  // namespace qmcf
