#pragma once

#include <qmcf/features/binning_map.hpp>
#include <qmcf/features/equispaced_map.hpp>
#include <qmcf/features/fourier_map.hpp>
#include <qmcf/features/hadamard_map.hpp>
#include <qmcf/features/integral_map.hpp>
#include <qmcf/features/nystrom_map.hpp>
#include <qmcf/features/stack.hpp>
#include <qmcf/io/detail/cell_fields.hpp>
#include <qmcf/io/detail/fit_fields.hpp>
#include <qmcf/io/detail/kernel_codecs.hpp>

// How feature maps are stored. Names and fields are part of the file format, and must never change.
namespace qmcf {
namespace detail {

template <Real T>
inline constexpr std::string_view scalar_name = std::same_as<T, float> ? "float" : "double";

/// The factor is stored too. Another processor would round its small pivots otherwise, and coefficients rest on them.
struct LandmarkFields {
  template <Kernel K, Real T>
  static void write(FieldWriter& out, const NystromMap<K, T>& map) {
    out.matrix(map.landmarks());
    write_triangle(out, map.basis().factor.lower());
  }

  template <Real T, Kernel K>
  static NystromMap<K, T> read(FieldReader& in, K kernel) {
    Eigen::MatrixXd landmarks = in.matrix();
    check_range(FieldReader::where, "the size of the landmarks", landmarks.size(), 1);
    Cholesky<> factor(read_factor(in, landmarks.rows()));
    KernelBank<> bank({kernel, landmarks.cols()}, view_of(landmarks));
    return {std::move(kernel), NystromBasis{std::move(landmarks), std::move(bank), std::move(factor)}};
  }
};

}  // namespace detail

template <Real T, FeatureForm Form>
struct Codec<FourierMap<T, Form>> {
  static std::string name() {
    return detail::concat("FourierMap<", detail::scalar_name<T>,
                          std::same_as<Form, CosSin>     ? ",CosSin>"
                          : std::same_as<Form, CosPhase> ? ",CosPhase>"
                                                         : ",Complex>");
  }
  static void write(FieldWriter& out, const FourierMap<T, Form>& map) {
    out.matrix(map.frequencies());
    out.matrix(map.weights());
    out.matrix(map.phases());
  }
  static FourierMap<T, Form> read(FieldReader& in) {
    Eigen::MatrixXd frequencies = in.matrix();
    Eigen::VectorXd weights = in.vector(frequencies.rows());
    return FourierMap<T, Form>(std::move(frequencies), std::move(weights), in.vector());
  }
};

template <std::same_as<EquispacedMap> Map>
struct Codec<Map> {
  static std::string name() { return "EquispacedMap"; }
  static void write(FieldWriter& out, const Map& map) {
    const detail::FrequencyGrid& grid = grid_features_of(map).grid();
    out.matrix(grid.lower);
    out.matrix(grid.upper);
    out.matrix(grid.periods);
    out.matrix(grid.modes);
    out.matrix(grid.weights);
    out.number(grid.error_bound);
  }
  static Map read(FieldReader& in) {
    detail::FrequencyGrid grid{in.vector(), in.vector(), in.vector(), in.matrix(), {}};
    grid.weights = in.vector(grid.modes.rows());
    grid.error_bound = in.number();
    return Map(detail::share(detail::GridFeatures<typename Map::Scalar>(FieldReader::where, std::move(grid))));
  }
};

template <Real T>
struct Codec<HadamardMap<T>> {
  static std::string name() { return detail::concat("HadamardMap<", detail::scalar_name<T>, ">"); }
  static void write(FieldWriter& out, const HadamardMap<T>& map) {
    out.matrix(map.sigma());
    out.matrix(map.radii());
    out.integer(map.seed());
  }
  static HadamardMap<T> read(FieldReader& in) {
    return {in.vector(), in.vector(), static_cast<std::uint64_t>(in.integer())};
  }
};

template <Savable K, Real T>
struct Codec<NystromMap<K, T>> {
  static std::string name() {
    return detail::concat("NystromMap<", Codec<K>::name(), ",", detail::scalar_name<T>, ">");
  }
  static void write(FieldWriter& out, const NystromMap<K, T>& map) {
    Codec<K>::write(out, map.kernel());
    detail::LandmarkFields::write(out, map);
  }
  static NystromMap<K, T> read(FieldReader& in) { return detail::LandmarkFields::read<T>(in, Codec<K>::read(in)); }
};

template <Savable K, Real T>
struct Codec<IntegralMap<K, T>> {
  static std::string name() {
    return detail::concat("IntegralMap<", Codec<K>::name(), ",", detail::scalar_name<T>, ">");
  }
  static void write(FieldWriter& out, const IntegralMap<K, T>& map) {
    Codec<K>::write(out, map.kernel());
    out.matrix(map.points());
  }
  static IntegralMap<K, T> read(FieldReader& in) {
    K kernel = Codec<K>::read(in);
    return {std::move(kernel), in.matrix()};
  }
};

template <Real T>
struct Codec<LinearMap<T>> {
  static std::string name() { return detail::concat("LinearMap<", detail::scalar_name<T>, ">"); }
  static void write(FieldWriter& out, const LinearMap<T>& map) {
    out.integer(map.inputs());
    out.number(map.scale());
  }
  static LinearMap<T> read(FieldReader& in) {
    return LinearMap<T>{in.index("the number of inputs", limits::features), in.number()};
  }
};

template <Savable... Maps>
struct Codec<Stack<Maps...>> {
  static std::string name() { return "Stack<" + (("," + Codec<Maps>::name()) + ...).substr(1) + ">"; }
  static void write(FieldWriter& out, const Stack<Maps...>& map) {
    std::apply([&](const Maps&... parts) { (Codec<Maps>::write(out, parts), ...); }, map.parts());
  }
  static Stack<Maps...> read(FieldReader& in) { return Stack<Maps...>{Codec<Maps>::read(in)...}; }
};

template <std::same_as<BinningMap> Map>
struct Codec<Map> {
  static std::string name() { return "BinningMap"; }
  static void write(FieldWriter& out, const Map& map) {
    map.move_mark_.check("save");
    detail::write_cells(out, *map.index_);
  }
  static Map read(FieldReader& in) { return Map(detail::read_cells(in)); }
};

}  // namespace qmcf
