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

/// Checked rows and the map to apply to them. It refers to both.
template <FeatureMap Map, class View>
class FeatureStream {
 public:
  using T = typename Map::Scalar;
  static constexpr Index width = simd::width<T>;
  static constexpr Index batch = WaveBank<T, true>::batch;

  FeatureStream(std::string_view where, const Map& map, const View& x) : where_(where), map_(map), x_(x) {
    check_inputs(where, map, x);
    [[maybe_unused]] const double largest = check_finite(where, "x", x);
    if constexpr (Fourier<Map>) reduce_ = Access::state(map).needs_reduction(where, largest);
    if constexpr (has_domain<Map>) Map::check_domain(where, "x", x);
  }

  [[nodiscard]] Index rows() const { return x_.rows(); }
  [[nodiscard]] Index columns() const { return real_columns(map_); }

  /// See WaveBank::visit.
  template <class Place, class Done>
  void visit(Index first, Index count, const T* scales, const Place& place, const Done& done) const {
    if constexpr (Fourier<Map>) {
      Access::state(map_).visit(x_, first, count, scales, reduce_, place, done);
    } else {
      Matrix<T> z = transformed(first, count);
      if (scales != nullptr) z.array().colwise() *= Eigen::Map<const Eigen::ArrayX<T>>(scales, count);
      for (Index p = 0; p * width < columns(); ++p) {
        const Index filled = std::min(width, columns() - p * width);
        auto panel = simd::panel_map(place(p), count);
        panel.topRows(filled) = z.middleCols(p * width, filled).transpose();
        panel.bottomRows(width - filled).setZero();
        done(p);
      }
    }
  }

  /// Writes any number of rows into a block, from depth `offset` on.
  void fill(Index first, Index count, const T* scales, Panels<T>& block, Index offset) const {
    for (Index i = 0; i < count; i += batch) {
      visit(
          first + i, std::min(batch, count - i), scales != nullptr ? scales + i : nullptr,
          [&](Index p) { return block.at(p * width, offset + i); }, [](Index /*p*/) {});
    }
  }

  /// The real columns of some rows, as an ordinary matrix with one column per row.
  [[nodiscard]] Matrix<T> transposed(Index first, Index count) const {
    Panels<T> block(columns(), count);
    parallel_blocks(count, batch,
                    [&](Index offset, Index rows) { fill(first + offset, rows, nullptr, block, offset); });
    return block.dense();
  }

 private:
  [[nodiscard]] Matrix<T> transformed(Index first, Index count) const {
    // Rounding to float could take a row across a step of an integral kernel's psi.
    using Block = Matrix<std::conditional_t<has_domain<Map>, double, T>>;
    Matrix<T> z = map_.transform(Block(x_.middleRows(first, count).template cast<typename Block::Scalar>()));
    check_equal(where_, "the number of rows from the map", z.rows(), "the number given", count);
    check_equal(where_, "the number of columns from the map", z.cols(), "its features", columns());
    for (Index i = 0; i < z.size(); ++i) {
      if (!is_finite(z(i)) || std::abs(z(i)) > 1e12) {
        refuse(where_, "feature ", i / count, " of row ", first + i % count, " is ", z(i),
               "; it must be finite and within 1e12");
      }
    }
    return z;
  }

  std::string_view where_;
  const Map& map_;
  View x_;
  bool reduce_ = false;
};

}  // namespace qmcf::detail
