#pragma once

#include <qmcf/io/fields.hpp>
#include <qmcf/io/savable.hpp>
#include <qmcf/kernels/bounded.hpp>
#include <qmcf/kernels/integral.hpp>
#include <qmcf/kernels/on_inputs.hpp>
#include <qmcf/kernels/periodic.hpp>

// How kernels are stored. Names and fields are part of the file format, and must never change.
namespace qmcf {
namespace detail {

template <class K, class Left, class Right>
struct BinaryKernelCodec {
  static void write(FieldWriter& out, const K& kernel) {
    qmcf::Codec<Left>::write(out, kernel.left());
    qmcf::Codec<Right>::write(out, kernel.right());
  }
  static K read(FieldReader& in) { return {qmcf::Codec<Left>::read(in), qmcf::Codec<Right>::read(in)}; }
};

template <class K>
K read_with_sigma(FieldReader& in, const auto&... leading) {
  const Eigen::VectorXd sigma = in.vector();
  return sigma.size() == 1 ? K(leading..., sigma(0)) : K(leading..., sigma);
}

}  // namespace detail

template <class Shape>
struct Codec<detail::SeparableKernel<Shape>> {
  static std::string name() { return std::string(Shape::name); }
  static void write(FieldWriter& out, const detail::SeparableKernel<Shape>& kernel) { out.matrix(kernel.sigma()); }
  static detail::SeparableKernel<Shape> read(FieldReader& in) {
    return detail::read_with_sigma<detail::SeparableKernel<Shape>>(in);
  }
};

template <class Policy>
struct Codec<detail::MaternKernel<Policy>> {
  static std::string name() { return "Matern"; }
  static void write(FieldWriter& out, const detail::MaternKernel<Policy>& kernel) {
    out.number(kernel.nu());
    out.matrix(kernel.sigma());
  }
  static detail::MaternKernel<Policy> read(FieldReader& in) {
    return detail::read_with_sigma<detail::MaternKernel<Policy>>(in, in.number());
  }
};

template <std::same_as<Polynomial> K>
struct Codec<K> {
  static std::string name() { return "Polynomial"; }
  static void write(FieldWriter& out, const K& kernel) {
    out.integer(kernel.degree());
    out.number(kernel.offset());
    out.number(kernel.scale());
  }
  static K read(FieldReader& in) { return K{in.index("the degree", K::max_degree), in.number(), in.number()}; }
};

template <class K>
requires std::same_as<K, MinKernel> || std::same_as<K, BrownianBridge> || std::same_as<K, CubicSpline>
struct Codec<K> {
  static std::string name() {
    return std::same_as<K, MinKernel> ? "MinKernel" : std::same_as<K, CubicSpline> ? "CubicSpline" : "BrownianBridge";
  }
  static void write(FieldWriter& /*out*/, const K& /*kernel*/) {}
  static K read(FieldReader& /*in*/) { return {}; }
};

template <Savable K>
struct Codec<Iterated<K>> {
  static std::string name() { return "Iterated<" + Codec<K>::name() + ">"; }
  static void write(FieldWriter& out, const Iterated<K>& kernel) { Codec<K>::write(out, kernel.kernel_); }
  static Iterated<K> read(FieldReader& in) { return Iterated<K>(Codec<K>::read(in)); }
};

template <Savable... Ks>
struct Codec<Product<Ks...>> {
  static std::string name() { return "Product<" + (("," + Codec<Ks>::name()) + ...).substr(1) + ">"; }
  static void write(FieldWriter& out, const Product<Ks...>& kernel) {
    std::apply([&](const Ks&... parts) { (Codec<Ks>::write(out, parts), ...); }, kernel.kernels_);
  }
  static Product<Ks...> read(FieldReader& in) { return Product<Ks...>{Codec<Ks>::read(in)...}; }
};

template <std::same_as<Periodic> K>
struct Codec<K> {
  static std::string name() { return "Periodic"; }
  static void write(FieldWriter& out, const K& kernel) {
    out.matrix(kernel.period());
    out.matrix(kernel.sigma());
  }
  static K read(FieldReader& in) {
    const Eigen::VectorXd period = in.vector();
    const Eigen::VectorXd sigma = in.vector(period.size());
    return period.size() == 1 ? K(period(0), sigma(0)) : K(period, sigma);
  }
};

template <Savable K>
struct Codec<ScaledKernel<K>> {
  static std::string name() { return "ScaledKernel<" + Codec<K>::name() + ">"; }
  static void write(FieldWriter& out, const ScaledKernel<K>& kernel) {
    out.number(kernel.variance());
    Codec<K>::write(out, kernel.kernel());
  }
  static ScaledKernel<K> read(FieldReader& in) { return {in.number(), Codec<K>::read(in)}; }
};

template <Savable Left, Savable Right>
struct Codec<KernelSum<Left, Right>> : detail::BinaryKernelCodec<KernelSum<Left, Right>, Left, Right> {
  static std::string name() { return "KernelSum<" + Codec<Left>::name() + "," + Codec<Right>::name() + ">"; }
};

template <Savable Left, Savable Right>
struct Codec<KernelProduct<Left, Right>> : detail::BinaryKernelCodec<KernelProduct<Left, Right>, Left, Right> {
  static std::string name() { return "KernelProduct<" + Codec<Left>::name() + "," + Codec<Right>::name() + ">"; }
};

template <Savable K>
struct Codec<OnInputs<K>> {
  static std::string name() { return "OnInputs<" + Codec<K>::name() + ">"; }
  static void write(FieldWriter& out, const OnInputs<K>& kernel) {
    out.integer(kernel.columns().size());
    for (const Index column : kernel.columns()) out.integer(column);
    Codec<K>::write(out, kernel.kernel());
  }
  static OnInputs<K> read(FieldReader& in) {
    std::vector<Index> columns(static_cast<std::size_t>(in.count("the number of columns")));
    for (Index& column : columns) column = in.index("a column", limits::features);
    return {std::move(columns), Codec<K>::read(in)};
  }
};

template <Savable K>
struct Codec<BoundedKernel<K>> {
  static std::string name() { return "BoundedKernel<" + Codec<K>::name() + ">"; }
  static void write(FieldWriter& out, const BoundedKernel<K>& kernel) {
    Codec<K>::write(out, kernel.kernel());
    out.text(kernel.name());
    out.integer(kernel.bounds() ? 1 : 0);
    if (!kernel.bounds()) return;
    out.number(kernel.bounds()->first);
    out.number(kernel.bounds()->second);
  }
  static BoundedKernel<K> read(FieldReader& in) {
    using Bounds = std::optional<typename BoundedKernel<K>::Bounds>;
    return {Codec<K>::read(in), in.text(),
            in.index("the flag for bounds", 1) == 1 ? Bounds{std::in_place, std::pair{in.number(), in.number()}}
                                                    : Bounds{}};
  }
};

}  // namespace qmcf
