#pragma once

#include <qmcf/gp/detail/process.hpp>
#include <qmcf/gp/detail/search_space.hpp>

namespace qmcf::detail {

/// The arguments of `fit_gp`, checked.
template <Real T = double>
struct GpProblem {
  static constexpr std::string_view where = "fit_gp";

  /// `gradients` may be null. It refers to the options.
  GpProblem(const DenseView<T>& x, const Targets& targets, const Gradients* gradients, const GpOptions& options);

  const GpOptions& options;
  Observations<T> data;
  std::vector<Index> representatives;
  KnownNoise noise;
  bool learns_exactly = true;  ///< Or else by Vecchia's likelihood.
  bool predicts_exactly = true;

  /// The distinct rows, without the outputs that the trend alone explains, as they say nothing of a kernel.
  Observations<T> informative;
  std::vector<Index> informative_outputs;
};

/// What a search finds.
struct Hyperparameters {
  std::vector<double> kernel;
  Eigen::VectorXd noise;
  Eigen::VectorXd factors;  ///< For each output. The largest is 1.
};

/// For a point of a space, and the factors of the informative outputs there.
template <Real T>
Hyperparameters hyperparameters_at(const GpProblem<T>& problem, const SearchSpace<T>& space, const Vector<T>& x,
                                   const Vector<T>& factors);

/// Learns what the options ask for, starting from the family's own values.
template <Real T>
Hyperparameters learn(const GpProblem<T>& problem, ParametricKernel family);

/// The posterior, for the kernel with those hyperparameters.
template <Real T>
Process<T> condition(GpProblem<T> problem, KernelForms kernel, const Hyperparameters& found);

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/gp/detail/learn.ipp>
#endif
