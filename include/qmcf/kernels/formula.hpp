#pragma once

#include <ostream>
#include <qmcf/kernels/bounded.hpp>
#include <qmcf/kernels/on_inputs.hpp>
#include <qmcf/kernels/periodic.hpp>

// Kernels print as the C++ that would make them, in the stream's precision: 4 * Gaussian{50} + Periodic{1, 1.3}.
// A part of your own prints through its own operator<<, or else as "kernel" with its parameters.
namespace qmcf {
namespace detail {

/// One number, or a list in braces.
template <class Numbers>
void print_numbers(std::ostream& out, const Numbers& numbers, bool always_braced = false) {
  const bool braced = always_braced || numbers.size() > 1;
  for (const char* separator = braced ? "{" : ""; const auto number : numbers)
    out << std::exchange(separator, ", ") << number;
  out << (braced ? "}" : "");
}

template <class K>
inline constexpr bool is_sum = false;

template <class Left, class Right>
inline constexpr bool is_sum<KernelSum<Left, Right>> = true;

template <Kernel K>
void print_part(std::ostream& out, const K& kernel) {
  if constexpr (requires { out << kernel; } && !std::convertible_to<K, bool>) {  // As a lambda is.
    out << kernel;
  } else {
    out << "kernel{";
    for (const char* separator = ""; const KernelParameter& parameter : parameters_of(kernel))
      out << std::exchange(separator, ", ") << parameter.name << " = " << parameter.value;
    out << '}';
  }
}

template <Kernel K>
void print_factor(std::ostream& out, const K& kernel) {
  print_part(out << (is_sum<K> ? "(" : ""), kernel);
  out << (is_sum<K> ? ")" : "");
}

template <class Shape>
std::ostream& operator<<(std::ostream& out, const SeparableKernel<Shape>& kernel) {
  print_numbers(out << Shape::name << '{', kernel.sigma());
  return out << '}';
}

template <class Policy>
std::ostream& operator<<(std::ostream& out, const MaternKernel<Policy>& kernel) {
  print_numbers(out << "Matern{" << kernel.nu() << ", ", kernel.sigma());
  return out << '}';
}

}  // namespace detail

/// Polynomial{degree, offset, scale}
template <std::same_as<Polynomial> K>
std::ostream& operator<<(std::ostream& out, const K& kernel) {
  return out << "Polynomial{" << kernel.degree() << ", " << kernel.offset() << ", " << kernel.scale() << '}';
}

/// Periodic{period, sigma}
template <std::same_as<Periodic> K>
std::ostream& operator<<(std::ostream& out, const K& kernel) {
  detail::print_numbers(out << "Periodic{", kernel.period());
  detail::print_numbers(out << ", ", kernel.sigma());
  return out << '}';
}

/// variance * kernel
template <Kernel K>
std::ostream& operator<<(std::ostream& out, const ScaledKernel<K>& kernel) {
  detail::print_factor(out << kernel.variance() << " * ", kernel.kernel());
  return out;
}

/// left + right
template <Kernel Left, Kernel Right>
std::ostream& operator<<(std::ostream& out, const KernelSum<Left, Right>& kernel) {
  detail::print_part(out, kernel.left());
  detail::print_part(out << " + ", kernel.right());
  return out;
}

/// left * right
template <Kernel Left, Kernel Right>
std::ostream& operator<<(std::ostream& out, const KernelProduct<Left, Right>& kernel) {
  detail::print_factor(out, kernel.left());
  detail::print_factor(out << " * ", kernel.right());
  return out;
}

/// on_inputs({columns}, kernel)
template <Kernel K>
std::ostream& operator<<(std::ostream& out, const OnInputs<K>& kernel) {
  detail::print_numbers(out << "on_inputs(", kernel.columns(), true);
  detail::print_part(out << ", ", kernel.kernel());
  return out << ')';
}

/// fixed(kernel, "name") or bounded(kernel, "name", lower, upper)
template <Kernel K>
std::ostream& operator<<(std::ostream& out, const BoundedKernel<K>& kernel) {
  detail::print_part(out << (kernel.bounds() ? "bounded(" : "fixed("), kernel.kernel());
  if (kernel.bounds() || !kernel.name().empty()) out << ", \"" << kernel.name() << '"';
  if (kernel.bounds()) out << ", " << kernel.bounds()->first << ", " << kernel.bounds()->second;
  return out << ')';
}

}  // namespace qmcf
