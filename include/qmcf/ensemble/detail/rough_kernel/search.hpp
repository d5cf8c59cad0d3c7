#pragma once

#include <qmcf/ensemble/detail/parallel_map.hpp>
#include <qmcf/ensemble/detail/rough_kernel/solvers.hpp>
#include <qmcf/tuning/input_scaling.hpp>
#include <span>

namespace qmcf::detail {

/// A fold as a rough kernel sees it. It refers to the rows.
template <Real T>
struct KernelFold {
  const RankedRows<T>* rows;
  Matrix<T> targets;      ///< Scores x rows, centred.
  Eigen::VectorXd gains;  ///< Each column's share of what the fold's trees explained.
};

/// What the folds' kernels have in common.
template <Real T>
struct KernelSettings {
  Distance distance = Distance::manhattan;
  T length = rough_kernel::first_length;
  T noise = rough_kernel::first_noise;

  /// Its metric is learned from the fold's training rows alone, and gives two of them a mean distance of 1.
  [[nodiscard]] RoughKernel<T> kernel(const KernelFold<T>& fold, const std::vector<Warp>& ranking) const {
    RoughKernel<T> result{.distance = distance, .length = length};
    std::vector<T> scales;
    for (Index j = 0; const Warp& warp : ranking) {
      const double share = fold.gains(j) + rough_kernel::least_gain_share / static_cast<double>(ranking.size());
      if (warp.knots.size() > 1 || ranking.size() == 1) {
        result.columns.push_back(j);
        scales.push_back(
            static_cast<T>(std::pow(share, rough_kernel::gain_power / (distance == Distance::squared ? 2 : 1)) /
                           top_rank / (warp.knots.size() == 2 ? rough_kernel::two_valued_spread : 1)));
      }
      ++j;
    }
    result.scales = Vector<T>::Map(scales.data(), std::ssize(scales));
    const Matrix<T> points =
        result.points(result.own_columns(fold.rows->ranks, evenly_spread(0, fold.rows->training_rows, 1024)));
    T mean = 0;
    for (Index i = 0; i < points.cols(); ++i) {
      const Vector<T> step = points.col(i) - points.col((i + points.cols() / 2) % points.cols());
      mean += (distance == Distance::manhattan ? step.cwiseAbs().sum() : step.norm()) / static_cast<T>(points.cols());
    }
    if (mean > 0) result.scales /= mean;
    return result;
  }
};

/// Chooses the settings by the squared error of held-out rows, on so few rows that it costs little.
template <Real T = float>
class RoughKernelSearch {
 public:
  /// It refers to its arguments.
  RoughKernelSearch(std::span<const KernelFold<T>> folds, const std::vector<Warp>& ranking, ProgressTracker& progress)
      : ranking_(ranking), progress_(progress) {
    std::size_t count = 0;
    for (Index rows = 0; count < folds.size() && rows < rough_kernel::search_rows;)
      rows += folds[count++].rows->validation_rows();
    folds_ = folds.first(count);
  }

  /// The other distances start from the settings that suit the first.
  [[nodiscard]] KernelSettings<T> best() const {
    const Scored first = descend({});
    std::vector<Scored> all = parallel_map(std::array{Distance::euclidean, Distance::squared}, [&](Distance distance) {
      return descend({distance, first.settings.length, first.settings.noise});
    });
    all.insert(all.begin(), first);
    return std::ranges::min(all, {}, &Scored::loss).settings;
  }

 private:
  struct Scored {
    KernelSettings<T> settings;
    double loss;
  };

  /// What stays the same in a fold while the length and the noise change.
  struct Trial {
    RoughKernel<T> kernel;
    KernelRows<T> training;
    KernelRows<T> validation;
    Triangle<T> sums;
  };

  [[nodiscard]] Trial trial_of(const KernelFold<T>& fold, const KernelSettings<T>& settings) const {
    const RankedRows<T>& data = *fold.rows;
    const RoughKernel<T> kernel = settings.kernel(fold, ranking_);
    KernelRows<T> training(kernel, data, fold.targets, evenly_spread(0, data.training_rows, rough_kernel::search_rows));
    Triangle<T> sums = kernel.pair_sums(kernel.points(training.ranks));
    return {kernel,
            std::move(training),
            {kernel, data, fold.targets, evenly_spread(data.training_rows, data.rows(), rough_kernel::search_rows)},
            std::move(sums)};
  }

  [[nodiscard]] double loss_of(const std::vector<Trial>& trials, const KernelSettings<T>& settings) const {
    Eigen::VectorXd losses(std::ssize(trials));
    parallel_for(losses.size(), [&](Index k) {
      progress_.tick();
      const auto& [start, training, validation, sums] = trials[static_cast<std::size_t>(k)];
      RoughKernel<T> kernel = start;
      kernel.length = settings.length;
      const Matrix<T> coefficients = exact_coefficients(kernel, sums, training, settings.noise);
      const Matrix<T> fitted = kernel.expansion(kernel.bank(kernel.points(training.ranks)),
                                                Panels<T>(view_of(coefficients)), kernel.points(validation.ranks));
      losses(k) = (validation.y - fitted.transpose()).rowwise().squaredNorm().dot(validation.weights);
    });
    return losses.sum();
  }

  /// A pattern search. Twice the length with half the noise smooths about as much, so those two move together.
  [[nodiscard]] Scored descend(const KernelSettings<T>& start) const {
    std::vector<Trial> trials;
    for (const KernelFold<T>& fold : folds_) trials.push_back(trial_of(fold, start));
    Scored best{start, loss_of(trials, start)};
    const auto step = [&](T length_factor, T noise_factor) {
      KernelSettings<T> next = best.settings;
      next.length *= length_factor;
      next.noise *= noise_factor;
      if (next.length < rough_kernel::min_length || next.length > rough_kernel::max_length ||
          next.noise < rough_kernel::min_noise || next.noise > rough_kernel::max_noise)
        return false;
      const double loss = loss_of(trials, next);
      if (loss >= rough_kernel::step_gain * best.loss) return false;
      best = {next, loss};
      return true;
    };
    for (const auto& [length_factor, noise_factor] : {std::pair<T, T>{1, 3}, {0.5, 2}}) {
      bool moved = false;
      while (step(length_factor, noise_factor)) moved = true;
      while (!moved && step(1 / length_factor, 1 / noise_factor)) {
      }
    }
    return best;
  }

  std::span<const KernelFold<T>> folds_;
  const std::vector<Warp>& ranking_;
  ProgressTracker& progress_;
};

}  // namespace qmcf::detail
