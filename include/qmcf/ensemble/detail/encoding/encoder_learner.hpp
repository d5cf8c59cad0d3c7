#pragma once

#include <qmcf/ensemble/detail/encoding/encoder.hpp>
#include <qmcf/ensemble/detail/encoding/input_coder.hpp>
#include <qmcf/ensemble/detail/progress_tracker.hpp>
#include <qmcf/ensemble/detail/recipe.hpp>
#include <qmcf/ensemble/detail/task.hpp>
#include <qmcf/resampling/detail/weighted_rows.hpp>

namespace qmcf::detail {

/// Chooses the columns of a design from a coded sample, and then makes them for any rows.
template <Real T = double>
class EncoderLearner {
 public:
  /// The design may be made for up to `all_rows` rows.
  EncoderLearner(const InputCoder<T>& coder, const WeightedRows& sample, const Task& task, Index all_rows,
                 RandomStream random, ProgressTracker& progress, const Recipe& recipe);

  /// The design of some coded rows, in which no row's statistics rest on its own target, or on any row past the first
  /// `training_rows`.
  [[nodiscard]] WeightedRows cross_fitted(const WeightedRows& rows, Index training_rows, RandomStream random) const;

  /// With the statistics of all of some coded rows. `ranking` is that of the whole design.
  [[nodiscard]] Encoder fitted(const WeightedRows& rows, const std::vector<Warp>& ranking) const;

 private:
  /// The combinations of y's columns whose means are taken. Each has a deviation of 1, unless it is constant.
  static Matrix<T> directions_of(const WeightedRows& sample, Index scores, RandomStream random);

  [[nodiscard]] Matrix<T> targets_of(const WeightedRows& rows) const;

  /// The last `width` of some statistics, in whole numbers, which are short in a file. A share becomes the log of a
  /// count among as many rows as the sample's, so that it means the same in a fold and in the refit. That is coarse, or
  /// the trees could tell a level's inner folds apart by it, and learn their noise.
  [[nodiscard]] Matrix<T> rounded(Matrix<T> values, Index width) const;

  /// Gives a categorical column at least one column of the design, and at most `room`.
  void add_column(const WeightedRows& sample, const Levels& levels, Index room);

  void add_pairs(const WeightedRows& sample, const std::vector<Levels>& categories, Index room, RandomStream random);

  void add_contrasts(const WeightedRows& sample, const Task& task, Index room, RandomStream random,
                     ProgressTracker& progress);

  Matrix<T> directions_;
  T reference_rows_;
  Encoder plan_;           // Its tables have no cells.
  std::vector<T> priors_;  // Of each table, in rows.
};

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/ensemble/detail/encoding/encoder_learner.ipp>
#endif
