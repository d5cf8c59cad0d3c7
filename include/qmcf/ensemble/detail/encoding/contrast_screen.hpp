#pragma once

#include <qmcf/ensemble/detail/boosting/boosted_trees.hpp>
#include <qmcf/ensemble/detail/encoding/cell_means.hpp>
#include <qmcf/ensemble/detail/parallel_map.hpp>
#include <qmcf/ensemble/detail/task_rows.hpp>
#include <qmcf/resampling/detail/folds.hpp>

namespace qmcf::detail {

/// Finds the ratios and differences of inputs that predict what some quick trees leave of held-out rows.
template <Real T = double, Real Single = float>
class ContrastScreen {
  using Bins = std::vector<std::uint8_t>;
  static constexpr Index bins = encoding::contrast_bins;

 public:
  /// The first `numeric` columns of the design may take part.
  ContrastScreen(const WeightedRows& design, Index numeric, const Task& task, RandomStream random,
                 ProgressTracker& progress)
      : progress_(progress) {
    const std::vector<Warp> ranking = ranking_of<T>(design.x);
    columns_ = range_of(0, numeric);
    std::erase_if(columns_, [&](Index j) {
      return ranking[static_cast<std::size_t>(j)].knots.size() < encoding::min_contrast_values;
    });
    const Folds folds = Folds::of_all(design);
    if (columns_.size() < 2 || std::ssize(columns_) > encoding::max_contrast_inputs || folds.count() < 2) return;
    rows_ = design.tail(folds.rows());
    folds_ = inner_folds(rows_, rows_.rows(), random.substream(-1));
    const Eigen::VectorXd gains = fit_pilot(design, ranking, task, folds, random);
    std::ranges::stable_sort(columns_, std::greater{}, [&](Index j) { return gains(j); });
    columns_.resize(std::min(columns_.size(), encoding::contrasted_inputs(rows_.rows(), residuals_.cols())));
  }

  /// At most `count`, by forward selection among the most promising. Their columns are the design's.
  [[nodiscard]] std::vector<Contrast> best(Index count) {
    std::vector<Contrast> chosen;
    if (residuals_.size() == 0) return chosen;
    const auto inputs = static_cast<double>(columns_.size());
    const std::vector<Contrast> promising = shortlist();
    const std::vector<CellMeans<T>> cells = parallel_map(promising, [&](const Contrast& contrast) {
      const Bins own = bins_of(contrast);
      return CellMeans<T>(rows_.weights, [&](Index i) { return own[static_cast<std::size_t>(i)]; });
    });
    for (std::size_t k = 0; k < promising.size() && std::ssize(chosen) < count; ++k) {
      const Matrix<T> means =
          cells[k].cross_fitted(residuals_, encoding::bin_prior_rows, folds_).rightCols(residuals_.cols());
      if (agreement(means, residuals_, rows_) < encoding::z_needed(inputs * (inputs - 1))) continue;
      residuals_ -= means;
      chosen.push_back(promising[k]);
    }
    return chosen;
  }

 private:
  /// Leaves the held-out residuals, and returns each column's gains.
  Eigen::VectorXd fit_pilot(const WeightedRows& design, const std::vector<Warp>& ranking, const Task& task,
                            const Folds& folds, RandomStream random) {
    const Vector<Single> constant = constant_scores<T>(task, design).template cast<Single>();
    Eigen::MatrixXd gains(design.x.cols() + 1, folds.count());
    residuals_.resize(folds.rows(), constant.size());
    parallel_for(folds.count(), [&](Index k) {
      const WeightedRows split = folds.split(design, k);
      const RankedRows<Single> data = ranked_rows<Single>(task, ranking, split, split.rows() - folds.size(k));
      auto fit = BoostedTrees<Single>::learn(data, design.x.cols(), constant.replicate(1, data.rows()),
                                             encoding::pilot_trees(constant.size()), random.substream(k), progress_);
      BoostedTrees<Single>::trim({&fit, 1});
      residuals_.middleRows(folds.offset(k), folds.size(k)) =
          data.validation_residuals(fit.validation_scores(data).colwise() + constant).transpose().template cast<T>();
      gains.col(k) = fit.gains;
    });
    residuals_.rowwise() -=
        Eigen::RowVectorX<T>(rows_.weights.transpose().lazyProduct(residuals_) / rows_.weights.sum());
    return gains.rowwise().sum();
  }

  /// The contrasts whose bins explain the most, in that order.
  [[nodiscard]] std::vector<Contrast> shortlist() const {
    std::vector<Contrast> all;
    for (const Index first : columns_) {
      for (const Index second : columns_) {
        if (first < second) all.insert(all.end(), {{first, second, false}, {first, second, true}});
      }
    }
    const Matrix<T> weighted = (rows_.weights.asDiagonal() * residuals_).transpose();
    const Vector<T> squares = weighted.colwise().squaredNorm();
    std::vector<double> losses(all.size());
    parallel_for(std::ssize(all), [&](Index c) {
      progress_.tick();
      Matrix<T> sums = Matrix<T>::Zero(weighted.rows(), bins);
      Eigen::Array<T, bins, 1> own_squares = Eigen::Array<T, bins, 1>::Zero();
      Eigen::Array<T, bins, 1> weights = own_squares + encoding::bin_prior_rows;
      for (Index i = 0; const std::uint8_t bin : bins_of(all[static_cast<std::size_t>(c)])) {
        for (Index k = 0; k < sums.rows(); ++k) sums(k, bin) += weighted(k, i);
        own_squares(bin) += squares(i);
        weights(bin) += rows_.weights(i++);
      }
      // Without each row's own square, this is the agreement of its residual with the others' mean.
      losses[static_cast<std::size_t>(c)] =
          ((own_squares - sums.colwise().squaredNorm().transpose().array()) / weights).sum();
    });
    std::vector<Index> order = rising_order(losses);
    order.resize(std::min(order.size(), encoding::shortlisted_contrasts));
    return selected(all, order);
  }

  /// Each row's bin, between the quantiles of some of the rows.
  [[nodiscard]] Bins bins_of(const Contrast& contrast) const {
    constexpr Index per_bin = 8;
    const Vector<T> values = Vector<T>::NullaryExpr(rows_.rows(), [&](Index i) { return contrast(rows_.x, i); });
    std::array<T, bins * per_bin> some;
    for (Index k = 0; T & value : some) value = values(k++ * values.size() / std::ssize(some));
    std::sort(some.begin(), some.end());
    Bins result(static_cast<std::size_t>(values.size()));
    for (Index i = 0; std::uint8_t & bin : result) {
      const T value = values(i++);
      std::size_t place = 0;
      for (std::size_t step = bins / 2; step > 0; step /= 2) place += some[(place + step) * per_bin] < value ? step : 0;
      bin = static_cast<std::uint8_t>(place);
    }
    return result;
  }

  ProgressTracker& progress_;
  std::vector<Index> columns_;
  WeightedRows rows_;  // Those that were held out.
  std::vector<InnerFold> folds_;
  Matrix<T> residuals_;  // Rows x scores. Empty if there is nothing to try.
};

}  // namespace qmcf::detail
