#pragma once

#include <qmcf/ensemble/detail/boosting/boosted_trees.hpp>
#include <qmcf/ensemble/detail/fourier/fourier_learner.hpp>
#include <qmcf/ensemble/detail/random_binning/process.hpp>

namespace qmcf::detail {

/// What a member's grids are added to. Each kind of grid is fitted to both.
enum class Base {
  mean,
  waves,
};

inline constexpr std::array bases{Base::mean, Base::waves};

/// One value for each base.
template <class Value>
struct PerBase {
  Value mean{};
  Value waves{};

  Value& operator[](Base base) { return base == Base::mean ? mean : waves; }
  const Value& operator[](Base base) const { return base == Base::mean ? mean : waves; }
};

/// Of a member's parts in the blend.
template <Real T>
struct PartWeights {
  T waves = 0;  ///< Including the waves under the grids.
  PerBase<T> greedy{};
  PerBase<T> random{};
};

/// Learns the parts of one member, while some rows are held out, and then fits them to all the rows.
template <Real T = double, Real Single = float>
class MemberLearner {
 public:
  /// What all the members share. With classes, the rows have a column of y for each, and the means are the scores of
  /// their shares.
  struct Setting {
    const std::vector<Warp>& ranking;
    Index classes;
    Vector<T> means;
    ProgressTracker& progress;

    [[nodiscard]] RankedRows<Single> task_of(const WeightedRows& rows, Index training_rows) const {
      const Loss loss = classes == 0 ? Loss::squared : classes == 2 ? Loss::logistic : Loss::softmax;
      return {loss, ranks_of(ranking, rows.x), rows.y.rightCols(means.size()).transpose().template cast<Single>(),
              rows.weights.cast<Single>(), training_rows};
    }
    [[nodiscard]] Matrix<Single> mean_scores(Index rows) const {
      return means.template cast<Single>().replicate(1, rows);
    }
  };

  /// Fits the waves to the first `learning` rows. The others are held out.
  MemberLearner(const Setting& setting, FourierLearner<T> waves, const WeightedRows& rows, Index training_rows,
                RandomStream random)
      : setting_(setting), waves_(std::move(waves)), random_(random) {
    prepare(rows, training_rows);
  }

  /// Sets the waves that `finish` will fit.
  void finish_with(FourierLearner<T> waves) { final_waves_ = std::move(waves); }

  [[nodiscard]] BoostedTrees<Single>& greedy(Base base) { return greedy_[base]; }

  void learn_greedy(Base base) {
    greedy_[base] = BoostedTrees<Single>::learn(data_, inputs_for(base), starts_[base], options(), stream(0, base),
                                                setting_.progress);
  }

  /// After the greedy grids, which tell the inputs that matter.
  void learn_random(Base base) {
    constexpr T chance_power = 0.45;
    constexpr T least_share = 1e-4;  // Of an even share of the gains.
    const Vector<T> shares = shares_of(greedy_.mean.gains);
    Vector<T> chances = (shares.array() + least_share / static_cast<T>(shares.size())).pow(chance_power);
    chances(shares.size() - 1) = inputs_for(base) == shares.size() ? 1 : 0;
    std::vector<Index> levels;
    for (Index j = 0; j < shares.size(); ++j) {
      const Index knots = (j + 1 < shares.size() ? setting_.ranking[levels.size()] : wave_ranking_).knots.size();
      levels.push_back(knots < few_levels ? knots : top_rank);
      if (knots == 1) chances(j) = 0;
    }
    GridSampler<T> sampler(std::move(chances), std::move(levels), stream(1, base));
    RandomBinningProcess<Single> process(data_, starts_[base], setting_.progress);
    const Single total = setting_.classes > 0 ? 10 : 3;  // The grids' variance at first, over that of the noise.
    random_grids_[base] = process.learn(sampler, base == Base::mean ? total : total / 5);
    random_sums_[base] = process.validation_sums();
  }

  // What each part adds to the mean at the held-out rows.
  [[nodiscard]] Matrix<Single> held_base(Base base) const {
    return (starts_[base] - starts_.mean).rightCols(data_.validation());
  }
  [[nodiscard]] Matrix<Single> held_greedy(Base base) const {
    return held_base(base) + greedy_[base].validation_sums(data_);
  }
  [[nodiscard]] Matrix<Single> held_random(Base base) const { return held_base(base) + random_sums_[base]; }

  [[nodiscard]] Index grids() const {
    return std::ssize(greedy_.mean.tables) + std::ssize(greedy_.waves.tables) + std::ssize(random_grids_.mean) +
           std::ssize(random_grids_.waves);
  }

  /// Its tables hold the weighted values in whole `unit`s.
  [[nodiscard]] Member<T, Single> finish(const WeightedRows& rows, const PartWeights<T>& weights, T unit) && {
    if (final_waves_) waves_ = std::move(*final_waves_);
    prepare(rows, rows.rows());
    Member<T, Single> member = waves_.member(wave_ranking_);
    for (const Base base : bases) {
      if (weights.greedy[base] > 0)
        append_rounded(greedy_[base].refit(data_, starts_[base], options(), setting_.progress),
                       weights.greedy[base] / unit, stream(2, base), member.tables);
      if (weights.random[base] > 0)
        append_rounded(RandomBinningProcess<Single>(data_, starts_[base], setting_.progress).fit(random_grids_[base]),
                       weights.random[base] / unit, stream(3, base), member.tables);
    }
    data_ = {};
    starts_ = {};
    return member;
  }

  /// The values of a grid for many classes take much time and room.
  static Index most_greedy_grids(Index scores) { return std::clamp<Index>(25000 / scores, 100, 1000); }

 private:
  void prepare(const WeightedRows& rows, Index training_rows) {
    const auto [fitted, left_out] = waves_.fit(rows, training_rows, setting_.progress);
    data_ = setting_.task_of(rows, training_rows);
    starts_ = {setting_.mean_scores(rows.rows()), left_out.transpose().template cast<Single>()};
    if (wave_ranking_.knots.size() == 0) wave_ranking_ = rank_warp<T>(fitted.col(0));
    write_ranks(wave_ranking_, fitted.data(), data_.ranks, rows.x.cols());
  }

  /// Cuts across the waves' score can bend it, and make a correction depend on it. For classes that score is much
  /// surer at the training rows than at new ones, which would mislead them.
  [[nodiscard]] Index inputs_for(Base base) const {
    return data_.ranks.cols() - (base == Base::waves && setting_.classes == 0 ? 0 : 1);
  }

  [[nodiscard]] BoostingOptions options() const {
    return {.min_depth = 4,
            .max_depth = 8,
            .max_trees = most_greedy_grids(setting_.means.size()),
            .learning_rate = 0.1F,
            .penalty = setting_.classes > 0 ? 0.25F : 1};
  }

  [[nodiscard]] RandomStream stream(int use, Base base) const {
    return random_.substream(2 * use + static_cast<int>(base));
  }

  const Setting& setting_;
  FourierLearner<T> waves_;
  std::optional<FourierLearner<T>> final_waves_;
  RandomStream random_;
  Warp wave_ranking_;
  RankedRows<Single> data_;
  PerBase<Matrix<Single>> starts_;
  PerBase<BoostedTrees<Single>> greedy_;
  PerBase<std::vector<std::pair<Grid, Single>>> random_grids_;
  PerBase<Matrix<Single>> random_sums_;
};

}  // namespace qmcf::detail
