#pragma once

#include <qmcf/gp/detail/kd_tree.hpp>
#include <qmcf/gp/detail/likelihood.hpp>
#include <qmcf/gp/detail/search_space.hpp>

namespace qmcf::detail {

/// Factors on the inputs, under which the kernel falls alike in every direction at the distance of near rows.
template <Real T>
Vector<T> metric_of(const KernelTree& kernel, const Observations<T>& data, const DataScales<T>& scales);

/// Vecchia's likelihood (1988), in the restricted form of Stein, Chi and Welty (2004). The rows are shuffled, and each
/// term is the error of kriging one row from its nearest among those before it. So the early terms carry the long
/// distances, and the late ones the short. A linear trend is taken out first, by least squares.
template <Real T = double>
class Vecchia {
 public:
  static constexpr Index neighbours = 20;

  Vecchia(const Observations<T>& data, Trend trend, std::uint64_t seed);

  /// A sample of about that many terms, or all if there are no more. Each octave of positions has a share by the root
  /// of its size, and weights that make up for it. The stage refers to this.
  [[nodiscard]] Stage stage(const Vector<T>& metric, Index terms);

  /// Its logarithm, with all the terms.
  [[nodiscard]] T whole(const NoisyKernel& covariance, const Vector<T>& metric, const Vector<T>& factors);

 private:
  struct Term {
    Index row;
    T weight;
    Index count = 0;
    std::array<Index, neighbours> nearest{};
  };

  /// For each term, the variance of its error, and the error for each output.
  struct Errors {
    Vector<T> variances;
    Matrix<T> errors;
    Matrix<T>
        kept{};  ///< For the slopes, a column of the jitter's share, the kriging weights, and P y for each output.
  };

  void find_neighbours(const Vector<T>& metric, std::vector<Term>& terms);

  [[nodiscard]] std::optional<Errors> errors_of(const NoisyKernel& covariance, const std::vector<Term>& terms,
                                                bool keep) const;

  [[nodiscard]] std::optional<Likelihood> likelihood(const NoisyKernel& covariance, const std::vector<Term>& terms,
                                                     LikelihoodRequest request) const;

  [[nodiscard]] Vector<T> slopes(const NoisyKernel& covariance, const std::vector<Term>& terms, const Errors& found,
                                 const Vector<T>& factors) const;

  Observations<T> rows_;
  bool constant_;
  std::optional<KdTree<T>> tree_;
};

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/gp/detail/vecchia.ipp>
#endif
