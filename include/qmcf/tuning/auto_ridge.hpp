#pragma once

#include <qmcf/ridge/accumulator.hpp>
#include <qmcf/tuning/auto_model.hpp>
#include <qmcf/tuning/learn_metric.hpp>

namespace qmcf {

namespace detail {

template <Real U, Real T = double>
AutoRidgeModel fit_automatically(const DenseView<U>& x, const Targets& targets, const AutoOptions& options,
                                 bool share_noise);

}  // namespace detail

/// Kernel regression with nothing to choose: `learn_metric`, and then a fit to all the rows. The same data, options and
/// number of threads give the same model. Unless the weights are counts, only their ratios matter. The rows are taken
/// to be independent, unless the options give their groups or their order.
///
/// x is n x d and needs no scaling, and y has n rows and one column per output. Learning the kernel takes some seconds
/// at the defaults, and grows with features^2 but not with the rows past `max_rows`. The fit costs what `fit_ridge`
/// does.
///
/// Throws std::invalid_argument if the shapes disagree, an entry is not finite, a weight is negative or none is
/// positive, the groups are fewer than 3 or not one for each row, d is past 2048, or `features` is odd. Throws
/// `Cancelled` if the progress callback says so.
template <DenseRows X, DenseRows Y, detail::SampleWeights W>
[[nodiscard]] AutoRidgeModel auto_ridge(const X& x, const Y& y, const W& weights, const AutoOptions& options = {}) {
  detail::check_auto_options("auto_ridge", options, x.rows(), x.cols());
  return detail::fit_automatically(detail::view_of(detail::stored(x)),
                                   detail::Targets("auto_ridge", x.rows(), y, weights), options, false);
}

/// The same with equal weights.
template <DenseRows X, DenseRows Y>
[[nodiscard]] AutoRidgeModel auto_ridge(const X& x, const Y& y, const AutoOptions& options = {}) {
  return auto_ridge(x, y, detail::Unweighted{}, options);
}

}  // namespace qmcf

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/tuning/auto_ridge.ipp>
#endif
