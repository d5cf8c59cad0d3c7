#pragma once

#include <qmcf/features/detail/map_operator.hpp>
#include <qmcf/features/detail/slopes.hpp>
#include <qmcf/ridge/detail/sums.hpp>

// Observations of a linear functional of the function, such as a derivative. Each is the same functional of the
// features, and so one more row of the fit, in which the intercept has no part.
namespace qmcf::detail {

/// For each column of a map's operator, that of `transform`.
template <RealFeatureMap Map>
Indices transform_columns(const Map& map) {
  using Sum = std::common_type_t<typename Map::Scalar, double>;
  const Index count = map.features();
  const Matrix<Sum> own = FeatureOrder<Map>::apply(map, Vector<Sum>::LinSpaced(count, 0, static_cast<Sum>(count - 1)));
  Indices columns(count);
  for (Index k = 0; k < count; ++k) columns(std::lround(own(k))) = k;
  return columns;
}

/// Rows that a function gives block by block, with the columns of `transform`. It refers to that function.
template <Real T>
class FunctionalRows final : public FeatureOperator<T> {
 public:
  using Block = FunctionRef<Matrix<T>(Index first, Index count)>;

  FunctionalRows(std::string_view where, Index rows, Indices columns, Block block)
      : FeatureOperator<T>(rows, columns.size()), where_(where), columns_(std::move(columns)), block_(block) {}

  QMCF_KEPT void visit(Index first, Index count, const T* scales, PanelPlace<T> place, PanelDone done) const override;

 private:
  std::string_view where_;
  Indices columns_;
  Block block_;
};

/// The sums of the rows of whole gradients on a map of waves, at the cost of one row each. With the features u of
/// `advanced_features`, their Gram matrix is the entrywise product of that of u and that of the frequencies.
///
/// `waves` is the map's operator if it has `pairs`, and else that of `advanced_map`.
template <Real T>
RidgeSums<T> wave_gradient_sums(std::string_view where, const FeatureOperator<T>& waves,
                                const Eigen::MatrixXd& frequencies, bool pairs, const Targets& gradients);

/// All or none of the rows, which `block` gives.
template <RealFeatureMap Map, class Block, Real T = typename Map::Scalar>
void add_functionals(std::string_view where, RidgeSums<T>& sums, const Map& map, const Block& block,
                     const Targets& targets) {
  sums.add_all_or_none(where, FunctionalRows<T>(where, targets.y().rows(), transform_columns(map), block), targets,
                       RowKind::functionals);
}

/// The targets have the derivatives in each input, for one output after another.
template <DifferentiableMap Map, Real T, Real Sum>
void add_gradients(std::string_view where, RidgeSums<T>& sums, const Map& map, const DenseView<Sum>& x,
                   const Targets& gradients) {
  const Index inputs = x.cols();
  const Index outputs = gradients.y().cols() / inputs;
  if constexpr (WaveMap<Map>) {
    if (x.rows() * inputs > GramSum<T>::block_rows) {  // Fewer would not pay for a second triangle.
      const auto add = [&](const Map& waves) {
        sums.merge(where, wave_gradient_sums<T>(where, MapOperator(where, waves, x), frequencies_of(Seam{}, map),
                                                has_pairs<Map>, gradients));
      };
      if constexpr (has_pairs<Map>) {
        return add(map);
      } else {
        return add(advanced_map(map));
      }
    }
  }
  // Row r is the derivative at row r / inputs of x, in the input r % inputs.
  const auto block = [&](Index first, Index count) {
    Matrix<Sum> points(count, inputs);
    Matrix<Sum> directions = Matrix<Sum>::Zero(count, inputs);
    for (Index i = 0; i < count; ++i) {
      points.row(i) = x.row((first + i) / inputs);
      directions(i, (first + i) % inputs) = 1;
    }
    return directional_derivatives(map, view_of(points), view_of(directions));
  };
  Matrix<Sum> slopes(x.rows() * inputs, outputs);
  Vector<Sum> weights(slopes.rows());
  for (Index r = 0; r < slopes.rows(); ++r) {
    for (Index o = 0; o < outputs; ++o) slopes(r, o) = gradients.y()(r / inputs, o * inputs + r % inputs);
    weights(r) = gradients.weight(r / inputs);
  }
  add_functionals(where, sums, map, block, Targets(where, slopes.rows(), slopes, weights));
}

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/ridge/detail/functional_rows.ipp>
#endif
