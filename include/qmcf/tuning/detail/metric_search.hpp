#pragma once

#include <qmcf/detail/optimise/minimise.hpp>
#include <qmcf/ridge/model.hpp>
#include <qmcf/tuning/detail/kernel_family.hpp>

namespace qmcf::detail {

/// One number for each group of parameters.
struct PerGroup {
  double noise = 0;
  double bandwidth = 0;
  double spectrum = 0;
  double scales = 0;
  double bends = 0;
  double kinks = 0;
  double mixing = 0;
  double moves = 0;
  double weights = 0;
};

/// From this many rows on, held-out rows are enough to be taken at their word.
inline constexpr Index many_rows = 3000;

/// One run of L-BFGS on the marginal likelihood.
struct Stage {
  std::string_view name;
  Index features;
  Index rows;
  Index iterations;
  PerGroup steps;           ///< The size of a typical step; 0 holds a group fixed.
  bool stop_early = false;  ///< Keep the iterate that does best on the held-out rows.
};

/// Parameters, and how the fit with them does on rows that took no part in it.
template <Real T = double>
struct Candidate {
  Vector<T> parameters;
  Index rows = 0;        ///< That it was fitted to.
  Vector<T> losses{};    ///< For each held-out row, its weighted squared error.
  Vector<T> optimism{};  ///< For each output, the held-out error over what the fit itself expects.

  /// By how many standard errors this beats another.
  [[nodiscard]] double lead_over(const Candidate& other) const {
    const auto gains = (other.losses - losses).array().eval();
    const double spread = (gains - gains.mean()).matrix().norm();
    return spread > 0 ? gains.sum() / spread : 0;
  }
};

/// Maximises the marginal likelihood times a normal prior on the parameters. `Slope` is the precision of the gradient.
template <Real Slope, Real T = double>
class MetricSearch {
  using Family = KernelFamily<T>;

  // The scan. Factors are of the bandwidth at which a typical pair of rows is one length scale apart, the likeliest
  // first.
  static constexpr std::array scan_bends{0.0, 0.8};  // Standardised inputs, and nearly normal ones.
  static constexpr std::array scan_factors{0.35, 1.0, 0.125, 2.8};
  static constexpr std::array scan_lambdas{1e-1, 3e-3, 1e-4, 3e-6, 1e-7, 3e-9};

  static constexpr Index patience = 5;       // Iterations that may pass without a lower held-out loss.
  static constexpr double least_gain = 0.2;  // In log likelihood: far below the 1 that would count as evidence.
  static constexpr double first_step = 0.3;  // In units of a stage's steps. The start is good, so stay near it.
  static constexpr double farthest = 10;     // Deviations from the prior's centre, past which exponentials overflow.
  static constexpr double largest_input = 1e12;  // Past this an angle has no digits left.

  /// The prior's deviations. Most parameters are logarithms, so 1 allows a factor of e.
  static PerGroup prior(Index rows, Index inputs) {
    return {.noise = 5,
            .bandwidth = 2,
            .spectrum = 0.5,
            .scales = 1,
            .bends = 0.5,
            .kinks = rows < many_rows ? 0.3 : 0.7,                 // They are many, and each is set by few rows.
            .mixing = 1 / std::sqrt(static_cast<double>(inputs)),  // A frequency may turn by about its own length.
            .moves = 1,
            .weights = 1};
  }

 public:
  static constexpr Index scan_steps = std::ssize(scan_bends) * std::ssize(scan_factors);

  /// The rows hold positions among the knots. Those from `learning_rows` on are held out. `tick` hears of each step.
  MetricSearch(const Family& family, const WeightedRows& located, Index learning_rows,
               std::function<void(std::string_view, double)> tick)
      : family_(family),
        located_(located),
        held_(located.middle(learning_rows, located.rows() - learning_rows)),
        centre_(Vector<T>::Zero(family.size())),
        deviations_(spread(prior(located.rows(), family.inputs()))),
        tick_(std::move(tick)) {}

  /// The best of a coarse grid over the bandwidth, the bend of all the inputs and lambda. The prior is centred on it.
  Vector<T> scan(Index features, Index rows) {
    const WeightedRows data = located_.middle(0, rows);
    Vector<T> p = Vector<T>::Zero(family_.size());
    double best = infeasible;
    for (const double bend : scan_bends) {
      for (const double factor : scan_factors) {
        family_.part(p, Group::bends).setConstant(bend);
        family_.part(p, Group::bandwidth)(0) = std::log(factor / std::sqrt(static_cast<double>(family_.inputs())));
        const NormalEquations system = equations_of(family_.map(p, features / 2), family_.warped(p, data));
        for (const double lambda : scan_lambdas) {
          auto fit = TrialFit<T>::of(system, lambda);
          if (fit) fit->pool_noise();
          if (!fit || fit->negative_log_likelihood() >= best) continue;
          best = fit->negative_log_likelihood();
          family_.part(p, Group::noise)(0) = std::log(lambda);
          centre_ = p;
        }
        tick_("scan", best);
      }
    }
    return centre_;
  }

  /// Nothing, if the likelihood cannot be computed at the start.
  [[nodiscard]] std::optional<Candidate<T>> run(const Stage& stage, const Vector<T>& start) const {
    const Vector<T> steps = spread(stage.steps);
    const auto parameters = [&](const Vector<T>& x) -> Vector<T> { return start + steps.cwiseProduct(x); };
    Candidate<T> latest;
    std::optional<Candidate<T>> best;
    const auto objective = [&](const Vector<T>& x, Vector<T>& gradient) {
      const double value = evaluate(parameters(x), stage.features, stage.rows, gradient, latest);
      if (value == infeasible) return value;
      gradient.array() *= steps.array();
      if (!best) best = latest;
      return value;
    };
    Index best_at = 0;
    const auto proceed = [&](const Iterate& now) {
      tick_(stage.name, now.value);
      if (Vector<T> unused; latest.parameters != parameters(now.x)) objective(now.x, unused);
      if (!stage.stop_early || latest.losses.sum() < best->losses.sum()) {
        best = latest;
        best_at = now.iterations;
      }
      return now.iterations < best_at + patience;
    };
    DirectionsOf<Lbfgs> directions;
    minimise(objective, Vector<T>::Zero(start.size()), {stage.iterations, least_gain, first_step, proceed}, directions);
    return best;
  }

  /// The objective on the first `rows` rows, and its gradient. It also scores that fit on the held-out rows.
  double evaluate(const Vector<T>& p, Index features, Index rows, Vector<T>& gradient, Candidate<T>& scored) const {
    if ((p - centre_).cwiseQuotient(deviations_.cwiseMax(0.5)).cwiseAbs().maxCoeff() > farthest) return infeasible;
    const auto map = family_.map(p, features / 2);
    const WeightedRows data = family_.warped(p, located_.middle(0, rows));
    if (data.x.cwiseAbs().maxCoeff() > largest_input) return infeasible;
    const NormalEquations system = equations_of(map, data);
    auto fit = TrialFit<T>::of(system, family_.lambda(p));
    if (!fit) return infeasible;
    const Vector<T> noises = fit->objectives / fit->weight;
    fit->pool_noise();
    const LikelihoodGradient outer = likelihood_gradient<Slope>(map, data, system, *fit);
    const Vector<T> distance = (p - centre_).cwiseQuotient(deviations_);
    gradient = family_.gradient(p, map, located_.x.topRows(rows), outer) + distance.cwiseQuotient(deviations_);

    const RidgeModel model(map, LinearFit{fit->coefficients, system.intercepts(fit->coefficients)});
    const Matrix<T> squares =
        held_.weights.asDiagonal() * (model.predict(family_.warped(p, held_).x) - held_.y).cwiseAbs2();
    const Vector<T> expected = noises * (1 + outer.degrees_of_freedom / fit->weight) * held_.weights.sum();
    scored = {p, rows, squares.rowwise().sum(),
              squares.colwise().sum().transpose().array() / expected.array().max(1e-100)};
    return fit->negative_log_likelihood() + distance.squaredNorm() / 2;
  }

 private:
  [[nodiscard]] Vector<T> spread(const PerGroup& per_group) const {
    Vector<T> result(family_.size());
    family_.part(result, Group::noise).setConstant(per_group.noise);
    family_.part(result, Group::bandwidth).setConstant(per_group.bandwidth);
    family_.part(result, Group::spectrum).setConstant(per_group.spectrum);
    family_.part(result, Group::scales).setConstant(per_group.scales);
    family_.part(result, Group::bends).setConstant(per_group.bends);
    family_.part(result, Group::kinks).setConstant(per_group.kinks);
    family_.part(result, Group::mixing).setConstant(per_group.mixing);
    family_.part(result, Group::moves).setConstant(per_group.moves);
    family_.part(result, Group::weights).setConstant(per_group.weights);
    return result;
  }

  const Family& family_;
  const WeightedRows& located_;
  WeightedRows held_;
  Vector<T> centre_;
  Vector<T> deviations_;
  std::function<void(std::string_view, double)> tick_;
};

}  // namespace qmcf::detail
