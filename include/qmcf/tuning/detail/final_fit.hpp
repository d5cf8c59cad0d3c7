#pragma once

#include <qmcf/detail/dense/spectrum.hpp>
#include <qmcf/ridge/model.hpp>
#include <qmcf/tuning/detail/constants.hpp>
#include <qmcf/tuning/detail/output_groups.hpp>

// From the kernels that the search chose to one map and one fit.
namespace qmcf::detail {

/// Calls its argument with all the scaled rows, block by block. Their weights add up to the rows that they are worth.
using RowPass = FunctionRef<void(FunctionRef<void(const WeightedRows&)>)>;

/// A group's fit to all the rows, in the columns of its basis.
template <Real T>
LinearFit fit_group(OutputGroup<T>& group, RowPass pass) {
  RidgeSums<T> sums;
  pass([&](const WeightedRows& block) {
    WeightedRows own{block.x, Matrix<T>(block.rows(), std::ssize(group.outputs)), block.weights};
    for (Index k = 0; const Index j : group.outputs) own.y.col(k++) = block.y.col(j);
    add_rows(sums, group.kernel.basis, own);
  });
  return solve_sums<T>("auto_ridge", std::move(sums), group.kernel.penalty);
}

/// Confines a linear term that has more inputs than free frequencies to the directions of its fitted slopes. The fit
/// already lies there, so it stays the same, unless the outputs too are more than the frequencies.
template <Real T>
void confine_linear_term(OutputGroup<T>& group, RowPass pass) {
  Basis<T>& basis = group.kernel.basis;
  const Index room = group.frequencies - (basis.waves.weights().sum() > 0 ? basis.waves.frequencies().rows() : 0);
  if (basis.slopes.size() <= room) return;
  Matrix<T> slopes = fit_group(group, pass).coefficients.bottomRows(basis.slopes.size());
  for (Index j = 0; j < slopes.cols(); ++j) slopes.col(j).stableNormalize();
  const Spectrum<T> spectrum = spectrum_of<T>(multiply(slopes.transpose(), slopes), true);
  const Index count = std::min<Index>(room, (spectrum.values.array() > 1e-12).count());
  basis.directions = multiply(slopes, spectrum.vectors.rightCols(count));
  for (Index k = 0; k < count; ++k) basis.directions.col(k).normalize();
  if (count == 0) basis.slopes.resize(0);
}

/// All the groups as one Fourier map. A linear column becomes the sine of so low a frequency that it is straight.
template <Real T = double>
class JoinedFeatures {
  static constexpr T widest_angle = 0.01;  // The sine is then straight to 2e-5.
  // The largest weight, over lambda. Past it the rounding error of the cosine would outweigh the penalty.
  static constexpr T heaviest = 1e11;

 public:
  /// `weight` is that of all the rows, and the warps bound the scaled inputs.
  JoinedFeatures(const std::vector<OutputGroup<T>>& groups, const std::vector<Warp>& warps, T weight) {
    Index total = 0;
    for (const OutputGroup<T>& group : groups) total += group.frequencies;
    const Index d = std::ssize(warps);
    const Vector<T> bounds = Vector<T>::NullaryExpr(
        d, [&](Index j) { return warps[static_cast<std::size_t>(j)].values.cwiseAbs().maxCoeff(); });
    frequencies_ = Matrix<T>::Zero(total, d);
    weights_ = Vector<T>::Zero(total);
    for (Index first = 0; const OutputGroup<T>& group : groups) {
      const Basis<T>& basis = group.kernel.basis;
      std::vector<Column>& columns = columns_.emplace_back(static_cast<std::size_t>(basis.waves.features()));
      Index l = first;
      if (basis.waves.weights().sum() > 0) {
        frequencies_.middleRows(l, basis.waves.weights().size()) = basis.waves.frequencies();
        weights_.segment(l, basis.waves.weights().size()) = basis.waves.weights();
        for (Index index = 2 * l; Column & column : columns) column = {index++, 1};
        l += basis.waves.weights().size();
      }
      for (Index k = 0; k < basis.linear_columns(); ++k, ++l) {
        const Vector<T> slopes = basis.slopes.cwiseProduct(
            basis.directions.size() > 0 ? Vector<T>(basis.directions.col(k)) : Vector<T>(Vector<T>::Unit(d, k)));
        const T reach = slopes.cwiseAbs().dot(bounds);
        columns.emplace_back();
        if (reach <= 0) continue;
        const T rate = widest_angle / reach;
        frequencies_.row(l) = rate * slopes;
        weights_(l) = std::min({1 / (rate * rate), heaviest * group.kernel.penalty / weight, heaviest});
        columns.back() = {2 * l + 1, rate * std::sqrt(weights_(l))};
      }
      first += group.frequencies;
    }
  }

  [[nodiscard]] FourierMap<T> map() const { return FourierMap<T>{frequencies_, weights_}; }

  /// The groups' fits as one. No group uses another's columns, or the cosines of its linear term.
  [[nodiscard]] LinearFit join(const std::vector<OutputGroup<T>>& groups, const std::vector<LinearFit>& fits,
                               const Vector<T>& noise) const {
    const Index outputs = noise.size();
    constexpr T unused_pivot = 1e100;  // Such a column adds nothing to a variance.
    const Index size = 2 * weights_.size();
    LinearFit whole{Matrix<T>::Zero(size, outputs), Vector<T>(outputs)};
    Triangle<T> factor(size);
    for (Index i = 0; i < size; ++i) factor(i, i) = unused_pivot;
    Vector<T> means = Vector<T>::Zero(size);
    std::vector<ColumnRange> ranges(static_cast<std::size_t>(outputs));
    Index first = 0;
    for (std::size_t g = 0; g < groups.size(); ++g) {
      const std::vector<Column>& columns = columns_[g];
      const Posterior& posterior = *fits[g].posterior;
      for (Index i = 0; i < std::ssize(columns); ++i) {
        const auto [index, scale] = columns[static_cast<std::size_t>(i)];
        if (scale == 0) continue;
        means(index) = scale * posterior.feature_means(i);
        for (Index k = 0; k <= i; ++k) {
          const Column& other = columns[static_cast<std::size_t>(k)];
          if (other.scale != 0) factor(index, other.index) = scale * posterior.factor.lower()(i, k);
        }
        for (Index k = 0; const Index j : groups[g].outputs)
          whole.coefficients(index, j) = fits[g].coefficients(i, k++) / scale;
      }
      for (Index k = 0; const Index j : groups[g].outputs) {
        whole.intercept(j) = fits[g].intercept(k++);
        ranges[static_cast<std::size_t>(j)] = {first, 2 * groups[g].frequencies};
      }
      first += 2 * groups[g].frequencies;
    }
    if (groups.size() == 1) ranges.clear();
    whole.posterior = to_shared(Posterior{Cholesky<T>(std::move(factor)), std::move(means), noise,
                                          fits[0].posterior->intercept_share, std::move(ranges)});
    return whole;
  }

 private:
  /// A column of a group's basis, times `scale`, is the map's real column `index`. With a scale of 0 it is always zero.
  struct Column {
    Index index = 0;
    T scale = 0;
  };

  Matrix<T> frequencies_;
  Vector<T> weights_;
  std::vector<std::vector<Column>> columns_;
};

}  // namespace qmcf::detail
