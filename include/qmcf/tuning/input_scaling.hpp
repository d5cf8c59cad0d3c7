#pragma once

#include <algorithm>
#include <qmcf/core/input.hpp>
#include <vector>

namespace qmcf {

/// A piecewise linear function of one input, constant beyond its first and last knot.
struct Warp {
  Eigen::VectorXd knots;  ///< Strictly rising.
  Eigen::VectorXd values;
};

namespace detail {

/// The segment that holds x, plus how far along it x lies.
inline double position_of(const Warp& warp, double x) {
  const Eigen::VectorXd& knots = warp.knots;
  const Index last = knots.size() - 1;
  if (x <= knots(0)) return 0;
  if (x >= knots(last)) return static_cast<double>(last);
  const Index k = std::upper_bound(knots.data(), knots.data() + last, x) - knots.data() - 1;
  return static_cast<double>(k) + (x - knots(k)) / (knots(k + 1) - knots(k));
}

inline double value_at(const Warp& warp, double position) {
  const Eigen::VectorXd& values = warp.values;
  const auto k = static_cast<Index>(position);
  if (k + 1 == values.size()) return values(k);
  return values(k) + (position - static_cast<double>(k)) * (values(k + 1) - values(k));
}

/// Fills `out` from checked rows, from `first` on.
template <class View, class Out>
void apply_warps(const std::vector<Warp>& warps, const View& x, Index first, Out&& out) {
  for (Index j = 0; const Warp& warp : warps) {
    for (Index i = 0; i < out.rows(); ++i) out(i, j) = value_at(warp, position_of(warp, x(first + i, j)));
    ++j;
  }
}

}  // namespace detail

/// One warp per input: it clamps, rescales and reshapes raw inputs. An immutable value.
class InputScaling {
 public:
  explicit InputScaling(std::vector<Warp> warps) : warps_(std::move(warps)) {
    constexpr std::string_view where = "InputScaling";
    for (const Warp& warp : warps_) {
      detail::check_range(where, "knots.size()", warp.knots.size(), 1);
      detail::check_equal(where, "values.size()", warp.values.size(), "knots.size()", warp.knots.size());
      for (Index k = 0; k < warp.knots.size(); ++k) {
        if (!detail::is_finite(2 * warp.knots(k)) || !detail::is_finite(2 * warp.values(k)))
          detail::refuse(where, "knot ", k, " is not finite");
        if (k > 0) detail::check_positive(where, "the step between knots", warp.knots(k) - warp.knots(k - 1));
      }
    }
  }

  [[nodiscard]] Index inputs() const { return std::ssize(warps_); }
  [[nodiscard]] const std::vector<Warp>& warps() const { return warps_; }

  template <DenseRows X>
  [[nodiscard]] Eigen::MatrixXd transform(const X& x) const {
    detail::check_equal("transform", "x.cols()", x.cols(), "the scaling's inputs", inputs());
    const auto& rows = detail::stored(x);
    detail::check_finite("transform", "x", detail::view_of(rows));
    Eigen::MatrixXd scaled(x.rows(), x.cols());
    detail::parallel_blocks(x.rows(), 1024, [&](Index first, Index count) {
      detail::apply_warps(warps_, detail::view_of(rows), first, scaled.middleRows(first, count));
    });
    return scaled;
  }

 private:
  std::vector<Warp> warps_;
};

}  // namespace qmcf
