#pragma once

#include <qmcf/kernels/formula.hpp>
#include "support.hpp"

// Kernels of a user's, outside namespace qmcf.
namespace own {

/// With a parameter of its shape, and nothing but values.
struct RationalQuadratic {
  double alpha;
  double sigma;

  double operator()(const qmcf::Point& x, const qmcf::Point& z) const {
    return std::pow(1 + (x - z).squaredNorm() / (2 * alpha * sigma * sigma), -alpha);
  }
  [[nodiscard]] qmcf::KernelParameters parameters() const { return {{"alpha", alpha}, {"sigma", sigma}}; }
  [[nodiscard]] RationalQuadratic with_parameters(std::span<const double> values) const {
    return {values[0], values[1]};
  }
};

/// (1 + s)^-c, with a profile that has derivatives.
struct InversePower {
  double sigma;

  [[nodiscard]] qmcf::KernelProfile profile() const {
    const auto derivative = [](qmcf::KernelProfile::Values s, int order = 0) {
      s = (1 + s).pow(-0.5 - order);
      for (int k = 0; k < order; ++k) s *= -0.5 - k;
    };
    return qmcf::KernelProfile{qmcf::PairTerm::square, sigma, derivative}.with_derivative(derivative);
  }
  double operator()(const qmcf::Point& x, const qmcf::Point& z) const { return profile()(x, z); }
  [[nodiscard]] qmcf::KernelParameters parameters() const { return {{"sigma", sigma}}; }
  [[nodiscard]] InversePower with_parameters(std::span<const double> values) const { return {values[0]}; }
};

/// Its namespace has an operator of its own, which would hide any that argument-dependent lookup did not find.
struct Money {};
inline Money operator+(Money /*left*/, Money /*right*/) { return {}; }

inline auto seasonal() { return 4.0 * qmcf::Gaussian{50.0} + qmcf::Gaussian{100.0} * qmcf::Periodic{1.0, 1.3}; }
inline auto two_materns() { return qmcf::Matern{0.5, 1.0} * 2 + qmcf::Matern{1.5, 2.0} * qmcf::Matern{2.5, 3.0}; }

}  // namespace own

namespace qmcf::test {

/// A kernel of three inputs with every kind of smooth part.
inline auto everything() {
  return 1.5 * on_inputs({2, 0}, Matern{2.5, VectorXd{{0.8, 1.7}}}) *
             Periodic{VectorXd{{1.1, 2.3, 0.9}}, VectorXd{{2.0, 1.5, 3.0}}} +
         0.3 * (Cauchy{VectorXd{{0.9, 1.2, 2.0}}} + on_inputs({1}, Polynomial{3, 0.7, 0.4})) * Gaussian{2.0} +
         own::InversePower{0.6};
}

inline MatrixXd plain_gram(const std::function<double(const Point&, const Point&)>& kernel, const MatrixXd& x,
                           const MatrixXd& z) {
  MatrixXd values(x.rows(), z.rows());
  for (Index i = 0; i < values.size(); ++i)
    values(i) = kernel(x.row(i % x.rows()).transpose(), z.row(i / x.rows()).transpose());
  return values;
}

}  // namespace qmcf::test
