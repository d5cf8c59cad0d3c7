#pragma once

#include <cmath>
#include <numeric>
#include <qmcf/core/checks.hpp>
#include <qmcf/kernels/detail/kernel_form.hpp>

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

 private:
  Index degree_;
  double offset_;
  double scale_;
};

namespace detail {

template <>
struct FormOf<Polynomial> {
  static constexpr bool known = true;
  static KernelForm get(const Polynomial& kernel, Index /*inputs*/) {
    return {KernelForm::Family::polynomial, {}, static_cast<double>(kernel.degree()), kernel.offset(), kernel.scale()};
  }
};

}  // namespace detail
}  // namespace qmcf
