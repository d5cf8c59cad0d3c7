#pragma once

#include <qmcf/kernels/algebra.hpp>

namespace qmcf {
namespace detail {

/// Whether a name means that parameter. "sigma" also means each "sigma(j)", and an empty name means all.
inline bool is_named(const KernelParameter& parameter, const std::string& name) {
  return name.empty() || parameter.name == name || parameter.name.starts_with(name + "(");
}

inline void check_has_parameter(std::string_view where, const KernelParameters& parameters, const std::string& name) {
  std::string names;
  for (const KernelParameter& parameter : parameters) {
    if (is_named(parameter, name)) return;
    names += (names.empty() ? "" : ", ") + parameter.name;
  }
  if (!name.empty())
    refuse(where, "the kernel has no parameter \"", name, "\"; it has ", names.empty() ? "none" : names);
}

}  // namespace detail

/// A kernel with the same values, in which `fit_gp` keeps some parameters within bounds, or as they are. `bounded` and
/// `fixed` make one.
template <Kernel K>
class BoundedKernel {
 public:
  /// The least and the most that a parameter may be.
  using Bounds = std::pair<double, double>;

  /// With no bounds, the parameters are fixed. Throws std::invalid_argument if the kernel has no parameter of that
  /// name, or one of them is outside the bounds.
  BoundedKernel(K kernel, std::string name, std::optional<Bounds> bounds)
      : kernel_(std::move(kernel)), name_(std::move(name)), bounds_(std::move(bounds)) {
    const std::string_view where = bounds_ ? "bounded" : "fixed";
    detail::check_has_parameter(where, detail::parameters_of(kernel_), name_);
    if (!bounds_) return;
    auto& [least, most] = *bounds_;
    detail::check_non_negative(where, "lower", least);
    if (detail::magnitude_bits(most) == detail::magnitude_bits(std::numeric_limits<double>::infinity()))
      most = std::copysign(std::numeric_limits<double>::max(), most);
    detail::check_positive(where, "upper", most);
    for (const auto& [own_name, value, lower, upper] : parameters()) {
      if (value < lower || value > upper)
        detail::refuse(where, own_name, " is ", value, "; it must lie between the bounds ", lower, " and ", upper);
    }
  }

  [[nodiscard]] const K& kernel() const { return kernel_; }                      ///< What it bounds.
  [[nodiscard]] const std::string& name() const { return name_; }                ///< Empty for all the parameters.
  [[nodiscard]] const std::optional<Bounds>& bounds() const { return bounds_; }  ///< None if they are fixed.

  /// The kernel's value.
  double operator()(const Point& x, const Point& z) const { return kernel_(x, z); }

  /// The kernel's, with the bounds.
  [[nodiscard]] KernelParameters parameters() const {
    KernelParameters list = detail::parameters_of(kernel_);
    for (KernelParameter& parameter : list) {
      if (!detail::is_named(parameter, name_)) continue;
      parameter.lower = std::max(parameter.lower, bounds_ ? bounds_->first : parameter.value);
      parameter.upper = std::min(parameter.upper, bounds_ ? bounds_->second : parameter.value);
    }
    return list;
  }

  /// The same kernel with these values of its `parameters`.
  [[nodiscard]] BoundedKernel with_parameters(std::span<const double> values) const {
    return {detail::with_parameters(kernel_, values), name_, bounds_};
  }

 private:
  K kernel_;
  std::string name_;
  std::optional<Bounds> bounds_;
};

/// Holds every parameter of that name within the kernel as it is, or with no name all of them:
///
///     qmcf::fixed(qmcf::Periodic{1.0, 1.3}, "period")
template <Kernel K>
[[nodiscard]] BoundedKernel<K> fixed(K kernel, std::string name = {}) {
  return {std::move(kernel), std::move(name), std::nullopt};
}

/// Keeps every parameter of that name within the kernel between two bounds. The upper one may be infinite.
template <Kernel K>
[[nodiscard]] BoundedKernel<K> bounded(K kernel, std::string name, double lower, double upper) {
  return {std::move(kernel), std::move(name), std::pair(lower, upper)};
}

namespace detail {

template <class K>
inline constexpr bool has_own_tree<BoundedKernel<K>> = true;

template <Kernel K>
KernelTree tree_of(const BoundedKernel<K>& kernel, const KernelInputs& inputs) {
  return tree_of(kernel.kernel(), inputs);
}

template <HasSpectrum K>
SpectralTerms spectrum_of(const BoundedKernel<K>& kernel, const KernelInputs& inputs) {
  return spectrum_of(kernel.kernel(), inputs);
}

}  // namespace detail
}  // namespace qmcf
