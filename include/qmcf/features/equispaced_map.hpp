#pragma once

#include <qmcf/features/detail/grid_features.hpp>

// Greengard, Rachh and Barnett, "Equispaced Fourier representations for efficient Gaussian process regression from a
// billion data points".
namespace qmcf {

namespace detail {

/// Any rows as dense doubles. It refers to them if they are that already.
class DenseDoubles {
 public:
  template <Rows X>
  explicit DenseDoubles(const X& x) : rows_(adopt(x)) {}

  [[nodiscard]] const DenseView<double>& dense() const { return *rows_; }

 private:
  template <Rows X>
  decltype(auto) adopt(const X& x) {
    if constexpr (SparseRows<X>) {
      check_entries("qmcf", "a dense copy of x", x.rows(), x.cols());
      return (copy_ = x.template cast<double>());
    } else {
      return (x);
    }
  }

  Eigen::MatrixXd copy_;
  Doubles rows_;
};

}  // namespace detail

/// Fourier features whose frequencies lie on a regular grid, for rows in a box. `equispaced_map` makes one. The
/// features are sqrt(weight) cos(w'(x - lower)) for every frequency w, and then the sines.
///
/// With up to three inputs, the solvers and `predict` do not compute them row by row. They use non-uniform FFTs, which
/// are right to about 1e-13, and in which a row costs 16^inputs operations however many features there are.
///
/// An immutable value, safe to share between threads. Its copies share their frequencies.
class EquispacedMap {
 public:
  using Scalar = double;  ///< The precision of the results.

  /// For the library's own use.
  explicit EquispacedMap(std::shared_ptr<const detail::GridFeatures<>> features) : features_(std::move(features)) {}

  /// The number of columns that x must have.
  [[nodiscard]] Index inputs() const { return own().inputs(); }

  /// The number of columns that `transform` gives.
  [[nodiscard]] Index features() const { return own().features(); }

  [[nodiscard]] const Eigen::VectorXd& lower() const { return own().grid().lower; }  ///< A corner of its box.
  [[nodiscard]] const Eigen::VectorXd& upper() const { return own().grid().upper; }  ///< The opposite one.

  /// One in each row, from the largest weight down.
  [[nodiscard]] const Eigen::MatrixXd& frequencies() const { return own().waves().frequencies(); }

  /// One for each frequency.
  [[nodiscard]] const Eigen::VectorXd& weights() const { return own().grid().weights; }

  /// In the box, no entry of the Gram matrix is off by more than this, beside rounding.
  [[nodiscard]] double error_bound() const { return own().grid().error_bound; }

  /// One row of features per row of x. Throws std::invalid_argument unless x has `inputs()` columns and lies in the
  /// box.
  template <Rows X>
  [[nodiscard]] Eigen::MatrixXd transform(const X& x) const {
    Eigen::MatrixXd z = detail::allocate_features<double>(*this, x);
    transform(x, z);
    return z;
  }

  /// The same, into the caller's storage.
  template <Rows X, Storage<double> Out>
  void transform(const X& x, Out&& out) const {
    detail::check_inputs("transform", *this, x);
    const detail::DenseDoubles rows(x);
    own().check_rows("transform", rows.dense());
    own().waves().transform(
        rows.dense().rowwise() - Vector<typename std::remove_reference_t<Out>::Scalar>(lower()).transpose(), out);
  }

  /// As that of a `FourierMap`. It approximates the kernel's derivative less closely than `error_bound` says.
  template <Rows X>
  [[nodiscard]] Eigen::MatrixXd derivative(const X& x, const std::vector<Index>& orders) const {
    return detail::wave_derivative(*this, x, orders);
  }

  /// For the library's solvers.
  friend const detail::GridFeatures<>& grid_features_of(const EquispacedMap& map) { return map.own(); }

  QMCF_VALUE_SEMANTICS(EquispacedMap)

 private:
  friend const Eigen::MatrixXd& frequencies_of(detail::Seam /*seam*/, const EquispacedMap& map) {
    return map.frequencies();
  }

  [[nodiscard]] const detail::GridFeatures<>& own() const {
    move_mark_.check("EquispacedMap");
    return *features_;
  }

  std::shared_ptr<const detail::GridFeatures<>> features_;
};

namespace detail {

template <class View>
class MapOperator<EquispacedMap, View, double> final
    : private DenseDoubles,
      public GridOperator<std::common_type_t<typename View::Scalar, double>> {
 public:
  MapOperator(std::string_view where, const EquispacedMap& map, const View& x)
      : DenseDoubles((check_inputs(where, map, x), x)),
        MapOperator::GridOperator(where, grid_features_of(map), dense()) {}
};

template <std::same_as<EquispacedMap> Map>
struct FeatureOrder<Map> : InterleavedOrder<Map> {};

template <std::same_as<EquispacedMap> Map>
struct Parts<Map> {
  static void add(Fingerprint& fingerprint, const Map& map) {
    fingerprint.add(map.lower());
    fingerprint.add(map.upper());
    fingerprint.add(map.frequencies());
    fingerprint.add(map.weights());
  }
};

}  // namespace detail

/// Equispaced features of a kernel, for rows between two corners. With few inputs they are far closer than any points'.
///
///     const auto map = qmcf::equispaced_map(qmcf::Matern{1.5, 0.1}, lower, upper, {.tolerance = 1e-3});
///
/// The kernel is `Gaussian`, `Matern`, `Laplacian`, `Cauchy` or another with a `spectral_density`. Sums and scalings of
/// those will do, and so will products of parts on different inputs. Throws std::invalid_argument for any other, for a
/// box that is not finite, and for a tolerance that needs too many features; the message then gives one that would do.
template <detail::HasSpectrum K>
[[nodiscard]] EquispacedMap equispaced_map(const K& kernel, const Eigen::VectorXd& lower, const Eigen::VectorXd& upper,
                                           const EquispacedOptions& options = {}) {
  const std::string_view where = "equispaced_map";
  detail::check_box(where, lower, upper);
  const detail::SpectralTerms terms = spectrum_of(kernel, detail::KernelInputs::all(lower.size()));
  return EquispacedMap(
      detail::share(detail::GridFeatures<>(where, detail::choose_grid(where, terms, lower, upper, options))));
}

}  // namespace qmcf
