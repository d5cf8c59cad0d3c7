#pragma once

#include <qmcf/features/feature_map.hpp>

namespace qmcf {

/// The features Phi of some rows as a linear operator: `times(v)` is Phi v, and `transposed_times(u)` is Phi' u, for
/// matrices of any number of columns. It may also have `gram(weights)`, the whole of Phi' diag(weights) Phi.
template <class P>
concept FeatureProducts = requires(const P& phi, const Eigen::MatrixXd& columns) {
  { phi.times(columns) } -> std::convertible_to<Eigen::MatrixXd>;
  { phi.transposed_times(columns) } -> std::convertible_to<Eigen::MatrixXd>;
};

/// A map that multiplies by its features more quickly than it writes them out. `products(x)` gives that operator for
/// some checked rows, and may refer to them and to the map.
///
/// Predictions and the iterations of `fit_ridge_iterative`, `fit_logistic` and `kernel_pca` then take the products, and
/// a direct fit takes `gram` if there is one. Whatever needs single rows of features still calls `transform`. If that
/// returns a sparse matrix, ridge and logistic fits use the products alone, as they do for a `BinningMap`.
template <class M>
concept MatrixFreeMap = RealFeatureMap<M> && requires(const M& map, const Matrix<typename M::Scalar>& x) {
  { map.products(x) } -> FeatureProducts;
};

namespace detail {

/// `FeatureProducts` of any type.
class AnyProducts {
 public:
  virtual ~AnyProducts() = default;

  [[nodiscard]] virtual Eigen::MatrixXd times(const Eigen::MatrixXd& coefficients) const = 0;
  [[nodiscard]] virtual Eigen::MatrixXd transposed_times(const Eigen::MatrixXd& values) const = 0;

  /// Only its lower triangle is read. Empty if there is no quick way to it.
  [[nodiscard]] virtual Eigen::MatrixXd gram(const Eigen::VectorXd& /*weights*/) const { return {}; }
};

/// Those of a user's map, with its results checked.
template <MatrixFreeMap Map>
class CheckedProducts final : public AnyProducts {
  using Argument = Matrix<typename Map::Scalar>;
  using Products = decltype(std::declval<const Map&>().products(std::declval<const Argument&>()));

 public:
  static constexpr bool has_gram = requires(const Products& phi, const Eigen::VectorXd& weights) { phi.gram(weights); };

  CheckedProducts(std::string_view where, const Map& map, Argument x)
      : where_(where), features_(map.features()), x_(std::move(x)), phi_(map.products(x_)) {}
  CheckedProducts(const CheckedProducts&) = delete;
  CheckedProducts& operator=(const CheckedProducts&) = delete;

  QMCF_KEPT [[nodiscard]] Eigen::MatrixXd times(const Eigen::MatrixXd& coefficients) const override {
    return checked("the map's times", phi_.times(coefficients), x_.rows(), coefficients.cols());
  }

  QMCF_KEPT [[nodiscard]] Eigen::MatrixXd transposed_times(const Eigen::MatrixXd& values) const override {
    return checked("the map's transposed_times", phi_.transposed_times(values), features_, values.cols());
  }

  QMCF_KEPT [[nodiscard]] Eigen::MatrixXd gram([[maybe_unused]] const Eigen::VectorXd& weights) const override {
    if constexpr (has_gram) return checked("the map's gram", phi_.gram(weights), features_, features_);
    return {};
  }

 private:
  [[nodiscard]] Eigen::MatrixXd checked(std::string_view name, Eigen::MatrixXd result, Index rows,
                                        Index columns) const {
    if (result.rows() != rows || result.cols() != columns)
      refuse(where_, name, " gave ", result.rows(), " x ", result.cols(), "; it must give ", rows, " x ", columns);
    check_finite(where_, name, view_of(result));
    return result;
  }

  std::string_view where_;
  Index features_;
  Argument x_;
  Products phi_;
};

/// For checked rows. A map of the library has a friend of this name, which takes any rows as they are.
template <MatrixFreeMap Map, Rows X>
CheckedProducts<Map> products_of(std::string_view where, const Map& map, const X& x) {
  return {where, map, argument_for<Map>(x)};
}

template <class Map>
concept HasProducts = requires(const Map& map, const DenseView<double>& x) {
  products_of("", map, x);
};

/// Its features are too many and too sparse to be written out in blocks.
template <class Map>
concept SparseMap = HasProducts<Map> && requires(const Map& map, const Matrix<typename Map::Scalar>& x) {
  { map.transform(x) } -> SparseRows;
};

}  // namespace detail
}  // namespace qmcf
