#pragma once

#include <qmcf/detail/simd/matern.hpp>
#include <qmcf/kernels/detail/matern_kernel.hpp>

#pragma push_macro("I")  // <complex.h> defines it, and Boost uses the name.
#undef I
#include <boost/math/special_functions/bessel.hpp>
#include <boost/math/special_functions/gamma.hpp>
#pragma pop_macro("I")

namespace qmcf::detail {

template <class Policy>
double MaternKernel<Policy>::operator()(const Point& x, const Point& z) const {
  return at_distance(scales_.of_difference(x, z, [](const auto& u) { return u.matrix().norm(); }));
}

/// At nu = p + 1/2, with z = sqrt(2 nu s), the derivative of order m in s is (-nu)^m exp(-z) t(p - m, z) / t(p, 0).
/// Here t(n, z) is the reverse Bessel polynomial of degree n, and t(-n - 1, z) = t(n, z) / z^(2n + 1).
template <Real T>
void half_integer_matern(int p, int order, Eigen::Map<Eigen::ArrayX<T>> s) {
  const T nu = p + T{0.5};
  const int degree = p >= order ? p - order : order - p - 1;
  std::array<T, 20> coefficients;  // A higher degree would be past `as_bessel`'s range too.
  T next = 1;
  for (int k = 0; k < order; ++k) next *= -nu;
  for (int k = 0; k <= degree; ++k) {
    coefficients[static_cast<std::size_t>(k)] = next;
    next = next * (degree + k + 1) * (degree - k) / (2 * k + 2);
  }
  T at_zero = 1;
  for (int k = 2; k <= p; ++k) at_zero *= 2 * k - 1;
  for (T& coefficient : std::span(coefficients.data(), static_cast<std::size_t>(degree + 1))) coefficient /= at_zero;
  simd::run(
      simd::MaternValues{s.size(), s.data(), 2 * nu, coefficients.data(), degree, p < order ? 2 * degree + 1 : 0});
}

template <class Policy>
void MaternKernel<Policy>::apply_profile(KernelProfile::Values s, int order) const {
  if (nu_ < 20 && std::fmod(nu_, 1) == 0.5) return half_integer_matern(static_cast<int>(nu_), order, s);
  for (double& value : std::span(s.data(), static_cast<std::size_t>(s.size()))) {
    if (order == 0) {
      value = at_distance(std::sqrt(value));
    } else if (nu_ > 20) {
      value = as_mixture(std::sqrt(value), order);
    } else {  // By Abramowitz and Stegun 9.6.28. Below 1e-9, a large Bessel function would overflow.
      const double rest = nu_ - order;
      const double z = std::clamp(std::sqrt(2 * nu_ * value), rest > 1 ? 1e-9 : 1e-40, 800.0);
      value = std::pow(-nu_ / 2, order) * 2 * std::pow(z / 2, rest) * boost::math::cyl_bessel_k(rest, z, Policy{}) /
              std::tgamma(nu_);
    }
  }
}

template <class Policy>
KernelProfile MaternKernel<Policy>::profile() const {
  const auto apply = [kernel = *this](KernelProfile::Values s, int order = 0) { kernel.apply_profile(s, order); };
  return KernelProfile{PairTerm::square, scales_, apply}.with_derivative(apply, nu_ > 1);
}

template <class Policy>
Eigen::MatrixXd MaternKernel<Policy>::frequencies(const Eigen::MatrixXd& points) const {
  check_range("Matern", "points.cols()", points.cols(), 2);
  const Index inputs = points.cols() - 1;
  Eigen::MatrixXd normal(points.rows(), inputs);
  Eigen::MatrixXd radial(points.rows(), 1);
  std::copy_n(points.data(), normal.size(), normal.data());
  std::copy_n(points.data() + normal.size(), radial.size(), radial.data());
  normal = apply_quantile(NormalQuantile{}, std::move(normal));
  radial = apply_quantile([this](double t) { return stretch_at(t); }, std::move(radial));
  for (Index i = 0; i < normal.size(); ++i) normal(i) *= radial(i % normal.rows());
  return scales_.divide(std::move(normal));
}

/// Student's law in d dimensions, with 2 nu degrees of freedom.
template <class Policy>
double MaternKernel<Policy>::spectral_density(const Point& frequency) const {
  scales_.check_inputs(frequency.size());
  const double half = static_cast<double>(frequency.size()) / 2;
  double square = 0;
  double density = 1 / boost::math::tgamma_delta_ratio(nu_, half, Policy{});
  for (Index j = 0; j < frequency.size(); ++j) {
    square += std::pow(scales_[j] * frequency(j), 2);
    density *= scales_[j] / std::sqrt(2 * std::numbers::pi * nu_);
  }
  return density * std::exp(-(nu_ + half) * std::log1p(square / (2 * nu_)));
}

template <class Policy>
double MaternKernel<Policy>::as_bessel(double z) const {
  if (z > 800) return 0;
  if (nu_ > 1 && z < 1e-9) return 1;  // To rounding, and the Bessel function would overflow.
  if (nu_ == 0.5) return std::exp(-z);
  if (nu_ == 1.5) return (1 + z) * std::exp(-z);
  if (nu_ == 2.5) return (1 + z + z * z / 3) * std::exp(-z);
  return 2 * std::pow(z / 2, nu_) * boost::math::cyl_bessel_k(nu_, z, Policy{}) / std::tgamma(nu_);
}

template <class Policy>
double MaternKernel<Policy>::as_mixture(double r, int order) const {
  double sum = 0;
  double mass = 0;
  for (int node = -28; node <= 20; ++node) {
    const double log_g = node / (2 * std::sqrt(nu_));
    const double density = std::exp(nu_ * (log_g - std::expm1(log_g)));
    const double rate = std::exp(-log_g) / 2;
    sum += density * std::pow(-rate, order) * std::exp(-r * r * rate);
    mass += density;
  }
  return sum / mass;
}

template <class Policy>
double MaternKernel<Policy>::stretch_at(double t) const {
  const double normal = NormalQuantile{}(t);
  // Wilson and Hilferty's cube is right to 1e-8 from here on, where Boost's iteration gets slow.
  const double g = nu_ > 1e6 ? std::pow(1 - 1 / (9 * nu_) + normal / (3 * std::sqrt(nu_)), 3)
                             : boost::math::gamma_p_inv(nu_, t, Policy{}) / nu_;
  return 1 / std::sqrt(std::max(g, 1e-32));
}

#ifdef QMCF_SEPARATE_COMPILATION
template class MaternKernel<MathPolicy>;
#endif

}  // namespace qmcf::detail
