#pragma once

#include <qmcf/kernels/detail/spectral_terms.hpp>
#include <qmcf/kernels/detail/tree_of.hpp>

// Kernels scale, add and multiply:
//
//     const auto kernel = 4.0 * qmcf::Gaussian{50.0} + qmcf::Gaussian{100.0} * qmcf::Periodic{1.0, 1.3};
//
// The result is a `LearnableKernel` that holds copies of its parts. It runs on the tuned loops as far as they do, and
// has Fourier features if they all have. An operator is found if one of its operands is a type of qmcf. Between your
// own kernels alone, write `using qmcf::operator+` and `using qmcf::operator*`.
namespace qmcf {

/// variance * k(x, z).
template <Kernel K>
class ScaledKernel {
 public:
  /// Throws std::invalid_argument unless the variance is positive and finite.
  ScaledKernel(double variance, K kernel) : variance_(variance), kernel_(std::move(kernel)) {
    detail::check_positive("ScaledKernel", "variance", variance);
  }

  [[nodiscard]] double variance() const { return variance_; }  ///< The factor.
  [[nodiscard]] const K& kernel() const { return kernel_; }    ///< What it multiplies.

  /// Its value at two points of one size.
  double operator()(const Point& x, const Point& z) const { return variance_ * kernel_(x, z); }

  /// The variance, and then the kernel's.
  [[nodiscard]] KernelParameters parameters() const {
    return detail::joined({{"variance", variance_}}, detail::parameters_of(kernel_));
  }

  /// The same kernel with these values of its `parameters`.
  [[nodiscard]] ScaledKernel with_parameters(std::span<const double> values) const {
    detail::check_parameter_count(values, parameters().size());
    return {values[0], detail::with_parameters(kernel_, values.subspan(1))};
  }

 private:
  double variance_;
  K kernel_;
};

namespace detail {

/// What a sum and a product share.
template <class Self, Kernel Left, Kernel Right>
class BinaryKernel {
 public:
  BinaryKernel(Left left, Right right) : left_(std::move(left)), right_(std::move(right)) {}

  [[nodiscard]] const Left& left() const { return left_; }
  [[nodiscard]] const Right& right() const { return right_; }

  [[nodiscard]] KernelParameters parameters() const { return joined(parameters_of(left_), parameters_of(right_)); }

  [[nodiscard]] Self with_parameters(std::span<const double> values) const {
    check_parameter_count(values, parameters().size());
    const std::size_t count = parameters_of(left_).size();
    return {detail::with_parameters(left_, values.first(count)),
            detail::with_parameters(right_, values.subspan(count))};
  }

 private:
  Left left_;
  Right right_;
};

/// A matrix can be called with two vectors too, and asking what that gives would slow every Eigen expression down.
template <class K>
concept KernelOperand = std::is_class_v<K> && !requires {
  typename K::StorageKind;
}
&&Kernel<K>;

}  // namespace detail

/// The sum of the kernels `left()` and `right()`, whose `parameters()` it has in that order.
template <Kernel Left, Kernel Right>
class KernelSum : public detail::BinaryKernel<KernelSum<Left, Right>, Left, Right> {
 public:
  using KernelSum::BinaryKernel::BinaryKernel;

  /// Its value at two points of one size.
  double operator()(const Point& x, const Point& z) const { return this->left()(x, z) + this->right()(x, z); }
};

/// The product of the kernels `left()` and `right()`, whose `parameters()` it has in that order.
template <Kernel Left, Kernel Right>
class KernelProduct : public detail::BinaryKernel<KernelProduct<Left, Right>, Left, Right> {
 public:
  using KernelProduct::BinaryKernel::BinaryKernel;

  /// Its value at two points of one size.
  double operator()(const Point& x, const Point& z) const { return this->left()(x, z) * this->right()(x, z); }
};

/// Throws std::invalid_argument unless the variance is positive and finite.
template <detail::KernelOperand K>
[[nodiscard]] ScaledKernel<K> operator*(double variance, K kernel) {
  return {variance, std::move(kernel)};
}

/// The same with the number on the right.
template <detail::KernelOperand K>
[[nodiscard]] ScaledKernel<K> operator*(K kernel, double variance) {
  return {variance, std::move(kernel)};
}

/// The kernel of a sum of two independent functions.
template <detail::KernelOperand Left, detail::KernelOperand Right>
[[nodiscard]] KernelSum<Left, Right> operator+(Left left, Right right) {
  return {std::move(left), std::move(right)};
}

/// Two rows are alike under a product only if they are under both kernels.
template <detail::KernelOperand Left, detail::KernelOperand Right>
[[nodiscard]] KernelProduct<Left, Right> operator*(Left left, Right right) {
  return {std::move(left), std::move(right)};
}

namespace detail {

// `Gaussian` and its siblings are aliases of types in this namespace, so argument-dependent lookup comes here.
using qmcf::operator+;
using qmcf::operator*;

template <class K>
inline constexpr bool has_own_tree<ScaledKernel<K>> = true;

template <class Left, class Right>
inline constexpr bool has_own_tree<KernelSum<Left, Right>> = true;

template <class Left, class Right>
inline constexpr bool has_own_tree<KernelProduct<Left, Right>> = true;

template <Kernel K>
KernelTree tree_of(const ScaledKernel<K>& kernel, const KernelInputs& inputs) {
  return scaled_tree(kernel.variance(), tree_of(kernel.kernel(), inputs));
}

template <Kernel Left, Kernel Right>
KernelTree tree_of(const KernelSum<Left, Right>& kernel, const KernelInputs& inputs) {
  return sum_tree(tree_of(kernel.left(), inputs), tree_of(kernel.right(), inputs));
}

template <Kernel Left, Kernel Right>
KernelTree tree_of(const KernelProduct<Left, Right>& kernel, const KernelInputs& inputs) {
  return product_tree(tree_of(kernel.left(), inputs), tree_of(kernel.right(), inputs));
}

template <HasSpectrum K>
SpectralTerms spectrum_of(const ScaledKernel<K>& kernel, const KernelInputs& inputs) {
  return product_of({{kernel.variance()}}, spectrum_of(kernel.kernel(), inputs));
}

template <HasSpectrum Left, HasSpectrum Right>
SpectralTerms spectrum_of(const KernelSum<Left, Right>& kernel, const KernelInputs& inputs) {
  return sum_of(spectrum_of(kernel.left(), inputs), spectrum_of(kernel.right(), inputs));
}

template <HasSpectrum Left, HasSpectrum Right>
SpectralTerms spectrum_of(const KernelProduct<Left, Right>& kernel, const KernelInputs& inputs) {
  return product_of(spectrum_of(kernel.left(), inputs), spectrum_of(kernel.right(), inputs));
}

}  // namespace detail
}  // namespace qmcf
