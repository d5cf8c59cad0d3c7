#pragma once

#include <qmcf/core/inlining.hpp>

QMCF_BEGIN_INLINING
#include <qmcf/ensemble/detail/recipe.hpp>
#include <qmcf/ensemble/detail/task.hpp>
#include <qmcf/ensemble/model.hpp>
#include <qmcf/ensemble/options.hpp>
#include <qmcf/ridge/detail/targets.hpp>

namespace qmcf {
namespace detail {

void check_ensemble_options(std::string_view where, const EnsembleOptions& options, Index rows, Index inputs);

/// For classification, the targets have a 0/1 column for each class.
template <Real U, Real T = double>
EnsembleModel learn_ensemble(std::string_view where, const DenseView<U>& x, const Targets& targets,
                             const EnsembleOptions& options, Task task, const Recipe& recipe = {});

}  // namespace detail

/// Regression with the lowest error that the library can reach, and nothing to choose. Each member stacks a model on
/// learned Fourier features, for what is smooth, gradient-boosted trees, for steps, and a Gaussian process on random
/// grids, for local detail. Each also holds out some rows, which set the stacking weights and the intervals. The
/// members share a kernel ridge regression with a rough kernel, where that helps, and the model then holds the ranks of
/// up to 6000 training rows. The same data, options and number of threads give the same model.
///
/// x is n x d and needs no scaling, and NaN in it means a missing value. The options name its categorical columns. y
/// has n rows and one column per output. Unless the weights are counts, only their ratios matter. The rows are taken to
/// be independent, unless the options give their groups or their order. Each output takes some seconds at the defaults.
/// Past 65536 rows, only the last stage sees them all, and time and memory are linear in them.
///
/// Throws std::invalid_argument if the shapes disagree, x holds an infinity, y or a weight is not finite, a weight is
/// negative, fewer than 5 rows have a positive weight, the groups are fewer than 3 or not one for each row, d is past
/// 2048, a categorical column is named twice, or an option is out of range. Throws `Cancelled` if the progress callback
/// says so.
template <DenseRows X, DenseRows Y, detail::SampleWeights W>
[[nodiscard]] EnsembleModel fit_ensemble(const X& x, const Y& y, const W& weights,
                                         const EnsembleOptions& options = {}) {
  const std::string_view where = "fit_ensemble";
  detail::check_ensemble_options(where, options, x.rows(), x.cols());
  return detail::learn_ensemble(where, detail::view_of(detail::stored(x)), detail::Targets(where, x.rows(), y, weights),
                                options, detail::Regression{});
}

/// The same with equal weights.
template <DenseRows X, DenseRows Y>
[[nodiscard]] EnsembleModel fit_ensemble(const X& x, const Y& y, const EnsembleOptions& options = {}) {
  return fit_ensemble(x, y, detail::Unweighted{}, options);
}

/// `fit_ensemble` for labels, one per row of x. Its probabilities are calibrated on the held-out rows, and add up to
/// each class's rate. Like the intervals, they are too sure if the rows are related and the options do not say so:
///
///     const auto classifier = qmcf::fit_ensemble_classifier(x, labels);
///     const Eigen::MatrixXd p = classifier.predict_proba(x_new);  // A column for each of classifier.classes().
///
/// Its time grows with the classes, and it holds some matrices of rows x classes. It throws what `fit_ensemble` does,
/// and std::invalid_argument for more than `limits::outputs` classes.
template <DenseRows X, Labels L, detail::SampleWeights W>
[[nodiscard]] EnsembleClassifier<typename L::value_type> fit_ensemble_classifier(const X& x, const L& labels,
                                                                                 const W& weights,
                                                                                 const EnsembleOptions& options = {}) {
  const std::string_view where = "fit_ensemble_classifier";
  detail::check_ensemble_options(where, options, x.rows(), x.cols());
  return detail::fit_indicators(where, x.rows(), labels, [&](const Eigen::MatrixXd& y) {
    return EnsembleProbabilities(detail::learn_ensemble(where, detail::view_of(detail::stored(x)),
                                                        detail::Targets(where, x.rows(), y, weights), options,
                                                        detail::Classification{y.cols()}));
  });
}

/// The same with equal weights.
template <DenseRows X, Labels L>
[[nodiscard]] EnsembleClassifier<typename L::value_type> fit_ensemble_classifier(const X& x, const L& labels,
                                                                                 const EnsembleOptions& options = {}) {
  return fit_ensemble_classifier(x, labels, detail::Unweighted{}, options);
}

}  // namespace qmcf

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/ensemble/fit_ensemble.ipp>
#endif
QMCF_END_INLINING
