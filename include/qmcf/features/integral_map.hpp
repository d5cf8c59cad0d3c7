#pragma once

#include <qmcf/core/output.hpp>
#include <qmcf/features/feature_map.hpp>
#include <qmcf/kernels/integral.hpp>
#include <qmcf/points/detail/request.hpp>

// The features for kernels that are integrals over the unit cube, from Huang, Sun and Huang, "Quasi-Monte Carlo
// Features for Kernel Approximation" (ICML 2024).
namespace qmcf {

/// Features of a kernel that is an integral over the unit cube: feature l is psi(x, point l) / sqrt(features).
/// Inputs lie in [0, 1], and `T` is the precision of the result. `integral_map` makes one:
///
///     const auto map = qmcf::integral_map(qmcf::MinKernel{}, qmcf::Sobol{}, {.inputs = 2, .features = 256});
///
/// An immutable value, safe to share between threads.
template <IntegralKernel K, Real T = double>
class IntegralMap {
 public:
  using Scalar = T;  ///< The precision of the results.

  /// One point of the unit cube per row. Throws std::invalid_argument if one lies outside it.
  IntegralMap(K kernel, Eigen::MatrixXd points) : kernel_(std::move(kernel)), points_(std::move(points)) {
    detail::check_map_options("IntegralMap", {inputs(), features()});
    if constexpr (detail::Factorised<K>) kernel_.check_inputs(inputs());
    detail::check_unit_cube("IntegralMap", "points", detail::view_of(points_));
  }

  /// The number of columns that x must have.
  [[nodiscard]] Index inputs() const { return points_.cols(); }

  /// The number of columns that `transform` gives.
  [[nodiscard]] Index features() const { return points_.rows(); }

  /// The kernel that it was given.
  [[nodiscard]] const K& kernel() const { return kernel_; }

  /// A row for each feature.
  [[nodiscard]] const Eigen::MatrixXd& points() const { return points_; }

  /// One row of features per row of x. Each feature costs one value of psi. Throws std::invalid_argument unless x has
  /// `inputs()` columns, its entries lie in [0, 1], and psi is finite.
  template <Rows X>
  [[nodiscard]] Matrix<T> transform(const X& x) const {
    Matrix<T> z = detail::allocate_features<T>(*this, x);
    transform(x, z);
    return z;
  }

  /// The same, into the caller's storage, which must not overlap x.
  template <Rows X, Storage<T> Out>
  void transform(const X& x, Out&& out) const {
    const std::string_view where = "transform";
    detail::check_inputs(where, *this, x);
    detail::Output<T> z = detail::output_of(out);
    detail::check_output(where, z, x.rows(), features());
    const auto& rows = detail::stored(x);
    const auto view = detail::view_of(rows);
    detail::check_unit_cube(where, "x", view);
    detail::parallel_blocks(x.rows(), 256, [&](Index first, Index count) {
      write(Eigen::MatrixXd(view.middleRows(first, count).template cast<double>()), z, first);
    });
  }

  /// Kernels cannot be compared in general, so they are compared by what they do at a few of the points.
  bool operator==(const IntegralMap& other) const {
    if (features() != other.features() || inputs() != other.inputs() || points_ != other.points_) return false;
    const Eigen::MatrixXd probes = points_.topRows(std::min<Index>(features(), 8));
    return transform(probes) == other.transform(probes);
  }

  QMCF_VALUE_SEMANTICS(IntegralMap)

 private:
  void write(const Eigen::MatrixXd& x, detail::Output<T>& z, Index first) const {
    const Eigen::MatrixXd samples = detail::Factorised<K> ? Eigen::MatrixXd() : x.transpose();
    Eigen::VectorXd column(x.rows());
    for (Index l = 0; l < features(); ++l) {
      column.setConstant(1 / std::sqrt(static_cast<double>(features())));
      if constexpr (detail::Factorised<K>) {
        for (Index j = 0; j < inputs(); ++j) {
          const double t = points_(l, j);
          for (Index i = 0; i < x.rows(); ++i) column(i) *= kernel_.psi_factor(j, x(i, j), t);
        }
      } else {
        const Eigen::VectorXd t = points_.row(l);
        for (Index i = 0; i < x.rows(); ++i) column(i) *= kernel_.psi(samples.col(i), t);
      }
      for (Index i = 0; i < x.rows(); ++i) {
        z(first + i, l) = static_cast<T>(column(i));
        if (!detail::is_finite(z(first + i, l)))
          detail::refuse("transform", "psi gave ", column(i), " at point ", l, "; it must be finite");
      }
    }
  }

  K kernel_;
  Eigen::MatrixXd points_;
};

namespace detail {

template <IntegralKernel K, Real T>
inline constexpr bool takes_unit_cube<IntegralMap<K, T>> = true;

}  // namespace detail

/// Features for a kernel that is an integral over the unit cube, with the generator's points as its nodes.
///
/// The map takes `options.inputs` columns to `options.features`, and making it costs only the points. Throws
/// std::invalid_argument if a size is below 1 or past the limits of qmcf or the generator.
template <Real Scalar = double, IntegralKernel K, PointGenerator Generator>
[[nodiscard]] IntegralMap<K, Scalar> integral_map(const K& kernel, const Generator& generator,
                                                  const MapOptions& options) {
  detail::check_map_options("integral_map", options);
  return {kernel, detail::points_past_origin("integral_map", generator, options.features, options.inputs)};
}

}  // namespace qmcf
