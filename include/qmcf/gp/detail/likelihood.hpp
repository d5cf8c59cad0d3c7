#pragma once

#include <qmcf/gp/detail/kriging.hpp>

namespace qmcf::detail {

/// The restricted likelihood of independent outputs, where K is multiplied by a factor for each.
struct Likelihood {
  double log_value;
  Eigen::VectorXd factors;
  Eigen::VectorXd slopes{};  ///< In the logarithms of the kernel's parameters, and then of the noises.
};

struct LikelihoodRequest {
  bool profiled;  ///< Whether the factors are those that maximise it, or else ones.
  bool slopes;

  /// For choosing among optima, a sample of Vecchia's terms is left unweighted, so that its long distances count for
  /// more. The likelihood itself hardly sees a kernel that fails across a gap in the rows.
  bool for_choice = false;
};

/// A likelihood, and the number of rows that it is worth.
struct Stage {
  double size = 0;
  SharedFunction<std::optional<Likelihood>(const NoisyKernel&, LikelihoodRequest, RowsDone)> likelihood{};
  double scale = 1;  ///< If its logarithm is scaled down to that size, a prior's must be too.
};

/// -(y' P y / c + log det K + log det A + (n - q) log(2 pi c)) / 2, summed over the outputs with their factors c.
double log_likelihood_of(const Eigen::VectorXd& misfit, double log_determinants, double freedom,
                         const Eigen::VectorXd& factors);

/// From one factorisation. The slopes take its inverse, and one pass over the pairs for all the parameters together.
/// There is none where K cannot be factorised or the result is not finite.
template <Real T>
std::optional<Likelihood> exact_likelihood(const NoisyKernel& covariance, const Observations<T>& data, Trend trend,
                                           LikelihoodRequest request, RowsDone report);

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/gp/detail/likelihood.ipp>
#endif
