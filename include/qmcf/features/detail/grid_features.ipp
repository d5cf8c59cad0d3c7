#pragma once

#include <numbers>
#include <qmcf/features/detail/grid_features.hpp>

namespace qmcf::detail {

template <Real T>
Matrix<T> checked_frequencies(std::string_view where, const FrequencyGrid& grid) {
  check_box(where, grid.lower, grid.upper);
  check_equal(where, "the number of periods", grid.periods.size(), "that of inputs", grid.lower.size());
  check_equal(where, "the modes' dimension", grid.modes.cols(), "the number of inputs", grid.lower.size());
  check_range(where, "features", 2 * grid.modes.rows(), 2, limits::equispaced_features);
  Matrix<T> frequencies = grid.modes;
  for (Index j = 0; j < frequencies.cols(); ++j) {
    check_positive(where, "a period", grid.periods(j));
    check_non_negative(where, "a period less the box's side", grid.periods(j) - (grid.upper(j) - grid.lower(j)));
    // A mode is reached through all the lower ones, which also bounds the grid of the FFT.
    const auto whole = frequencies.col(j).array();
    if ((whole != whole.round()).any() || whole.abs().maxCoeff() >= static_cast<T>(whole.size()) ||
        (j == 0 && whole.minCoeff() < 0))
      refuse(where, "the modes of input ", j, " are not those of a grid");
    frequencies.col(j) *= 2 * std::numbers::pi / grid.periods(j);
  }
  return frequencies;
}

template <Real T>
GridFeatures<T>::GridFeatures(std::string_view where, FrequencyGrid grid)
    : grid_(std::move(grid)),
      waves_(checked_frequencies<T>(where, grid_), grid_.weights),
      amplitudes_(waves_.weights().cwiseSqrt()) {
  for (Index j = 0; has_fast_path() && j < inputs(); ++j)
    reach_[static_cast<std::size_t>(j)] = static_cast<Index>(grid_.modes.col(j).cwiseAbs().maxCoeff());
}

template <Real T>
bool GridFeatures<T>::contains(const DenseView<T>& x, Index row) const {
  for (Index j = 0; j < inputs(); ++j) {
    if (x(row, j) < grid_.lower(j) || x(row, j) > grid_.upper(j)) return false;
  }
  return true;
}

template <Real T>
void GridFeatures<T>::check_rows(std::string_view where, const DenseView<T>& x) const {
  check_equal(where, "x.cols()", x.cols(), "the map's inputs", inputs());
  check_finite(where, "x", x);
  for (Index i = 0; i < x.rows(); ++i) {
    for (Index j = 0; j < inputs(); ++j) {
      if (x(i, j) >= grid_.lower(j) && x(i, j) <= grid_.upper(j)) continue;
      refuse(where, "x(", i, ", ", j, ") is ", x(i, j), ", outside the map's box from ", grid_.lower(j), " to ",
             grid_.upper(j), "; these rows need one from ", std::min(grid_.lower(j), x.col(j).minCoeff()), " to ",
             std::max(grid_.upper(j), x.col(j).maxCoeff()));
    }
  }
}

template <Real T>
Band<T> GridFeatures<T>::function_of(const T* coefficients) const {
  Band<T> band(reach_);
  for (Index l = 0; l < amplitudes_.size(); ++l)
    band.add_pair(mode(l), amplitudes_(l) / 2 * std::complex<T>(coefficients[2 * l], -coefficients[2 * l + 1]));
  return band;
}

template <Real T>
Vector<T> GridFeatures<T>::products_of(const Band<T>& sums) const {
  Vector<T> products(features());
  for (Index l = 0; l < amplitudes_.size(); ++l) {
    const std::complex<T> sum = amplitudes_(l) * sums(mode(l));
    products(2 * l) = sum.real();
    products(2 * l + 1) = -sum.imag();
  }
  return products;
}

template <Real T>
GridOperator<T>::GridOperator(std::string_view where, const GridFeatures<T>& features, const DenseView<T>& x)
    : FeatureOperator<T>(x.rows(), features.features()), where_(where), features_(features), x_(x) {
  features.check_rows(where, x);
}

template <Real T>
void GridOperator<T>::visit(Index first, Index count, const T* scales, PanelPlace<T> place, PanelDone done) const {
  Eigen::Matrix<T, Eigen::Dynamic, Eigen::Dynamic, 0, FeatureOperator<T>::batch, limits::equispaced_inputs> rows =
      x_.middleRows(first, count);
  rows.rowwise() -= features_.grid().lower.transpose();
  MapOperator(where_, features_.waves(), view_of(rows)).visit(0, count, scales, place, done);
}

template <Real T>
const AnyProducts* GridOperator<T>::products(ProductUse use) const {
  if (!features_.has_fast_path()) return nullptr;
  // In the time of one feature of one row, which is about a nanosecond.
  const auto rows = static_cast<T>(this->rows());
  const auto columns = static_cast<T>(this->columns());
  const T spreading = 30000 + rows * (20 + std::pow(16, features_.inputs()) / 8);
  if (use == ProductUse::vectors)
    return spreading + 20 * Nufft<T>::cells_for(features_.reach()) < rows * columns ? this : nullptr;
  const T by_fft = 3 * spreading + 30 * Nufft<T>::cells_for(features_.double_reach()) + 5 * columns * columns;
  return by_fft < rows * columns * (1 + columns / 40) ? this : nullptr;
}

template <Real T>
Eigen::MatrixXd GridOperator<T>::times(const Eigen::MatrixXd& coefficients) const {
  return features_.nufft(where_, features_.reach(), coefficients.cols())
      .evaluate(x_, coefficients.cols(), [&](Index field) { return features_.function_of(&coefficients(0, field)); });
}

template <Real T>
Eigen::MatrixXd GridOperator<T>::transposed_times(const Eigen::MatrixXd& values) const {
  const Nufft<T> nufft = features_.nufft(where_, features_.reach(), values.cols());
  typename Nufft<T>::Sums sums{values.cols()};
  nufft.spread(
      x_, [&](Index first, Matrix<T>& own) { own = values.middleRows(first, own.cols()).transpose(); }, sums);
  Matrix<T> products(this->columns(), values.cols());
  for (Index field = 0; field < values.cols(); ++field)
    products.col(field) = features_.products_of(nufft.modes_of(sums, field));
  return products;
}

template <Real T>
Eigen::MatrixXd GridOperator<T>::gram(const Eigen::VectorXd& weights) const {
  const Nufft<T> nufft = features_.nufft(where_, features_.double_reach(), 1);
  typename Nufft<T>::Sums sums{1};
  nufft.spread(
      x_, [&](Index first, Matrix<T>& own) { own = weights.segment(first, own.cols()).transpose(); }, sums);
  Matrix<T> result = fresh_matrix<T>(this->columns(), this->columns());
  features_.write_gram(nufft.modes_of(sums, 0), this->columns(), result);
  return result;
}

#ifdef QMCF_SEPARATE_COMPILATION
template class GridFeatures<double>;
template class GridOperator<double>;
#endif

}  // namespace qmcf::detail
