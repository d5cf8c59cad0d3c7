#pragma once

#include <qmcf/ensemble/detail/encoding/contrast_screen.hpp>
#include <qmcf/ensemble/detail/encoding/encoder_learner.hpp>
#include <qmcf/ensemble/detail/encoding/pair_screen.hpp>
#include <qmcf/ensemble/detail/grids/cell_table.hpp>

namespace qmcf::detail {

template <Real T>
EncoderLearner<T>::EncoderLearner(const InputCoder<T>& coder, const WeightedRows& sample, const Task& task,
                                  Index all_rows, RandomStream random, ProgressTracker& progress, const Recipe& recipe)
    : directions_(directions_of(sample, score_count(task), random.substream(0))),
      reference_rows_(sample.weights.sum()),
      plan_{coder.numeric_columns()} {
  const Index room = encoding::max_derived_columns(all_rows, std::ssize(plan_.numeric));
  const auto room_left = [&] { return room + std::ssize(plan_.numeric) - plan_.columns(); };
  for (const Levels& levels : coder.categories)
    add_column(sample, levels, std::max<Index>(room / std::ssize(coder.categories), 1));
  const Index pair_columns = recipe.max_pairs * (1 + directions_.cols());
  add_pairs(sample, coder.categories, std::min({room_left(), pair_columns, encoding::max_pair_entries / all_rows}),
            random.substream(1));
  const Matrix<T> y = targets_of(sample);
  priors_ = parallel_map(plan_.statistics, [&](const TargetStatistics& table) {
    return CellMeans<T>(sample, table.crossing).prior_rows(y);
  });
  add_contrasts(sample, task, std::min(room_left(), recipe.max_contrasts), random.substream(2), progress);
}

template <Real T>
WeightedRows EncoderLearner<T>::cross_fitted(const WeightedRows& rows, Index training_rows, RandomStream random) const {
  WeightedRows design{Matrix<T>(rows.rows(), plan_.columns()), rows.y, rows.weights, rows.memberships};
  plan_.write(view_of(rows.x), output_of(design.x));
  if (priors_.empty()) return design;
  const std::vector<InnerFold> folds = inner_folds(rows, training_rows, random);
  const Matrix<T> y = targets_of(rows);
  std::vector<Index> firsts{plan_.first_statistic()};
  for (const TargetStatistics& table : plan_.statistics) firsts.push_back(firsts.back() + table.values.rows());
  parallel_for(std::ssize(priors_), [&](Index task) {
    const auto k = static_cast<std::size_t>(task);
    const Index width = firsts[k + 1] - firsts[k];
    design.x.middleCols(firsts[k], width) =
        rounded(CellMeans<T>(rows, plan_.statistics[k].crossing).cross_fitted(y, priors_[k], folds), width);
  });
  return design;
}

template <Real T>
Encoder EncoderLearner<T>::fitted(const WeightedRows& rows, const std::vector<Warp>& ranking) const {
  Encoder encoder = plan_;
  encoder.ranking.assign(ranking.begin() + std::ssize(plan_.numeric), ranking.end());
  const Matrix<T> y = targets_of(rows);
  parallel_for(std::ssize(priors_), [&](Index task) {
    const auto k = static_cast<std::size_t>(task);
    TargetStatistics& table = encoder.statistics[k];
    const CellMeans<T> cells(rows, table.crossing);
    table.keys = cells.keys();
    table.values = rounded(cells.of_cells(y, priors_[k]), table.values.rows()).transpose().template cast<float>();
  });
  return encoder;
}

template <Real T>
Matrix<T> EncoderLearner<T>::directions_of(const WeightedRows& sample, Index scores, RandomStream random) {
  Matrix<T> directions = Matrix<T>::Zero(sample.y.cols(), std::min(scores, encoding::max_means));
  directions.bottomRows(directions.cols()).setIdentity();
  for (Index k = 0; scores > encoding::max_means && k < directions.size(); ++k)
    directions(k) = static_cast<T>(2 * random.below(2, k) - 1);
  Matrix<T> y = sample.y.lazyProduct(directions);
  const Vector<T> deviations = standardise<T>(y, sample.weights);
  for (Index k = 0; k < y.cols(); ++k) directions.col(k) /= deviations(k) > 1e-9 ? deviations(k) : 1;
  return directions;
}

template <Real T>
Matrix<T> EncoderLearner<T>::targets_of(const WeightedRows& rows) const {
  const Matrix<T> y = rows.y.lazyProduct(directions_);
  return y.rowwise() - rows.weights.transpose().lazyProduct(y) / rows.weights.sum();
}

template <Real T>
Matrix<T> EncoderLearner<T>::rounded(Matrix<T> values, Index width) const {
  constexpr T unit = 1.0 / 4096;
  for (T& share : values.col(0)) share = unit * std::round(2 * std::log1p(reference_rows_ * share));
  for (Index i = 0; i < values.size(); ++i)
    values(i) = std::round(std::clamp(values(i) / unit, -largest_whole, largest_whole));
  return values.rightCols(width);
}

template <Real T>
void EncoderLearner<T>::add_column(const WeightedRows& sample, const Levels& levels, Index room) {
  const Index column = levels.input();
  Vector<T> shares = Vector<T>::Zero(levels.values().size());
  for (Index i = 0; i < sample.rows(); ++i)
    shares(static_cast<Index>(sample.x(i, column))) += sample.weights(i) / reference_rows_;
  // One indicator tells two levels apart. An unseen level lies amid the known ones.
  const Index needed = shares.size() == 2 ? 1 : shares.size();
  if (needed <= std::min(encoding::max_one_hot_levels, room)) {
    for (Index level = 0; level < needed; ++level) plan_.indicators.push_back({column, level, shares(level)});
    return;
  }
  const Index width = std::min(1 + directions_.cols(), room);
  plan_.statistics.push_back({{column, column}, {}, Eigen::MatrixXf(width, 0)});
  for (Index level = 0; level < std::min(shares.size(), room - width) && shares(level) >= encoding::common_share;
       ++level)
    plan_.indicators.push_back({column, level, 0});
}

template <Real T>
void EncoderLearner<T>::add_pairs(const WeightedRows& sample, const std::vector<Levels>& categories, Index room,
                                  RandomStream random) {
  const Index width = 1 + directions_.cols();
  if (room < width || categories.size() < 2) return;
  const PairScreen<T> screen(sample, categories, targets_of(sample), random);
  for (const Crossing pair : screen.best(room / width))
    plan_.statistics.push_back({pair, {}, Eigen::MatrixXf(width, 0)});
}

template <Real T>
void EncoderLearner<T>::add_contrasts(const WeightedRows& sample, const Task& task, Index room, RandomStream random,
                                      ProgressTracker& progress) {
  if (room <= 0 || sample.rows() < encoding::min_contrast_rows || plan_.numeric.size() < 2) return;
  progress.begin(stages::contrasts, 1000);
  const WeightedRows some = sample.subsample(encoding::max_contrast_rows);
  ContrastScreen<T> screen(cross_fitted(some, some.rows(), random.substream(0)), std::ssize(plan_.numeric), task,
                           random.substream(1), progress);
  const auto coded = [&](Index column) { return plan_.numeric[static_cast<std::size_t>(column)]; };
  for (const auto& [first, second, relative] : screen.best(room))
    plan_.contrasts.push_back({coded(first), coded(second), relative});
}

#ifdef QMCF_SEPARATE_COMPILATION
template class EncoderLearner<double>;
#endif

}  // namespace qmcf::detail
