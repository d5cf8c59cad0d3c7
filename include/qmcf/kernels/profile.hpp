#pragma once

#include <qmcf/core/function_ref.hpp>
#include <qmcf/core/pair_term.hpp>
#include <qmcf/kernels/detail/length_scales.hpp>

namespace qmcf {
namespace detail {

class AnyKernel;
class ProfileNode;

template <class Result, class Class>
Class* owner_of(Result (Class::*member)() const);

}  // namespace detail

/// A kernel k(x, z) = f(s), where s is one number for the pair of points, such as their squared distance. The tuned
/// loops compute s for many pairs, and f replaces an array of those by the kernel's values:
///
///     const qmcf::KernelProfile multiquadric{qmcf::PairTerm::square, 2.0, [](auto s) { s = (1 + s).rsqrt(); }};
///
/// It is a `ProfileKernel` itself. An immutable value, safe to share between threads, which all call f.
class KernelProfile {
 public:
  using Values = Eigen::Map<Eigen::ArrayXd>;              ///< What f is given.
  using Function = detail::SharedFunction<void(Values)>;  ///< Holds any callable f.

  /// Holds any callable that takes the values and an order from 1 to 3, and replaces each s by that derivative of f.
  using Derivative = detail::SharedFunction<void(Values, int)>;

  /// Throws std::invalid_argument unless sigma is positive and finite.
  KernelProfile(PairTerm term, double sigma, Function f) : term_(term), scales_(name, sigma), f_(std::move(f)) {}

  /// The same with a length scale for each input.
  KernelProfile(PairTerm term, Eigen::VectorXd sigma, Function f)
      : term_(term), scales_(name, std::move(sigma)), f_(std::move(f)) {}

  /// For the library's kernels whose values lie in [0, 1], and so need no check.
  KernelProfile(PairTerm term, detail::LengthScales scales, Function f)
      : term_(term), scales_(std::move(scales)), f_(std::move(f)), bounded_(true) {}

  /// The same profile with the derivatives of f, from which a Gaussian process has those in the inputs and the length
  /// scales. A kernel is `smooth` if its functions are differentiable, so that gradients can be observed.
  [[nodiscard]] KernelProfile with_derivative(Derivative derivative, bool smooth = true) const {
    KernelProfile result = *this;
    result.derivative_ = std::move(derivative);
    result.smooth_ = smooth && term_ != PairTerm::absolute;
    return result;
  }

  /// Its value at two points of one size.
  double operator()(const Point& x, const Point& z) const;

  /// Itself.
  [[nodiscard]] KernelProfile profile() const { return *this; }

 private:
  friend class detail::AnyKernel;
  friend class detail::ProfileNode;

  static constexpr std::string_view name = "KernelProfile";

  PairTerm term_;
  detail::LengthScales scales_;
  Function f_;
  bool bounded_ = false;
  std::optional<Derivative> derivative_;
  bool smooth_ = false;
};

/// A kernel with a member `KernelProfile profile() const`, whose values `gram`, `nystrom_map` and `fit_ridge_exact`
/// then take from the tuned loops. An inherited member does not count, as the derived class may be another kernel.
template <class K>
concept ProfileKernel = Kernel<K> && requires {
  { detail::owner_of(&K::profile) } -> std::same_as<K*>;
  { std::declval<const K&>().profile() } -> std::same_as<KernelProfile>;
};

}  // namespace qmcf

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/kernels/profile.ipp>
#endif
