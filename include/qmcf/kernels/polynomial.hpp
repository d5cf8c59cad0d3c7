#pragma once

#include <array>
#include <cmath>
#include <numeric>
#include <qmcf/core/checks.hpp>
#include <qmcf/kernels/profile.hpp>

namespace qmcf {

/// (offset + scale x'z)^degree. scikit-learn calls the offset coef0, and the scale gamma. It has no spectral density,
/// so its features come from `nystrom_map`.
class Polynomial {
 public:
  static constexpr Index max_degree = 64;  ///< A higher one is refused.

  /// Throws std::invalid_argument unless the degree is at least 1, the offset at least 0, and the scale positive.
  explicit Polynomial(Index degree, double offset = 1, double scale = 1)
      : degree_(degree), offset_(offset), scale_(scale) {
    detail::check_range("Polynomial", "degree", degree, 1, max_degree);
    detail::check_non_negative("Polynomial", "offset", offset);
    detail::check_positive("Polynomial", "scale", scale);
  }

  [[nodiscard]] Index degree() const { return degree_; }   ///< The power.
  [[nodiscard]] double offset() const { return offset_; }  ///< With 0, all its terms have the full degree.
  [[nodiscard]] double scale() const { return scale_; }    ///< The factor on the inner product.

  /// The offset, unless that is 0, and then the scale.
  [[nodiscard]] KernelParameters parameters() const {
    if (offset_ > 0) return {{"offset", offset_}, {"scale", scale_}};
    return {{"scale", scale_}};
  }

  /// The kernel of the same degree with these values of its `parameters`.
  [[nodiscard]] Polynomial with_parameters(std::span<const double> values) const {
    detail::check_parameter_count(values, offset_ > 0 ? 2 : 1);
    return Polynomial(degree_, offset_ > 0 ? values.front() : 0, values.back());
  }

  /// Its value at two points of one size.
  double operator()(const Point& x, const Point& z) const {
    detail::check_equal("Polynomial", "x.size()", x.size(), "z.size()", z.size());
    return std::pow(offset_ + scale_ * std::inner_product(x.data(), x.data() + x.size(), z.data(), 0.0), degree_);
  }

  /// The same as a function of the inner product.
  [[nodiscard]] KernelProfile profile() const {
    const auto raise_all = [kernel = *this](KernelProfile::Values s) {
      constexpr Index run = 8;  // Values that stay in registers.
      Index i = 0;
      for (; i + run <= s.size(); i += run) kernel.raise<run>(s.data() + i);
      for (; i < s.size(); ++i) kernel.raise<1>(s.data() + i);
    };
    const auto derive_all = [kernel = *this](KernelProfile::Values s, int order) {
      double factor = 1;
      for (Index k = 0; k < order; ++k) factor *= kernel.scale_ * static_cast<double>(kernel.degree_ - k);
      for (Index i = 0; i < s.size(); ++i) {
        const double base = kernel.offset_ + kernel.scale_ * s(i);
        s(i) = factor;
        for (Index k = order; k < kernel.degree_; ++k) s(i) *= base;
      }
    };
    return KernelProfile{PairTerm::product, 1.0, raise_all}.with_derivative(derive_all);
  }

 private:
  template <std::size_t Count>
  void raise(double* values) const {
    std::array<double, Count> base;
    for (std::size_t i = 0; i < Count; ++i) base[i] = offset_ + scale_ * values[i];
    std::array<double, Count> power = base;
    for (Index k = 1; k < degree_; ++k) {
#pragma GCC unroll 8
      for (std::size_t i = 0; i < Count; ++i) power[i] *= base[i];
    }
    std::copy_n(power.data(), Count, values);
  }

  Index degree_;
  double offset_;
  double scale_;
};

}  // namespace qmcf
