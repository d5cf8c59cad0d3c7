#pragma once

#include <qmcf/detail/optimise/minimise.hpp>
#include <qmcf/ridge/model.hpp>
#include <qmcf/tuning/detail/kernel_family.hpp>

namespace qmcf::detail {

/// One number for each group of parameters, in the order of `Group`.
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
struct Candidate {
  Eigen::VectorXd parameters;
  Index rows = 0;              ///< That it was fitted to.
  Eigen::VectorXd losses{};    ///< For each held-out row, its weighted squared error.
  Eigen::VectorXd optimism{};  ///< For each output, the held-out error over what the fit itself expects.

  /// By how many standard errors this beats another.
  [[nodiscard]] double lead_over(const std::same_as<Candidate> auto& other) const {
    const auto gains = (other.losses - losses).array().eval();
    const double spread = (gains - gains.mean()).matrix().norm();
    return spread > 0 ? gains.sum() / spread : 0;
  }
};

/// Maximises the marginal likelihood times a normal prior on the parameters. T is the precision of the gradient.
template <Real T>
class MetricSearch {
  using Family = KernelFamily<Deferred<double, T>>;
  using MatrixXd = DeferredMatrix<T>;
  using VectorXd = DeferredVector<T>;

 public:
  static constexpr Index scan_steps = 8;

  /// The rows hold positions among the knots. Those from `learning_rows` on are held out. `tick` hears of each step.
  MetricSearch(const Family& family, const WeightedRows& located, Index learning_rows,
               std::function<void(std::string_view, double)> tick)
      : family_(family),
        located_(located),
        held_(located.middle(learning_rows, located.rows() - learning_rows)),
        centre_(VectorXd::Zero(family.size())),
        deviations_(spread({.noise = 5,
                            .bandwidth = 2,
                            .spectrum = 0.5,
                            .scales = 1,
                            .bends = 0.5,
                            .kinks = located.rows() < 3000 ? 0.3 : 0.7,
                            .mixing = 1 / std::sqrt(static_cast<double>(family.inputs())),
                            .moves = 1,
                            .weights = 1})),
        tick_(std::move(tick)) {}

  /// The best of a coarse grid over the bandwidth, the bend of all the inputs and lambda. The prior is centred on it.
  VectorXd scan(Index features, Index rows) {
    const WeightedRows data = located_.middle(0, rows);
    VectorXd p = VectorXd::Zero(family_.size());
    double best = infeasible;
    for (const double bend : {0.0, 0.8}) {
      for (const double factor : {0.35, 1.0, 0.125, 2.8}) {
        family_.part(p, Group::bends).setConstant(bend);
        family_.part(p, Group::bandwidth)(0) = std::log(factor / std::sqrt(static_cast<double>(family_.inputs())));
        const NormalEquations system = equations_of(family_.map(p, features / 2), family_.warped(p, data));
        for (const double lambda : {1e-1, 3e-3, 1e-4, 3e-6, 1e-7, 3e-9}) {
          auto fit = TrialFit<>::of(system, lambda);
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
  [[nodiscard]] std::optional<Candidate> run(const Stage& stage, const VectorXd& start) const {
    constexpr Index patience = 5;
    constexpr double least_gain = 0.2;  // In log likelihood.
    const VectorXd steps = spread(stage.steps);
    const auto parameters = [&](const VectorXd& x) -> VectorXd { return start + steps.cwiseProduct(x); };
    Candidate latest;
    std::optional<Candidate> best;
    const auto objective = [&](const VectorXd& x, VectorXd& gradient) {
      const double value = evaluate(parameters(x), stage.features, stage.rows, gradient, latest);
      if (value == infeasible) return value;
      gradient.array() *= steps.array();
      if (!best) best = latest;
      return value;
    };
    Index best_at = 0;
    const auto proceed = [&](const Iterate& now) {
      tick_(stage.name, now.value);
      if (VectorXd unused; latest.parameters != parameters(now.x)) objective(now.x, unused);
      if (!stage.stop_early || latest.losses.sum() < best->losses.sum()) {
        best = latest;
        best_at = now.iterations;
      }
      return now.iterations < best_at + patience;
    };
    DirectionsOf<Lbfgs> directions;
    minimise(objective, VectorXd::Zero(start.size()), {stage.iterations, least_gain, 0.3, proceed}, directions);
    return best;
  }

  /// The objective on the first `rows` rows, and its gradient. It also scores that fit on the held-out rows.
  double evaluate(const VectorXd& p, Index features, Index rows, VectorXd& gradient, Candidate& scored) const {
    // A line search may overshoot to where the exponentials overflow.
    if ((p - centre_).cwiseQuotient(deviations_.cwiseMax(0.5)).cwiseAbs().maxCoeff() > 10) return infeasible;
    const auto map = family_.map(p, features / 2);
    const WeightedRows data = family_.warped(p, located_.middle(0, rows));
    if (data.x.cwiseAbs().maxCoeff() > 1e12) return infeasible;
    const NormalEquations system = equations_of(map, data);
    auto fit = TrialFit<>::of(system, family_.lambda(p));
    if (!fit) return infeasible;
    const VectorXd noises = fit->objectives / fit->weight;
    fit->pool_noise();
    const LikelihoodGradient outer = likelihood_gradient<T>(map, data, system, *fit);
    const VectorXd distance = (p - centre_).cwiseQuotient(deviations_);
    gradient = family_.gradient(p, map, located_.x.topRows(rows), outer) + distance.cwiseQuotient(deviations_);

    const RidgeModel model(map, LinearFit{fit->coefficients, system.intercepts(fit->coefficients)});
    const MatrixXd squares =
        held_.weights.asDiagonal() * (model.predict(family_.warped(p, held_).x) - held_.y).cwiseAbs2();
    const VectorXd expected = noises * (1 + outer.degrees_of_freedom / fit->weight) * held_.weights.sum();
    scored = {p, rows, squares.rowwise().sum(),
              squares.colwise().sum().transpose().array() / expected.array().max(1e-100)};
    return fit->negative_log_likelihood() + distance.squaredNorm() / 2;
  }

 private:
  [[nodiscard]] VectorXd spread(const PerGroup& per_group) const {
    const auto values = std::bit_cast<std::array<double, group_count>>(per_group);
    VectorXd result(family_.size());
    for (std::size_t g = 0; g < group_count; ++g) family_.part(result, static_cast<Group>(g)).setConstant(values[g]);
    return result;
  }

  const Family& family_;
  const WeightedRows& located_;
  WeightedRows held_;
  VectorXd centre_;
  VectorXd deviations_;
  std::function<void(std::string_view, double)> tick_;
};

}  // namespace qmcf::detail
