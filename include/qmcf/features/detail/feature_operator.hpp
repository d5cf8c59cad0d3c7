#pragma once

#include <qmcf/features/fourier_map.hpp>
#include <qmcf/features/linear_map.hpp>
#include <tuple>

// The solvers see any map as a source of panels of real columns. A Fourier or Hadamard map writes them directly, with
// each cosine beside its sine; any other map goes through its `transform`.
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
Matrix<Coefficient<Map>> in_feature_order(const Map& map, const Eigen::MatrixXd& rows) {
  if constexpr (FourierOf<Map, CosSin> || FourierOf<Map, Complex> || is_hadamard<Map>) {
    const Index pairs = rows.rows() / 2;
    const auto half = [&](Index first) {
      return DenseView<double>(rows.data() + first, pairs, rows.cols(), AnyStride{rows.rows(), 2});
    };
    Matrix<Coefficient<Map>> result(FourierOf<Map, Complex> ? pairs : 2 * pairs, rows.cols());
    if constexpr (!FourierOf<Map, Complex>) {
      result << half(0), half(1);
    } else {
      result.real() = half(0);
      result.imag() = half(1);
    }
    return result;
  } else if constexpr (is_stack<Map>) {
    Eigen::MatrixXd result = rows;
    Index first = 0;
    const auto reorder = [&]<class Part>(const Part& part) {
      if constexpr (Fourier<Part> || is_hadamard<Part> || is_stack<Part>) {  // Others are in order.
        if (std::same_as<typename Part::Scalar, typename Map::Scalar>)
          result.middleRows(first, part.features()) = in_feature_order(part, rows.middleRows(first, part.features()));
      }
      first += part.features();
    };
    std::apply([&](const auto&... parts) { (reorder(parts), ...); }, map.parts());
    return result;
  } else {
    return rows;
  }
}

template <Real T>
class Cholesky;

class RawColumns;

/// Raw columns are nearly parallel for a smooth kernel, so their Gram matrix has few digits left. For `sums` of
/// products, the first few are therefore whitened in each row, and taken out of the others.
enum class RawUse { scores, sums };

/// The features of some checked rows, in precision T, computed on demand.
template <Real T>
class FeatureOperator {
 public:
  static constexpr Index width = simd::width<T>;
  static constexpr Index batch = WaveBank<T, true>::batch;

  FeatureOperator(Index rows, Index columns) : rows_(rows), columns_(columns) {}
  FeatureOperator(const FeatureOperator&) = delete;
  FeatureOperator& operator=(const FeatureOperator&) = delete;

  [[nodiscard]] Index rows() const { return rows_; }
  [[nodiscard]] Index columns() const { return columns_; }

  /// Writes the features of at most `batch` rows panel by panel, as `WaveBank::visit` describes.
  virtual void visit(Index first, Index count, const T* scales, PanelPlace<T> place, PanelDone done) const = 0;

  /// Null, unless the features are cheaper columns times a triangular matrix.
  [[nodiscard]] virtual const RawColumns* raw(RawUse /*use*/) const { return nullptr; }

  /// Writes any number of rows into a block, from depth `offset` on.
  void fill(Index first, Index count, const T* scales, Panels<T>& block, Index offset) const;

  /// The same with a column of ones after the features, scaled as they are, and zeros in the rest of the block's width.
  void fill_with_ones(Index first, Index count, const T* scales, Panels<T>& block, Index offset) const {
    for (Index p = ceil_div(columns_, width); p < block.count(); ++p)
      std::fill_n(block.at(p * width, offset), count * width, T{0});
    fill(first, count, scales, block, offset);
    T* const ones = block.at(columns_, offset);
    for (Index i = 0; i < count; ++i) ones[i * width] = scales != nullptr ? scales[i] : 1;
  }

  /// The real columns of some rows, as an ordinary matrix with one column per row.
  [[nodiscard]] Matrix<T> transposed(Index first, Index count) const;

 protected:
  ~FeatureOperator() = default;

  /// `visit`, given the result z of a map's `transform`.
  void visit_values(std::string_view where, Matrix<T> z, Index first, Index count, const T* scales, PanelPlace<T> place,
                    PanelDone done) const;

  /// `visit` for a part whose columns stand from `column` on. A panel that it shares with later parts is left to them.
  void visit_part(const FeatureOperator& part, Index column, Index first, Index count, const T* scales,
                  PanelPlace<T> place, PanelDone done) const;

 private:
  Index rows_;
  Index columns_;
};

/// Columns U, of which some runs give features U inv(L'), as a kernel's values give Nystrom's. The others are features
/// already. Whatever is linear in the features can be done on U, and L applied once to the result.
class RawColumns : public FeatureOperator<double> {
 public:
  struct Run {
    Index first;
    const Cholesky<double>* factor;  ///< The map's own.
    Index whitened_blocks;
  };

  using FeatureOperator::FeatureOperator;

  [[nodiscard]] virtual std::vector<Run> runs() const = 0;

 protected:
  ~RawColumns() = default;
};

/// The stream of a map and some rows, which it checks. It refers to both. T is another precision than the map's only
/// within a stack.
template <FeatureMap Map, class View, Real T>
class MapOperator final : public FeatureOperator<T> {
  static constexpr bool waves = (Fourier<Map> || is_hadamard<Map>)&&std::same_as<T, typename Map::Scalar>;
  static constexpr bool linear = std::same_as<Map, LinearMap<typename Map::Scalar>>;

 public:
  using FeatureOperator<T>::width;

  MapOperator(std::string_view where, const Map& map, const View& x)
      : FeatureOperator<T>(x.rows(), real_columns(map)), where_(where), map_(map), x_(x) {
    check_inputs(where, map, x);
    largest_ = check_finite(where, "x", x);
    if constexpr (waves) reduce_ = map.bank_.needs_reduction(where, largest_);
    if constexpr (linear) check_feature_size(where, map.scale() * largest_);
    if constexpr (takes_unit_cube<Map>) check_unit_cube(where, "x", x);
  }

  [[nodiscard]] double largest_input() const { return largest_; }

  QMCF_KEPT void visit(Index first, Index count, const T* scales, PanelPlace<T> place, PanelDone done) const override {
    if constexpr (waves) {
      map_.bank_.visit(x_, first, count, scales, reduce_, place, done);
    } else if constexpr (linear && DenseRows<View>) {
      for (Index p = 0; p * width < x_.cols(); ++p) {
        T* const panel = place(p);
        std::fill_n(panel, count * width, T{0});
        for (Index j = p * width; j < std::min(x_.cols(), (p + 1) * width); ++j) {
          for (Index i = 0; i < count; ++i)
            panel[i * width + j % width] =
                static_cast<T>(map_.scale() * x_(first + i, j)) * (scales != nullptr ? scales[i] : 1);
        }
        done(p);
      }
    } else {
      Matrix<typename Map::Scalar> z = map_.transform(argument_for<Map>(x_.middleRows(first, count)));
      this->visit_values(where_, std::move(z).template cast<T>(), first, count, scales, place, done);
    }
  }

 private:
  std::string_view where_;
  const Map& map_;
  View x_;
  double largest_ = 0;
  bool reduce_ = false;
};

/// Whether a map's features are best held as their cells.
template <class Map>
concept Binned = requires(const Map& map, const DenseView<double>& x) {
  cells_of("", map, x);
};

/// For each of some checked rows, k(x, x) - |phi(x)|^2: the part of the kernel that a map made from data leaves out
/// away from that data. Such a map has a friend `residuals_of`. For any other the result is empty.
template <FeatureMap Map, class View>
Eigen::VectorXd residual_variances(const Map& map, const View& x) {
  if constexpr (requires { residuals_of(map, x); }) {
    return residuals_of(map, x);
  } else {
    return {};
  }
}

/// The features of some rows, in the form that suits the map.
template <FeatureMap Map, class View>
auto features_of(std::string_view where, const Map& map, const View& x) {
  if constexpr (Binned<Map>) {
    return cells_of(where, map, x);
  } else {
    return MapOperator<Map, View>(where, map, x);
  }
}

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/features/detail/feature_operator.ipp>
#endif
