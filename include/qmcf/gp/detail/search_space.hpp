#pragma once

#include <qmcf/detail/optimise/projected_bfgs.hpp>
#include <qmcf/gp/detail/kriging.hpp>

namespace qmcf::detail {

/// A kernel with any values of its parameters.
struct ParametricKernel {
  KernelParameters parameters;
  SharedFunction<KernelTree(std::span<const double>)> tree_at;
};

/// The sizes in the data, from which a search takes its starts and bounds.
template <Real T = double>
struct DataScales {
  Vector<T> range;      ///< Of each input, which may be 0.
  Vector<T> spread;     ///< The same without outliers, and 0 only if the range is.
  Vector<T> spacing;    ///< The least gap between two of its values.
  Vector<T> variances;  ///< Of the values about the trend's constant, and of each derivative. They are positive.

  DataScales(const Observations<T>& data, Trend trend);
};

/// For each component of the observations, its noise if that is known.
using KnownNoise = std::vector<std::optional<double>>;

/// The variables of a search: the logarithms of a kernel's parameters, and then of the noises.
template <Real T = double>
class SearchSpace {
 public:
  SearchSpace(ParametricKernel family, KnownNoise noise, const Observations<T>& data, const DataScales<T>& scales);

  [[nodiscard]] const std::vector<ParameterRole>& roles() const { return roles_; }
  [[nodiscard]] const Vector<T>& lower() const { return lower_; }
  [[nodiscard]] const Vector<T>& upper() const { return upper_; }
  [[nodiscard]] bool is_free(Index i) const { return lower_(i) < upper_(i); }

  /// Whether the overall variance is left to the likelihood, which has it in closed form. That needs variances that
  /// can all be multiplied by any factor, and no known noise but 0.
  [[nodiscard]] bool is_profiled() const { return profiled_; }

  /// The kernel as it was given, and any unknown noise at a share of the variance.
  [[nodiscard]] BfgsState start(T noise_share) const;

  /// Scales the kernel's variance to the data's, if it can be scaled.
  void match_variance(BfgsState& state) const;

  /// Adds a normal prior to variable i.
  void set_prior(Index i, T mean, T deviation);

  /// Minus its logarithm times a scale, whose gradient is added.
  [[nodiscard]] T penalty(const Vector<T>& x, T scale, Vector<T>& gradient) const;

  /// The kernel's parameters, where the whole covariance is multiplied by a factor if it is profiled.
  [[nodiscard]] std::vector<double> parameters_at(const Vector<T>& x, T factor = 1) const;

  [[nodiscard]] NoisyKernel covariance_at(const Vector<T>& x, T factor = 1) const;

 private:
  ParametricKernel family_;
  KnownNoise noise_;
  std::vector<ParameterRole> roles_;
  std::vector<Index> scaling_;
  bool profiled_ = false;
  T log_mismatch_ = 0;   // Of the data's variance over the given kernel's.
  Vector<T> log_units_;  // Of each noise.
  Vector<T> curvatures_;
  Vector<T> lower_;
  Vector<T> upper_;
  Vector<T> prior_means_;
  Vector<T> prior_precisions_;
};

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/gp/detail/search_space.ipp>
#endif
