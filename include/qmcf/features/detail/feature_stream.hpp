#pragma once

#include <qmcf/features/fourier_map.hpp>

// The solvers see any map as a source of panels of real columns. A Fourier map writes them directly, with each cosine
// beside its sine; any other map goes through its `transform`.
namespace qmcf::detail {

template <class Map>
concept Fourier = std::same_as<Map, FourierMap<typename Map::Scalar, typename Map::Form>>;

template <class Map, class Form>
concept FourierOf = Fourier<Map> && std::same_as<typename Map::Form, Form>;

template <FeatureMap Map>
Index real_columns(const Map& map) {
  return (FourierOf<Map, Complex> ? 2 : 1) * map.features();
}

template <FeatureMap Map>
using Coefficient = std::conditional_t<FourierOf<Map, Complex>, std::complex<double>, double>;

/// Reorders one row per real column into one row per feature.
template <FeatureMap Map>
Matrix<Coefficient<Map>> in_feature_order(const Eigen::MatrixXd& rows) {
  if constexpr (FourierOf<Map, CosSin> || FourierOf<Map, Complex>) {
    const Index pairs = rows.rows() / 2;
    const auto half = [&](Index first) {
      return DenseView<double>(rows.data() + first, pairs, rows.cols(), AnyStride{rows.rows(), 2});
    };
    Matrix<Coefficient<Map>> result(FourierOf<Map, CosSin> ? 2 * pairs : pairs, rows.cols());
    if constexpr (FourierOf<Map, CosSin>) {
      result << half(0), half(1);
    } else {
      result.real() = half(0);
      result.imag() = half(1);
    }
    return result;
  } else {
    return rows;
  }
}

/// The features of some checked rows, in precision T, computed on demand.
template <Real T>
class FeatureStream {
 public:
  static constexpr Index width = simd::width<T>;
  static constexpr Index batch = WaveBank<T, true>::batch;

  FeatureStream(Index rows, Index columns) : rows_(rows), columns_(columns) {}
  FeatureStream(const FeatureStream&) = delete;
  FeatureStream& operator=(const FeatureStream&) = delete;

  [[nodiscard]] Index rows() const { return rows_; }
  [[nodiscard]] Index columns() const { return columns_; }

  /// See WaveBank::visit.
  virtual void visit(Index first, Index count, const T* scales, PanelPlace<T> place, PanelDone done) const = 0;

  /// Writes any number of rows into a block, from depth `offset` on.
  void fill(Index first, Index count, const T* scales, Panels<T>& block, Index offset) const;

  /// The real columns of some rows, as an ordinary matrix with one column per row.
  [[nodiscard]] Matrix<T> transposed(Index first, Index count) const;

 protected:
  ~FeatureStream() = default;

  /// `visit`, given the result z of a map's `transform`.
  void visit_values(std::string_view where, Matrix<T> z, Index first, Index count, const T* scales, PanelPlace<T> place,
                    PanelDone done) const;

 private:
  Index rows_;
  Index columns_;
};

/// The stream of a map and some rows, which it checks. It refers to both.
template <FeatureMap Map, class View>
class MapStream final : public FeatureStream<typename Map::Scalar> {
  using T = typename Map::Scalar;

 public:
  MapStream(std::string_view where, const Map& map, const View& x)
      : FeatureStream<T>(x.rows(), real_columns(map)), where_(where), map_(map), x_(x) {
    check_inputs(where, map, x);
    [[maybe_unused]] const double largest = check_finite(where, "x", x);
    if constexpr (Fourier<Map>) reduce_ = map.bank_.needs_reduction(where, largest);
    if constexpr (takes_unit_cube<Map>) check_unit_cube(where, "x", x);
  }

  void visit(Index first, Index count, const T* scales, PanelPlace<T> place, PanelDone done) const override {
    if constexpr (Fourier<Map>) {
      map_.bank_.visit(x_, first, count, scales, reduce_, place, done);
    } else {
      // Rounding to float could take a row across a step of an integral kernel's psi.
      using Block = Matrix<std::conditional_t<takes_unit_cube<Map>, double, T>>;
      const Block rows = x_.middleRows(first, count).template cast<typename Block::Scalar>();
      this->visit_values(where_, map_.transform(rows), first, count, scales, place, done);
    }
  }

 private:
  std::string_view where_;
  const Map& map_;
  View x_;
  bool reduce_ = false;
};

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/features/detail/feature_stream.ipp>
#endif
