#pragma once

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

/// At nu = 1/2, 3/2 and 5/2 the kernel is exp(-z) times 1, 1 + z and 1 + z + z^2 / 3, where z = sqrt(2 nu s).
template <Real T>
void half_integer_matern(T nu, Eigen::Map<Eigen::ArrayX<T>> s) {
  constexpr Index run = 192;     // Values whose z waits on the stack.
  constexpr T negligible = 1e6;  // Any larger square would give 0 too, or else infinity times 0.
  for (Index first = 0; first < s.size(); first += run) {
    Eigen::Map<Eigen::ArrayX<T>> part(s.data() + first, std::min(run, s.size() - first));
    const Eigen::Array<T, Eigen::Dynamic, 1, 0, run> z = part = (2 * nu * part).min(negligible).sqrt();
    decay(part, 1);
    if (nu > 1) part *= 1 + z * (1 + z * (nu > 2 ? T{1} / 3 : 0));
  }
}

template <class Policy>
KernelProfile MaternKernel<Policy>::profile() const {
  return {PairTerm::square, scales_, [kernel = *this](KernelProfile::Values s) {
            const double nu = kernel.nu_;
            if (nu == 0.5 || nu == 1.5 || nu == 2.5) return half_integer_matern(nu, s);
            for (Index i = 0; i < s.size(); ++i) s(i) = kernel.at_distance(std::sqrt(s(i)));
          }};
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
double MaternKernel<Policy>::as_mixture(double r) const {
  double sum = 0;
  double mass = 0;
  for (int node = -28; node <= 20; ++node) {
    const double log_g = node / (2 * std::sqrt(nu_));
    const double density = std::exp(nu_ * (log_g - std::expm1(log_g)));
    sum += density * std::exp(-r * r / 2 * std::exp(-log_g));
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
