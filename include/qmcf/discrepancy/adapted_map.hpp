#pragma once

#include <qmcf/discrepancy/data.hpp>
#include <qmcf/discrepancy/global.hpp>
#include <qmcf/features/fourier_map.hpp>

namespace qmcf {

/// The options of `adapted_fourier_map`.
struct AdaptOptions {
  Index features = 512;          ///< Of the map. It must be even.
  Index max_iterations = 100;    ///< On the data discrepancy.
  Index sample_iterations = 60;  ///< Then on real pairs of rows, with the weights too. These take most of the time.
  std::uint64_t seed = 0;        ///< Of the choice of rows.
  ProgressCallback progress{};   ///< Cancelling throws `Cancelled`.
};

namespace detail {

template <Real U, Real T = double>
OptimizeResult adapt_frequencies(const Gaussian& kernel, PointSource generator, const DenseView<U>& x,
                                 const AdaptOptions& options);

}  // namespace detail

/// CosSin features for the same Gaussian kernel, but several times as accurate on data like x. The generator's points
/// are aligned with x's principal axes and folded onto a half-space, and then frequencies and weights are learned.
///
/// It learns from at most 4320 random rows of x, so beyond reading x its cost, some seconds, does not grow with them.
/// Throws std::invalid_argument if x is empty or not finite, or `features` is odd or past `limits::direct_order`.
template <Real Scalar = double, std::same_as<Gaussian> K, PointGenerator Generator, DenseRows X>
[[nodiscard]] FourierMap<Scalar> adapted_fourier_map(const K& kernel, const Generator& generator, const X& x,
                                                     const AdaptOptions& options = {}) {
  const auto points = [&](Index n, Index d, Index first) -> Eigen::MatrixXd { return generator.points(n, d, first); };
  OptimizeResult best = detail::adapt_frequencies(kernel, points, detail::view_of(detail::stored(x)), options);
  return FourierMap<Scalar>{std::move(best.frequencies), std::move(best.weights)};
}

}  // namespace qmcf

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/discrepancy/adapted_map.ipp>
#endif
