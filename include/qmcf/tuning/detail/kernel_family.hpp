#pragma once

#include <numeric>
#include <qmcf/kernels/shift_invariant.hpp>
#include <qmcf/points/detail/request.hpp>
#include <qmcf/points/sobol.hpp>
#include <qmcf/tuning/detail/likelihood.hpp>
#include <qmcf/tuning/detail/warp_family.hpp>

namespace qmcf::detail {

/// The groups of parameters of a learned kernel. All start at zero.
enum class Group {
  noise,      ///< log lambda.
  bandwidth,  ///< The log of a factor on all the inputs.
  spectrum,   ///< How widely the lengths of the frequencies spread, and how their weights fall with length.
  scales,     ///< The log of a factor on each input.
  bends,      ///< Of each input's warp.
  kinks,      ///< Of each segment of each warp.
  mixing,     ///< A - I, for the matrix A that multiplies the frequencies.
  moves,      ///< Of each frequency.
  weights,    ///< The log of each frequency's weight.
};
inline constexpr std::size_t group_count = 9;

/// Kernels as functions of one vector of parameters: warped inputs, and the frequencies (stretched W0 + moves) A, where
/// W0 is normal and comes from Sobol' points. Fewer features use the first of the same frequencies.
template <Real T = double>
class KernelFamily {
 public:
  KernelFamily(std::vector<WarpFamily<T>> warps, Index frequencies, std::uint64_t seed) : warps_(std::move(warps)) {
    const Index d = inputs();
    Matrix<T> points = Sobol{.seed = seed}.points(frequencies, d + 1);
    fold_onto_upper_half(points, 1);
    points = apply_quantile(Quantile<boost::math::normal_distribution<T, MathPolicy>>{}, points);
    radial_ = points.col(0);
    base_ = points.rightCols(d);
    Index segments = 0;
    for (const WarpFamily<T>& warp : warps_) segments += warp.segments();
    const std::array<Index, group_count> sizes{1, 1, 2, d, d, segments, d * d, frequencies * d, frequencies};
    std::partial_sum(sizes.begin(), sizes.end(), starts_.begin() + 1);
  }

  [[nodiscard]] Index inputs() const { return std::ssize(warps_); }
  [[nodiscard]] Index size() const { return starts_.back(); }

  template <class V>
  auto part(V& parameters, Group group) const {
    const auto g = static_cast<std::size_t>(group);
    return parameters.segment(starts_[g], starts_[g + 1] - starts_[g]);
  }

  /// Below this the Gram matrix is mostly rounding error.
  static constexpr T least_lambda = 1e-12;

  [[nodiscard]] T lambda(const Vector<T>& p) const { return least_lambda + std::exp(part(p, Group::noise)(0)); }

  [[nodiscard]] std::vector<Warp> warps(const Vector<T>& p) const {
    std::vector<Warp> result;
    Index first = 0;
    for (const WarpFamily<T>& family : warps_) {
      const Index j = std::ssize(result);
      result.push_back(family.warp(part(p, Group::bandwidth)(0) + part(p, Group::scales)(j), part(p, Group::bends)(j),
                                   part(p, Group::kinks).segment(first, family.segments())));
      first += family.segments();
    }
    return result;
  }

  /// Replaces raw inputs by their positions among the knots, which no parameter changes.
  void locate(Matrix<T>& x) const {
    for (Index j = 0; const Warp& warp : warps(Vector<T>::Zero(size()))) {
      for (T& value : x.col(j++)) value = position_of(warp, value);
    }
  }

  [[nodiscard]] WeightedRows warped(const Vector<T>& p, WeightedRows located) const {
    for (Index j = 0; const Warp& warp : warps(p)) {
      for (T& value : located.x.col(j++)) value = value_at(warp, value);
    }
    return located;
  }

  [[nodiscard]] FourierMap<T> map(const Vector<T>& p, Index count) const {
    const Vector<T> weights =
        (part(p, Group::weights).head(count) - part(p, Group::spectrum)(1) * radial_.head(count)).array().exp();
    return FourierMap<T>{multiply(unmixed(p, count), mixing(p)), weights / weights.sum()};
  }

  /// The chain rule, from the map and the warped inputs to the parameters.
  [[nodiscard]] Vector<T> gradient(const Vector<T>& p, const FourierMap<T>& at, const Matrix<T>& positions,
                                   const LikelihoodGradient& outer) const {
    const Index count = outer.frequencies.rows();
    Vector<T> g = Vector<T>::Zero(size());
    part(g, Group::noise)(0) = outer.log_lambda * (1 - least_lambda / lambda(p));
    part(g, Group::weights).head(count) = outer.log_weights - outer.log_weights.sum() * at.weights();
    part(g, Group::mixing) = multiply(unmixed(p, count).transpose(), outer.frequencies).reshaped();
    const Matrix<T> in_unmixed = multiply(outer.frequencies, mixing(p).transpose());
    Eigen::Map<Matrix<T>>(part(g, Group::moves).data(), base_.rows(), inputs()).topRows(count) = in_unmixed;
    part(g, Group::spectrum)(0) = in_unmixed.cwiseProduct(stretched(p, count)).rowwise().sum().dot(radial_.head(count));
    part(g, Group::spectrum)(1) = -part(g, Group::weights).head(count).dot(radial_.head(count));

    Index first = 0;
    for (Index j = 0; const Warp& warp : warps(p)) {
      const Vector<T> in_slopes = WarpFamily<T>::log_slope_gradient(warp, positions.col(j), outer.inputs.col(j));
      part(g, Group::kinks).segment(first, in_slopes.size()) = in_slopes;
      part(g, Group::bends)(j) = in_slopes.dot(warps_[static_cast<std::size_t>(j)].bends());
      part(g, Group::scales)(j++) = in_slopes.sum();
      first += in_slopes.size();
    }
    part(g, Group::bandwidth)(0) = part(g, Group::scales).sum();
    return g;
  }

 private:
  [[nodiscard]] Matrix<T> stretched(const Vector<T>& p, Index count) const {
    return (part(p, Group::spectrum)(0) * radial_.head(count)).array().exp().matrix().asDiagonal() *
           base_.topRows(count);
  }

  [[nodiscard]] Matrix<T> unmixed(const Vector<T>& p, Index count) const {
    return stretched(p, count) +
           Eigen::Map<const Matrix<T>>(part(p, Group::moves).data(), base_.rows(), inputs()).topRows(count);
  }

  [[nodiscard]] Matrix<T> mixing(const Vector<T>& p) const {
    return Matrix<T>::Identity(inputs(), inputs()) +
           Eigen::Map<const Matrix<T>>(part(p, Group::mixing).data(), inputs(), inputs());
  }

  std::vector<WarpFamily<T>> warps_;
  Vector<T> radial_;  // One normal number per frequency, for its length.
  Matrix<T> base_;
  std::array<Index, group_count + 1> starts_{};
};

}  // namespace qmcf::detail
