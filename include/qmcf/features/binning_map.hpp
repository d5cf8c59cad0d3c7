#pragma once

#include <qmcf/features/detail/cell_index.hpp>
#include <qmcf/features/detail/cell_matrix.hpp>
#include <qmcf/features/feature_map.hpp>
#include <qmcf/kernels/shift_invariant.hpp>
#include <qmcf/points/detail/request.hpp>

namespace qmcf {

/// The options of `binning_map`.
struct BinningOptions {
  Index grids = 256;  ///< The most features that any one row has.
};

/// Binning features: the inner product of two rows' features is the share of some grids in which they have one cell.
///
/// There is a feature for each cell that holds a training row. So there are many, but a row has one for each grid at
/// most, and `fit_ridge`, `fit_logistic` and their models take time and memory in proportion to rows x grids.
/// `binning_map` makes one for the Laplacian kernel, which fits steps and kinks better than a smooth kernel does:
///
///     const auto bins = qmcf::binning_map(qmcf::Laplacian{2.0}, qmcf::Sobol{}, x, {.grids = 256});
///     const auto model = qmcf::fit_ridge(bins, x, y, {.lambda = 1e-4});
///
/// An immutable value, safe to share between threads. Copies share their cells.
class BinningMap {
 public:
  using Scalar = double;                                          ///< The precision of the results.
  using Features = Eigen::SparseMatrix<double, Eigen::RowMajor>;  ///< What `transform` returns.

  /// For the library's own use.
  explicit BinningMap(detail::CellIndex index) : index_(std::make_shared<const detail::CellIndex>(std::move(index))) {}

  /// The number of columns that x must have.
  [[nodiscard]] Index inputs() const { return index_ ? index_->inputs() : 0; }

  /// The most features that a row can have.
  [[nodiscard]] Index grids() const { return index_ ? index_->grids() : 0; }

  /// The number of columns that `transform` gives.
  [[nodiscard]] Index features() const { return index_ ? index_->cells() : 0; }

  /// A sparse row of features per row of x, each 1 / sqrt(grids). In a grid where no training row had its cell, a row
  /// has no feature. It costs a few operations per entry of x and grid.
  /// Throws std::invalid_argument unless x has `inputs()` columns and is finite.
  template <Rows X>
  [[nodiscard]] Features transform(const X& x) const {
    return products_of("transform", *this, x).sparse();
  }

  /// Whether the two are made of exactly the same numbers.
  bool operator==(const BinningMap& other) const {
    return index_ == other.index_ || (index_ && other.index_ && *index_ == *other.index_);
  }

  /// For the library's solvers.
  template <Rows X>
  friend detail::CellMatrix products_of(std::string_view where, const BinningMap& map, const X& x) {
    detail::check_inputs(where, map, x);
    return map.index_->locate(where, detail::view_of(detail::stored(x)));
  }

  QMCF_VALUE_SEMANTICS(BinningMap)

 private:
  friend Codec<BinningMap>;
  friend detail::Parts<BinningMap>;

  /// The share of the grids in which a row's cell is new.
  template <Rows X>
  friend Eigen::VectorXd residuals_of(const BinningMap& map, const X& x) {
    const detail::CellMatrix z = products_of("predict_std", map, x);
    return (z.cells.array() == detail::CellMatrix::none).template cast<double>().rowwise().mean();
  }

  std::shared_ptr<const detail::CellIndex> index_;
};

namespace detail {

template <>
struct Parts<BinningMap> {
  static void add(Fingerprint& fingerprint, const BinningMap& map) { map.index_->add_to(fingerprint); }
};

}  // namespace detail

/// Binning features for the Laplacian kernel and the training rows x, with one grid from each of the generator's
/// points.
///
/// A point has two coordinates for each input, which set the width of the cells and their shift. The cost is that of
/// `transform(x)`. Throws std::invalid_argument if x is empty or not finite, if the generator has too few dimensions,
/// if rows x grids reaches `limits::matrix_entries`, or as soon as the cells pass `limits::features`.
template <PointGenerator Generator, Rows X>
[[nodiscard]] BinningMap binning_map(const Laplacian& kernel, const Generator& generator, const X& x,
                                     const BinningOptions& options = {}) {
  const std::string_view where = "binning_map";
  detail::check_range(where, "x.rows()", x.rows(), 1);
  detail::check_range(where, "x.cols()", x.cols(), 1);
  detail::check_cell_count(where, x.rows(), options.grids);
  const Index coordinates = 2 * kernel.coordinates(x.cols());
  return BinningMap(detail::CellIndex(
      where,
      detail::laplacian_grids(kernel.sigma(), detail::points_past_origin(where, generator, options.grids, coordinates)),
      detail::view_of(detail::stored(x))));
}

}  // namespace qmcf
