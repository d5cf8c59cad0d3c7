#pragma once

#include <complex>
#include <qmcf/core/output.hpp>
#include <qmcf/features/detail/wave_bank.hpp>
#include <qmcf/features/feature_map.hpp>
#include <qmcf/features/forms.hpp>
#include <qmcf/kernels/kernel.hpp>
#include <qmcf/points/detail/request.hpp>

namespace qmcf {

/// Fourier features: their inner products approximate a shift-invariant kernel. An immutable value.
template <Real T = double, FeatureForm F = CosSin>
class FourierMap {
  static constexpr bool phased = std::same_as<F, CosPhase>;

 public:
  using Scalar = T;
  using Form = F;
  using Feature = std::conditional_t<std::same_as<F, Complex>, std::complex<T>, T>;

  /// One frequency per row. Empty weights mean 1 / s each. CosPhase needs phases, and no other form takes them.
  explicit FourierMap(Eigen::MatrixXd frequencies, Eigen::VectorXd weights = {}, Eigen::VectorXd phases = {})
      : frequencies_(std::move(frequencies)), weights_(std::move(weights)), phases_(std::move(phases)) {
    constexpr std::string_view where = "FourierMap";
    const Index count = frequencies_.rows();
    detail::check_range(where, "frequencies.rows()", count, 1, limits::features);
    detail::check_range(where, "frequencies.cols()", inputs(), 1);
    if (weights_.size() == 0) weights_ = detail::equal_weights(count);
    detail::check_equal(where, "weights.size()", weights_.size(), "frequencies.rows()", count);
    detail::check_each_non_negative(where, "weights", weights_);
    detail::check_equal(where, "phases.size()", phases_.size(), "the number that this form needs", phased ? count : 0);
    check_size("weights", weights_.maxCoeff(), 1e12);
    check_size("phases", detail::check_finite(where, "phases", detail::view_of(phases_)), 1);
    check_size("frequencies", detail::check_finite(where, "frequencies", detail::view_of(frequencies_)),
               std::numeric_limits<T>::max() / static_cast<double>(inputs()));
    state_ = {frequencies_, ((phased ? 2 : 1) * weights_).cwiseSqrt(), phases_};
  }

  [[nodiscard]] Index inputs() const { return frequencies_.cols(); }
  [[nodiscard]] Index features() const { return (std::same_as<F, CosSin> ? 2 : 1) * frequencies_.rows(); }
  [[nodiscard]] const Eigen::MatrixXd& frequencies() const { return frequencies_; }
  [[nodiscard]] const Eigen::VectorXd& weights() const { return weights_; }
  [[nodiscard]] const Eigen::VectorXd& phases() const { return phases_; }

  /// One row of features per row of x.
  template <Rows X>
  [[nodiscard]] Matrix<Feature> transform(const X& x) const {
    Matrix<Feature> z = detail::allocate_features<Feature>(*this, x);
    transform(x, z);
    return z;
  }

  /// The same, into the caller's storage, which must not overlap x.
  template <Rows X, Storage<Feature> Out>
  void transform(const X& x, Out&& out) const {
    write(detail::view_of(detail::stored(x)), detail::output_of(out));
  }

  bool operator==(const FourierMap& other) const {
    return features() == other.features() && inputs() == other.inputs() && frequencies_ == other.frequencies_ &&
           weights_ == other.weights_ && phases_ == other.phases_;
  }

 private:
  friend detail::Access;
  using Bank = detail::WaveBank<T, !phased>;

  static void check_size(std::string_view name, double largest, double limit) {
    if (largest > limit)
      detail::refuse("FourierMap", name, " has an entry of size ", largest, "; the limit is ", limit);
  }

  template <class View>
  void write(const View& x, detail::Output<Feature> out) const {
    constexpr std::string_view where = "transform";
    detail::check_inputs(where, *this, x);
    detail::check_output(where, out, x.rows(), features());
    const bool reduce = state_.needs_reduction(where, detail::check_finite(where, "x", x));
    Index done = 0;  // Whole panels of dense rows go straight into contiguous columns, and the rest through `unpack`.
    if constexpr (DenseRows<View> && Real<Feature>) {
      if (out.rowStride() == 1) done = x.rows() - x.rows() % Bank::width;
      const Index panels = std::clamp<Index>(2048 / inputs(), 3, 16);  // That stay in the level-2 cache.
      detail::parallel_blocks(done, panels * Bank::width, [&](Index first, Index count) {
        state_.write_columns(detail::Panels<T>(detail::view_of(x.middleRows(first, count))), reduce, &out(first, 0),
                             out.colStride());
      });
    }
    detail::parallel_blocks(x.rows() - done, Bank::batch, [&](Index offset, Index count) {
      detail::PanelPair<T> panels;
      state_.visit(x, done + offset, count, nullptr, reduce, std::ref(panels),
                   [&](Index p) { unpack(panels(p), p, done + offset, count, out); });
    });
  }

  void unpack(const T* panel, Index p, Index first, Index count, detail::Output<Feature>& out) const {
    constexpr Index width = Bank::width;
    const Index columns = std::min(width, state_.columns() - p * width);
    const Index step = out.rowStride();
    for (Index i = 0; i < columns; i += std::same_as<F, Complex> ? 2 : 1) {
      const Index column = p * width + i;
      const Index sines = std::same_as<F, CosSin> ? column % 2 * frequencies_.rows() : 0;
      const Index target = phased ? column : column / 2 + sines;
      Feature* const to = &out(first, target);
      // Short runs in many columns defeat the processor's own prefetching, so ask for the next panel's now.
      if (step == 1 && target + width < out.cols()) detail::prefetch_for_writing(&out(first, target + width), count);
      for (Index k = 0; k < count; ++k) {
        if constexpr (std::same_as<F, Complex>) {
          to[k * step] = {panel[k * width + i], -panel[k * width + i + 1]};
        } else {
          to[k * step] = panel[k * width + i];
        }
      }
    }
  }

  Eigen::MatrixXd frequencies_;
  Eigen::VectorXd weights_;
  Eigen::VectorXd phases_;
  Bank state_;
};

/// Fourier features for a kernel, with frequencies from the generator's points.
template <Real Scalar = double, FeatureForm Form = CosSin, SpectralKernel K, PointGenerator Generator>
[[nodiscard]] FourierMap<Scalar, Form> fourier_map(const K& kernel, const Generator& generator,
                                                   const MapOptions& options) {
  constexpr std::string_view where = "fourier_map";
  detail::check_map_options(where, options);
  if constexpr (std::same_as<Form, CosSin>) detail::check_even(where, options.features);
  const Index count = std::same_as<Form, CosSin> ? options.features / 2 : options.features;
  detail::check_entries(where, "the frequencies", count, options.inputs);
  const Index coordinates = kernel.coordinates(options.inputs);
  const Index phases = std::same_as<Form, CosPhase> ? 1 : 0;
  const Eigen::MatrixXd points = detail::points_past_origin(where, generator, count, coordinates + phases);

  Eigen::MatrixXd frequencies = kernel.frequencies(Eigen::MatrixXd(points.leftCols(coordinates)));
  detail::check_equal(where, "the number of frequencies from the kernel", frequencies.rows(), "that of points", count);
  detail::check_equal(where, "their dimension", frequencies.cols(), "inputs", options.inputs);
  return FourierMap<Scalar, Form>(std::move(frequencies), {}, points.col(points.cols() - 1).head(phases * count));
}

}  // namespace qmcf
