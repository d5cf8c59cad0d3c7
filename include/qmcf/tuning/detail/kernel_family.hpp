#pragma once

#include <numeric>
#include <qmcf/kernels/shift_invariant.hpp>
#include <qmcf/points/detail/request.hpp>
#include <qmcf/points/sobol.hpp>
#include <qmcf/tuning/detail/constants.hpp>
#include <qmcf/tuning/detail/evidence_gradient.hpp>
#include <qmcf/tuning/detail/periodogram.hpp>
#include <qmcf/tuning/detail/warp_family.hpp>

namespace qmcf::detail {

/// The groups of parameters of a learned kernel. All start at zero.
enum class ParameterGroup {
  noise,      ///< The log of the penalty: lambda times the total weight, which stays the same as rows are added.
  linear,     ///< The log of a factor on the linear term.
  periodic,   ///< The log of the weight of the periodic components.
  bandwidth,  ///< The log of a factor on all the inputs.
  spectrum,   ///< How widely the lengths of the frequencies spread, and how their weights fall with length.
  scales,     ///< The log of a factor on each input.
  bends,      ///< Of each input's warp.
  kinks,      ///< Of each segment of each warp.
  mixing,     ///< A - I, for the matrix A that multiplies the frequencies.
  moves,      ///< Of each frequency.
};
inline constexpr std::size_t group_count = search::group_table.size();

/// Kernels as functions of one vector of parameters: warped inputs, and the frequencies (stretched W0 + moves) A, where
/// W0 is normal and comes from Sobol' points. Fewer features use the first of the same frequencies. Beside them stand a
/// linear term in the warped inputs, and any periodic components, whose inputs are not bent. Each variant has a W0 of
/// its own, from the next of the same points.
template <Real T = double>
class KernelFamily {
 public:
  KernelFamily(std::vector<WarpFamily<T>> warps, Index frequencies, std::uint64_t seed,
               std::vector<PeriodicComponent> periodic = {}, Index variants = 1, bool smooth = true)
      : warps_(std::move(warps)), periodic_(std::move(periodic)), frequencies_(frequencies), smooth_(smooth) {
    for (const PeriodicComponent& component : periodic_) warps_[static_cast<std::size_t>(component.input)].straighten();
    const Index d = inputs();
    Matrix<T> points = Sobol{.seed = seed}.points(variants * frequencies, d + 1);
    fold_onto_upper_half(points, 1);
    points = NormalQuantile{}.transform(std::move(points));
    radial_ = points.col(0);
    base_ = points.rightCols(d);
    Index segments = 0;
    for (const WarpFamily<T>& warp : warps_) segments += warp.segments();
    const std::array<Index, group_count> sizes{1, 1, 1, 1, 2, d, d, segments, d * d, frequencies * d};
    std::partial_sum(sizes.begin(), sizes.end(), starts_.begin() + 1);
  }

  [[nodiscard]] Index inputs() const { return std::ssize(warps_); }
  [[nodiscard]] Index periodic_frequencies() const { return 2 * std::ssize(periodic_); }
  [[nodiscard]] Index size() const { return starts_.back(); }

  template <class V>
  auto part(V& parameters, ParameterGroup group) const {
    const auto g = static_cast<std::size_t>(group);
    return parameters.segment(starts_[g], starts_[g + 1] - starts_[g]);
  }

  [[nodiscard]] std::vector<Warp> warps(const Vector<T>& p) const {
    std::vector<Warp> result;
    Index first = 0;
    for (const WarpFamily<T>& family : warps_) {
      const Index j = std::ssize(result);
      result.push_back(family.warp(part(p, ParameterGroup::bandwidth)(0) + part(p, ParameterGroup::scales)(j),
                                   part(p, ParameterGroup::bends)(j),
                                   part(p, ParameterGroup::kinks).segment(first, family.segments())));
      first += family.segments();
    }
    return result;
  }

  /// The warps with their margins. All are `straight` without a kernel, as is the input of a periodic component.
  [[nodiscard]] InputScaling scaling(const Vector<T>& p, bool straight) const {
    std::vector<Warp> all = warps(p);
    for (std::size_t j = 0; j < all.size(); ++j) all[j] = with_margins(all[j], straight || warps_[j].rigid());
    return InputScaling(std::move(all), smooth_);
  }

  /// Replaces raw inputs by their positions among the knots, which no parameter changes.
  void locate(Matrix<T>& x) const {
    const std::vector<Warp> all = warps(Vector<T>::Zero(size()));
    for_each_column(x, [&](Index j) {
      for (T& value : x.col(j)) value = position_of(all[static_cast<std::size_t>(j)], value);
    });
  }

  [[nodiscard]] WeightedRows warped(const Vector<T>& p, const WeightedRows& located) const {
    const std::vector<Warp> all = warps(p);
    WeightedRows rows{Matrix<T>(located.rows(), inputs()), located.y, located.weights};
    for_each_column(rows.x, [&](Index j) {
      const Warp& warp = all[static_cast<std::size_t>(j)];
      for (Index i = 0; i < rows.rows(); ++i) rows.x(i, j) = value_at(warp, located.x(i, j), smooth_);
    });
    return rows;
  }

  /// With the first `count` frequencies of a variant, and then the periodic components. Without any, it has one of
  /// weight zero.
  [[nodiscard]] Basis<T> basis(const Vector<T>& p, Index count, bool linear, Index variant = 0) const {
    const Run run{variant * frequencies_, count};
    Matrix<T> frequencies = Matrix<T>::Zero(std::max<Index>(count + periodic_frequencies(), 1), inputs());
    Vector<T> weights = Vector<T>::Zero(frequencies.rows());
    if (count > 0) {
      frequencies.topRows(count) = mixes(p) ? multiply(unmixed(p, run), mixing(p)) : unmixed(p, run);
      weights.head(count) = (-part(p, ParameterGroup::spectrum)(1) * radii(run)).array().exp();
      weights /= weights.sum();
    }
    for (Index l = count; const PeriodicComponent& component : periodic_) {
      const T slope =
          warps_[static_cast<std::size_t>(component.input)].slope() *
          std::exp(part(p, ParameterGroup::bandwidth)(0) + part(p, ParameterGroup::scales)(component.input));
      for (const T side : {-search::sideband_drift, search::sideband_drift}) {
        frequencies(l, component.input) = (component.frequency + side / component.span) / slope;
        weights(l++) = std::exp(part(p, ParameterGroup::periodic)(0)) / static_cast<T>(periodic_frequencies());
      }
    }
    const T slope = std::exp(part(p, ParameterGroup::linear)(0) - part(p, ParameterGroup::bandwidth)(0)) /
                    std::sqrt(static_cast<T>(inputs()));
    return {FourierMap<T>{std::move(frequencies), std::move(weights)},
            Vector<T>::Constant(linear ? inputs() : 0, slope)};
  }

  /// The chain rule, from the basis and the warped inputs to the parameters. It leaves out the noise, and unless
  /// asked the mixing matrix, which costs the most with many inputs.
  [[nodiscard]] Vector<T> gradient(const Vector<T>& p, const FourierMap<T>& at, const Matrix<T>& positions,
                                   const EvidenceGradient<T>& outer, bool in_mixing, Index variant = 0) const {
    const Index count = outer.frequencies.rows() - periodic_frequencies();
    const Run run{variant * frequencies_, count};
    const Matrix<T> in_frequencies = outer.frequencies.topRows(count);
    Vector<T> g = Vector<T>::Zero(size());
    part(g, ParameterGroup::linear)(0) = outer.log_slopes;
    part(g, ParameterGroup::periodic)(0) = outer.log_weights.tail(periodic_frequencies()).sum();
    if (in_mixing) part(g, ParameterGroup::mixing) = multiply(unmixed(p, run).transpose(), in_frequencies).reshaped();
    const Matrix<T> in_unmixed = mixes(p) ? multiply(in_frequencies, mixing(p).transpose()) : in_frequencies;
    Eigen::Map<Matrix<T>>(part(g, ParameterGroup::moves).data(), frequencies_, inputs()).topRows(count) = in_unmixed;
    part(g, ParameterGroup::spectrum)(0) = in_unmixed.cwiseProduct(stretched(p, run)).rowwise().sum().dot(radii(run));
    part(g, ParameterGroup::spectrum)(1) =
        (outer.log_weights.head(count).sum() * at.weights().head(count) - outer.log_weights.head(count))
            .dot(radii(run));

    const std::vector<Warp> all = warps(p);
    std::vector<Vector<T>> slopes(all.size());
    for_each_column(positions, [&](Index j) {
      const auto own = static_cast<std::size_t>(j);
      slopes[own] =
          WarpFamily<T>::log_slope_gradient(all[own], positions.rows(), &positions(0, j), &outer.inputs(0, j), smooth_);
    });
    Index first = 0;
    for (Index j = 0; const Vector<T>& in_slopes : slopes) {
      if (const WarpFamily<T>& family = warps_[static_cast<std::size_t>(j)]; !family.rigid()) {
        part(g, ParameterGroup::kinks).segment(first, in_slopes.size()) = in_slopes;
        part(g, ParameterGroup::bends)(j) = in_slopes.dot(family.bends());
      }
      // A periodic component's frequency undoes the scale of its input.
      part(g, ParameterGroup::scales)(j) = in_slopes.sum();
      for (Index l = count; l < outer.frequencies.rows(); ++l)
        part(g, ParameterGroup::scales)(j) -= outer.frequencies(l, j) * at.frequencies()(l, j);
      ++j;
      first += in_slopes.size();
    }
    part(g, ParameterGroup::bandwidth)(0) = part(g, ParameterGroup::scales).sum() - outer.log_slopes;
    return g;
  }

 private:
  /// Some rows of W0.
  struct Run {
    Index first;
    Index count;
  };

  [[nodiscard]] auto radii(Run run) const { return radial_.segment(run.first, run.count); }

  [[nodiscard]] Matrix<T> stretched(const Vector<T>& p, Run run) const {
    return (part(p, ParameterGroup::spectrum)(0) * radii(run)).array().exp().matrix().asDiagonal() *
           base_.middleRows(run.first, run.count);
  }

  [[nodiscard]] Matrix<T> unmixed(const Vector<T>& p, Run run) const {
    return stretched(p, run) +
           Eigen::Map<const Matrix<T>>(part(p, ParameterGroup::moves).data(), frequencies_, inputs())
               .topRows(run.count);
  }

  [[nodiscard]] bool mixes(const Vector<T>& p) const { return !part(p, ParameterGroup::mixing).isZero(0); }

  [[nodiscard]] Matrix<T> mixing(const Vector<T>& p) const {
    return Matrix<T>::Identity(inputs(), inputs()) +
           Eigen::Map<const Matrix<T>>(part(p, ParameterGroup::mixing).data(), inputs(), inputs());
  }

  std::vector<WarpFamily<T>> warps_;
  std::vector<PeriodicComponent> periodic_;
  Index frequencies_;  // Of one variant.
  bool smooth_;
  Vector<T> radial_;  // One normal number per frequency, for its length.
  Matrix<T> base_;
  std::array<Index, group_count + 1> starts_{};
};

}  // namespace qmcf::detail
