#pragma once

#include <qmcf/ensemble/detail/grids/ranked_rows.hpp>
#include <qmcf/ensemble/detail/progress_tracker.hpp>
#include <qmcf/ensemble/detail/rough_kernel/constants.hpp>
#include <qmcf/ensemble/detail/rough_kernel/model.hpp>
#include <qmcf/features/nystrom_map.hpp>
#include <qmcf/kernels/matern.hpp>
#include <qmcf/resampling/detail/index_lists.hpp>
#include <qmcf/ridge/fit_ridge.hpp>

namespace qmcf::detail {

/// At most `count` of the numbers from `first` up to `end`, evenly spread, as related rows are sorted by their folds.
inline std::vector<Index> evenly_spread(Index first, Index end, Index count) {
  std::vector<Index> rows = range_of(0, std::min(count, end - first));
  for (const Index size = std::ssize(rows); Index & row : rows) row = first + row * (end - first) / size;
  return rows;
}

/// Some rows of a least-squares problem.
template <Real T>
struct KernelRows {
  Ranks ranks;  ///< The kernel's own columns.
  Matrix<T> y;  ///< Rows x scores, centred.
  Vector<T> weights;

  /// `targets` are scores x rows.
  KernelRows(const RoughKernel<T>& kernel, const RankedRows<T>& data, const Matrix<T>& targets,
             const std::vector<Index>& rows)
      : ranks(kernel.own_columns(data.ranks, rows)),
        y(select_rows(Matrix<T>(targets.transpose()), rows)),
        weights(select_rows(data.weights, rows)) {}
};

/// The coefficients inv(K + noise / weights) y, given the `pair_sums` of the rows.
template <Real T>
Matrix<T> exact_coefficients(const RoughKernel<T>& kernel, const Triangle<T>& sums, const KernelRows<T>& rows,
                             T noise) {
  const auto system = [&] {
    Triangle<T> matrix(sums.size());
    parallel_blocks(sums.flat().size(), 1 << 16, [&](Index first, Index count) {
      kernel.write_values(sums.flat().data() + first, count, matrix.flat().data() + first);
    });
    for (Index i = 0; i < matrix.size(); ++i) matrix(i, i) += noise / rows.weights(i);
    return matrix;
  };
  return factor_with_least_shift<T>("fit_ensemble", system, rough_kernel::min_noise / 8).solve(rows.y);
}

template <Real T>
RoughKernelModel<T> fit_exactly(const RoughKernel<T>& kernel, const KernelRows<T>& rows, T noise, Link<T> link = {}) {
  return {kernel, rows.ranks, exact_coefficients(kernel, kernel.pair_sums(kernel.points(rows.ranks)), rows, noise),
          std::move(link)};
}

/// The same with Nystrom's features. The landmarks are a uniform sample, which predicts better than a pivoted one.
template <Real T>
RoughKernelModel<T> fit_on_landmarks(const RoughKernel<T>& kernel, const KernelRows<T>& rows, T noise, Index landmarks,
                                     ProgressTracker& progress, Link<T> link = {}) {
  const std::string_view where = "fit_ensemble";
  const Eigen::MatrixXd x = kernel.points(rows.ranks).transpose().template cast<double>();
  const Eigen::MatrixXd y = rows.y.template cast<double>();
  const Eigen::VectorXd weights = rows.weights.template cast<double>();
  const RidgeOptions options{.lambda = noise / weights.sum(), .intercept = false, .progress = progress.as_callback()};
  const auto fit = [&]<class K>(const K& exact) -> RoughKernelModel<T> {
    const NystromMap<K> map(exact, select_rows(x, evenly_spread(0, x.rows(), landmarks)));
    const MapOperator features(where, map, view_of(x));
    const Eigen::MatrixXd coefficients =
        raw_coefficients(*features.raw(RawUse::scores), fit_ridge(map, x, y, weights, options).coefficients());
    const Ranks centres = Ranks::NullaryExpr(map.features(), x.cols(), [&](Index i, Index j) {
      return static_cast<Code>(std::lround(map.landmarks()(i, j) / kernel.scales(j)));
    });
    return {kernel, centres, coefficients.cast<T>(), std::move(link)};
  };
  if (kernel.distance == Distance::squared) return fit(Gaussian{std::sqrt(kernel.length / 2.0)});
  return kernel.distance == Distance::manhattan ? fit(Laplacian{kernel.length}) : fit(Matern{0.5, kernel.length});
}

}  // namespace qmcf::detail
