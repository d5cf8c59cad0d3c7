#pragma once

#include <qmcf/ensemble/detail/grids/grid.hpp>
#include <qmcf/resampling/detail/weighted_rows.hpp>
#include <qmcf/tuning/input_scaling.hpp>

namespace qmcf::detail {

/// Up to this number of distinct values, each has a knot. With more, a warp has two to four times this number of knots.
inline constexpr Index few_levels = 256;

/// Takes values to [0, 1] by the mean of their rank among the rows and that among the distinct values. The first puts
/// the cuts where the rows are, and the second leaves room for rare values beside a common one.
template <Real T>
Warp rank_warp(Vector<T> values) {
  if (values.size() == 0) values.setZero(1);
  std::sort(values.data(), values.data() + values.size());
  std::vector<std::pair<T, T>> levels;  // Each value, and its middle place.
  for (Index i = 0, end = 0; i < values.size(); i = end) {
    end = std::upper_bound(values.data() + i, values.data() + values.size(), values(i)) - values.data();
    levels.emplace_back(values(i), static_cast<T>(i + end) / static_cast<T>(2 * values.size()));
  }
  const auto rank = [&](std::size_t k) {
    return levels[k].second - levels[0].second + static_cast<T>(k) / static_cast<T>(levels.size());
  };
  std::vector<std::size_t> kept{0};
  for (std::size_t k = 1; k < levels.size(); ++k) {
    if (k + 1 == levels.size() || (rank(k + 1) - rank(kept.back())) * few_levels > 1) kept.push_back(k);
  }
  Warp warp{Vector<T>(std::ssize(kept)), Vector<T>(std::ssize(kept))};
  for (Index i = 0; const std::size_t k : kept) {
    warp.knots(i) = levels[k].first;
    warp.values(i++) = k > 0 ? rank(k) / rank(kept.back()) : 0;
  }
  return warp;
}

template <Real T>
std::vector<Warp> ranking_of(const Matrix<T>& x) {
  std::vector<Warp> warps(static_cast<std::size_t>(x.cols()));
  for_each_column(x, [&](Index j) { warps[static_cast<std::size_t>(j)] = rank_warp<T>(x.col(j)); });
  return warps;
}

/// Fills a column of ranks from as many values.
inline void write_ranks(const Warp& warp, const double* values, Eigen::Ref<Ranks> ranks, Index column) {
  std::array<double, 64> shares;
  for (Index first = 0; first < ranks.rows(); first += std::ssize(shares)) {
    const Index count = std::min(std::ssize(shares), ranks.rows() - first);
    std::transform(values + first, values + first + count, shares.data(),
                   [&](double value) { return is_finite(value) ? value : warp.knots(0); });
    apply_warp(warp, shares.data(), 1, count, shares.data(), 1);
    for (Index i = 0; i < count; ++i)
      ranks(first + i, column) = static_cast<Code>(top_rank * std::clamp(shares.data()[i], 0.0, 1.0));
  }
}

/// The ranks of some rows, and after them a column for those of a prediction.
template <Real T>
Ranks ranks_of(const std::vector<Warp>& ranking, const Matrix<T>& x) {
  Ranks ranks = Ranks::Zero(x.rows(), x.cols() + 1);
  for_each_column(
      x, [&](Index j) { write_ranks(ranking[static_cast<std::size_t>(j)], x.data() + j * x.rows(), ranks, j); });
  return ranks;
}

}  // namespace qmcf::detail
