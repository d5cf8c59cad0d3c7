#pragma once

#include <qmcf/ensemble/detail/conformal/point_masses.hpp>
#include <qmcf/ensemble/detail/conformal/residual_quantiles.hpp>
#include <qmcf/ensemble/detail/grids/flat_tables.hpp>
#include <qmcf/ensemble/detail/grids/ranks.hpp>
#include <variant>

namespace qmcf::detail {

/// Normalised conformal prediction for one output. Tables give the log of the errors' local size, and the residuals of
/// held-out rows, each over that size, give the factor on it for any quantile.
template <Real T = double, Real Single = float>
struct ConformalIntervals {
  static constexpr T table_weight = 1.0 / 4096;

  Warp prediction_ranking;
  FlatTables<Single> tables{};
  std::variant<StratifiedResiduals<T>, SymmetricResiduals<T>> residuals{};
  PointMasses<T> masses{};

  static T size_of(T log_size) {
    constexpr T farthest = 20;
    return std::exp(std::clamp(log_size, -farthest, farthest));
  }

  /// Writes a column of sizes. It overwrites the last column of the rows' ranks.
  void write_sizes(Eigen::Ref<Ranks> ranks, const T* prediction, Output<T> sizes, Workspace workspace) const {
    write_ranks(prediction_ranking, prediction, ranks, ranks.cols() - 1);
    sizes.setZero();
    tables.add_to(ranks, table_weight, sizes, workspace);
    for (Index i = 0; i < sizes.rows(); ++i) sizes(i, 0) = size_of(sizes(i, 0));
  }

  /// A quantile of one row's error.
  [[nodiscard]] T quantile(T size, T prediction, T signed_level) const {
    return size *
           std::visit([&](const auto& own) -> T { return own.quantile(size, prediction, signed_level); }, residuals);
  }
};

}  // namespace qmcf::detail
