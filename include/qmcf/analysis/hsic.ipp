#pragma once

#include <qmcf/analysis/detail/eigenpairs.hpp>
#include <qmcf/analysis/detail/moments.hpp>
#include <qmcf/analysis/detail/shuffles.hpp>
#include <qmcf/analysis/hsic.hpp>

namespace qmcf::detail {

/// Two streams side by side. It refers to both.
template <Real T>
class JoinedStream final : public FeatureOperator<T> {
 public:
  JoinedStream(const FeatureOperator<T>& left, const FeatureOperator<T>& right)
      : FeatureOperator<T>(left.rows(), left.columns() + right.columns()), left_(left), right_(right) {}

  QMCF_KEPT void visit(Index first, Index count, const T* scales, PanelPlace<T> place, PanelDone done) const override {
    this->visit_part(left_, 0, first, count, scales, place, done);
    this->visit_part(right_, left_.columns(), first, count, scales, place, done);
  }

 private:
  const FeatureOperator<T>& left_;
  const FeatureOperator<T>& right_;
};

/// Axes that hold nearly all of a covariance, with the share that they hold so far in place of each value. They need
/// not be exact, as the test is valid for any axes that do not depend on the other side.
template <Real T>
Spectrum<T> main_axes(const DenseView<T>& covariance, Index rows) {
  constexpr Index most = 192;
  constexpr T enough = 0.999;
  Spectrum<T> axes = leading_eigenpairs<T>(covariance, std::min({most, covariance.rows(), rows}), 1);
  axes.values /= covariance.trace();
  Index count = 1;
  for (; count < axes.values.size() && axes.values(count - 1) < enough; ++count)
    axes.values(count) += axes.values(count - 1);
  return {axes.values.head(count), axes.vectors.leftCols(count)};
}

/// How many axes each side keeps: those that hold the most between them, for the products that a row can afford.
template <Real T>
std::array<Index, 2> affordable_axes(const Vector<T>& first, const Vector<T>& second, Index rows) {
  const Index products = std::max<Index>(4096, (Index{1} << 23) / rows);
  std::array<Index, 2> best{1, 1};
  for (Index own = 1; own <= first.size(); ++own) {
    const Index other = std::min(second.size(), products / own);
    if (first(own - 1) * second(other - 1) > first(best[0] - 1) * second(best[1] - 1)) best = {own, other};
  }
  return best;
}

template <Real T>
TestResult test_independence(const Sample& x, const Sample& y, const TestOptions& options) {
  const std::string_view where = "hsic_test";
  const Index rows = x.features.rows();
  const Index m = x.features.columns();
  const Index k = y.features.columns();
  check_test(where, options);
  check_range(where, "the sum of the maps' features", m + k, 2, limits::direct_order);
  const Covariance joint = covariance_of<T>(JoinedStream<T>(x.features, y.features));
  const Matrix<T>& all = joint.matrix;
  const T statistic = all.bottomLeftCorner(k, m).squaredNorm();

  const Vector<T> x_mean = joint.mean.head(m);
  const Vector<T> y_mean = joint.mean.tail(k);
  const T x_variance = all.diagonal().head(m).sum();
  const T y_variance = all.diagonal().tail(k).sum();
  check_resolved(where, x_mean, x_variance);
  check_resolved(where, y_mean, y_variance);
  if (x_variance <= rounding_floor(x_mean.squaredNorm(), x.epsilon) ||
      y_variance <= rounding_floor(y_mean.squaredNorm(), y.epsilon))
    return {statistic, 1};

  const Spectrum<T> x_axes = main_axes<T>(view_of(all.topLeftCorner(m, m)), rows);
  const Spectrum<T> y_axes = main_axes<T>(view_of(all.bottomRightCorner(k, k)), rows);
  const std::array<Index, 2> counts = affordable_axes(x_axes.values, y_axes.values, rows);
  const ShiftedOperator<T, T> x_centred(x.features, x_mean, 1 / std::sqrt(x_variance));
  const ShiftedOperator<T, T> y_centred(y.features, y_mean, 1 / std::sqrt(y_variance));
  const Side<T> first{x_centred, Panels<T>(view_of(x_axes.vectors.leftCols(counts[0])))};
  const Side<T> second{y_centred, Panels<T>(view_of(y_axes.vectors.leftCols(counts[1])))};
  const bool swap = counts[1] > counts[0];
  const Shuffles<T> shuffles(swap ? second : first, swap ? first : second, options.seed);
  return {statistic, p_value_of<T>(options, shuffles.floats(),
                                   [&](Index from, Index count) { return shuffles.statistics(from, count); })};
}

#ifdef QMCF_SEPARATE_COMPILATION
template TestResult test_independence<double>(const Sample&, const Sample&, const TestOptions&);
#endif

}  // namespace qmcf::detail
