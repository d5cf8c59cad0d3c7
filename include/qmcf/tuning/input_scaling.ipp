#pragma once

#include <algorithm>
#include <qmcf/tuning/input_scaling.hpp>

namespace qmcf {

namespace detail {

/// A program built with -ffast-math reads a subnormal step between knots as zero.
inline double over_step(double rise, double step) { return step > 0 ? rise / step : 0; }

/// An integer that orders as the numbers do, subnormal ones too.
inline std::int64_t order_of(double value) {
  const auto size = static_cast<std::int64_t>(magnitude_bits(value));
  return std::bit_cast<std::int64_t>(value) < 0 ? -size : size;
}

QMCF_INLINE double position_of(const Warp& warp, double x) {
  const Eigen::VectorXd& knots = warp.knots;
  const Index last = knots.size() - 1;
  if (x <= knots(0)) return 0;
  if (x >= knots(last)) return static_cast<double>(last);
  Index k = 0;  // Unlike std::upper_bound this has no branch on x, which a processor could not predict.
  for (Index length = last; length > 1; length -= length / 2) k += knots(k + length / 2) <= x ? length / 2 : 0;
  return static_cast<double>(k) + over_step(x - knots(k), knots(k + 1) - knots(k));
}

QMCF_INLINE double value_at(const Warp& warp, double position) {
  const Eigen::VectorXd& values = warp.values;
  const auto k = static_cast<Index>(position);
  if (k + 1 == values.size()) return values(k);
  return values(k) + (position - static_cast<double>(k)) * (values(k + 1) - values(k));
}

QMCF_INLINE double slope_at(const Warp& warp, double x) {
  const double* const knots = warp.knots.data();
  const auto before = [&](const double* knot) {
    const Index k = knot - knots;
    return k > 0 && k < warp.knots.size() ? over_step(warp.values(k) - warp.values(k - 1), knots[k] - knots[k - 1]) : 0;
  };
  const auto [left, right] = std::equal_range(knots, knots + warp.knots.size(), x);
  return (before(left) + before(right)) / 2;
}

template <Real U>
void apply_warps(const std::vector<Warp>& warps, const DenseView<U>& x, Index first, Output<double> out) {
  for (Index j = 0; const Warp& warp : warps) {
    for (Index i = 0; i < out.rows(); ++i) out(i, j) = value_at(warp, position_of(warp, x(first + i, j)));
    ++j;
  }
}

template <Real U>
Eigen::MatrixXd warp_rows(const std::vector<Warp>& warps, const DenseView<U>& x) {
  check_equal("transform", "x.cols()", x.cols(), "the scaling's inputs", std::ssize(warps));
  check_finite("transform", "x", x);
  Eigen::MatrixXd scaled(x.rows(), x.cols());
  parallel_blocks(x.rows(), 1024, [&](Index first, Index count) {
    apply_warps(warps, x, first, {scaled.data() + first, count, x.cols(), AnyStride{x.rows(), 1}});
  });
  return scaled;
}

#ifdef QMCF_SEPARATE_COMPILATION
template void apply_warps(const std::vector<Warp>&, const DenseView<float>&, Index, Output<double>);
template Eigen::MatrixXd warp_rows(const std::vector<Warp>&, const DenseView<float>&);
template void apply_warps(const std::vector<Warp>&, const DenseView<double>&, Index, Output<double>);
template Eigen::MatrixXd warp_rows(const std::vector<Warp>&, const DenseView<double>&);
#endif

}  // namespace detail

QMCF_INLINE InputScaling::InputScaling(std::vector<Warp> warps) : warps_(std::move(warps)) {
  const std::string_view where = "InputScaling";
  for (const Warp& warp : warps_) {
    detail::check_range(where, "knots.size()", warp.knots.size(), 1);
    detail::check_equal(where, "values.size()", warp.values.size(), "knots.size()", warp.knots.size());
    for (Index k = 0; k < warp.knots.size(); ++k) {
      if (!detail::is_finite(2 * warp.knots(k)) || !detail::is_finite(2 * warp.values(k)))
        detail::refuse(where, "knot ", k, " is not finite");
      if (k > 0 && detail::order_of(warp.knots(k)) <= detail::order_of(warp.knots(k - 1)))
        detail::refuse(where, "the step between knots is ", warp.knots(k) - warp.knots(k - 1), "; it must be positive");
    }
  }
}

}  // namespace qmcf
