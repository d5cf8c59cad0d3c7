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
    return {PairTerm::product, 1.0, raise_all};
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
