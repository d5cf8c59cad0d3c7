#pragma once

#include <qmcf/resampling/detail/index_lists.hpp>
#include <qmcf/resampling/detail/row_structure.hpp>
#include <qmcf/tuning/choose_lambda.hpp>

namespace qmcf {

/// A kernel whose length scales can all be multiplied by a factor.
template <class K>
concept ScalableKernel = SpectralKernel<K> && requires(const K& kernel, double factor) {
  { kernel.scaled(factor) } -> std::convertible_to<K>;
};

/// The options of `choose_bandwidth`.
struct BandwidthOptions {
  Index features = 512;                  ///< Of each map that is tried.
  Criterion criterion = Criterion::gcv;  ///< What the maps are scored by.

  /// Of the kernel's length scales. If empty, the search tries the powers of 4 from 1/1024 to 64, then doubles and
  /// halves the best until the score rises on both sides, and then tries half steps. Each factor costs a pass over the
  /// data.
  std::vector<double> factors{};

  std::vector<double> lambdas{};  ///< As in `LambdaOptions`.
  bool intercept = true;          ///< Whether there is a constant term, which is not penalised.
  ProgressCallback progress{};    ///< Cancelling throws `Cancelled`.

  /// As in `AutoOptions`. With groups or an order, the score is that of five-fold cross-validation, not `criterion`.
  std::vector<std::int64_t> groups{};

  bool ordered = false;             ///< Whether the rows are in time order.
  bool weights_are_counts = false;  ///< Whether a row stands for as many rows as its weight.
};

/// What `choose_bandwidth` returns.
template <class K>
struct BandwidthChoice {
  K kernel;                            ///< With the best length scales.
  double factor = 1;                   ///< The best one.
  double lambda = 0;                   ///< The best for that factor.
  std::vector<double> factors{};       ///< In rising order.
  std::vector<LambdaChoice> trials{};  ///< One for each factor.
};

namespace detail {

/// The search, given a trial of one factor. The result's kernel is its best factor.
template <Real T = double>
BandwidthChoice<T> search_factors(FunctionRef<LambdaChoice(double)> trial, const BandwidthOptions& options);

/// How many independent rows some data is worth, given its copies and its weights.
template <class View, Real T = double>
T independent_rows(const View& x, const Targets& targets, bool weights_are_counts);

/// The rows with a positive weight, by their folds.
std::vector<FoldCell> fold_cells(const RowStructure& structure, const Targets& targets);

template <Real T>
Eigen::SparseMatrix<T, Eigen::RowMajor> select_rows(const SparseView<T>& all, const std::vector<Index>& chosen) {
  Eigen::SparseMatrix<T, Eigen::RowMajor> part(std::ssize(chosen), all.cols());
  for (Index i = 0; const Index row : chosen) {
    part.startVec(i);
    for (typename SparseView<T>::InnerIterator entry(all, row); entry; ++entry)
      part.insertBack(i, entry.col()) = entry.value();
    ++i;
  }
  part.finalize();
  return part;
}

/// Scores the lambdas for one map by cross-validation, in one pass over the rows.
template <RealFeatureMap Map, class View>
LambdaChoice cross_validate_lambdas(const Map& map, const View& x, const Targets& targets,
                                    const std::vector<FoldCell>& cells, const LambdaOptions& options) {
  const Eigen::VectorXd weights = targets.weights();
  std::vector<RidgeAccumulator<Map>> sums;
  std::vector<std::size_t> held_out;
  for (const auto& [membership, rows] : cells) {
    if (membership.fold() >= 0) held_out.push_back(sums.size());
    sums.emplace_back(map).add(select_rows(x, rows), select_rows(targets.y(), rows), select_rows(weights, rows));
  }
  const auto equations = [&](Index k, bool validation) {
    const std::size_t own = held_out[static_cast<std::size_t>(k)];
    if (validation) return equations_of(sums[own], true);
    RidgeAccumulator<Map> others{map};
    for (std::size_t c = 0; c < cells.size(); ++c) {
      if (cells[c].membership.is_apart_from(cells[own].membership)) others.merge(sums[c]);
    }
    return equations_of(others, options.intercept);
  };
  return score_lambdas(std::ssize(held_out), equations, options);
}

}  // namespace detail

/// Chooses a kernel's length scales, up to their ratios, and lambda with them.
///
/// x, y and the weights are as for `fit_ridge`, and so are the errors. Unless the weights are counts, only their ratios
/// matter. Copies of a row are no evidence. Each factor that is tried costs one pass over the rows and one
/// `choose_lambda`.
template <ScalableKernel K, PointGenerator Generator, Rows X, DenseRows Y, detail::SampleWeights W>
[[nodiscard]] BandwidthChoice<K> choose_bandwidth(const K& kernel, const Generator& generator, const X& x, const Y& y,
                                                  const W& weights, const BandwidthOptions& options = {}) {
  const auto& rows = detail::stored(x);
  const auto& targets = detail::stored(y);
  const detail::Targets checked("choose_bandwidth", x.rows(), targets, weights);
  const auto structure = detail::RowStructure::of("choose_bandwidth", options, x.rows());
  const double worth = detail::independent_rows(detail::view_of(rows), checked, options.weights_are_counts);
  const auto cells = structure.independent() ? std::vector<detail::FoldCell>() : detail::fold_cells(structure, checked);
  const LambdaOptions scoring{
      .criterion = options.criterion, .lambdas = options.lambdas, .intercept = options.intercept};
  const auto trial = [&](double factor) {
    auto map = fourier_map(K(kernel.scaled(factor)), generator, {.inputs = x.cols(), .features = options.features});
    if (!cells.empty()) return detail::cross_validate_lambdas(map, detail::view_of(rows), checked, cells, scoring);
    RidgeAccumulator sums{std::move(map)};
    sums.add(rows, targets, weights);
    return detail::score_lambdas(detail::equations_of(sums, options.intercept), worth, scoring);
  };
  BandwidthChoice<double> best = detail::search_factors(trial, options);
  return {kernel.scaled(best.factor), best.factor, best.lambda, std::move(best.factors), std::move(best.trials)};
}

/// The same with equal weights.
template <ScalableKernel K, PointGenerator Generator, Rows X, DenseRows Y>
[[nodiscard]] BandwidthChoice<K> choose_bandwidth(const K& kernel, const Generator& generator, const X& x, const Y& y,
                                                  const BandwidthOptions& options = {}) {
  return choose_bandwidth(kernel, generator, x, y, detail::Unweighted{}, options);
}

}  // namespace qmcf

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/tuning/choose_bandwidth.ipp>
#endif
