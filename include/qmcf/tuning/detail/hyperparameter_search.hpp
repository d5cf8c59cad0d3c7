#pragma once

#include <qmcf/detail/optimise/minimise.hpp>
#include <qmcf/tuning/detail/constants.hpp>
#include <qmcf/tuning/detail/kernel_family.hpp>

namespace qmcf::detail {

/// A member of a family.
template <Real T = double>
struct KernelCandidate {
  Vector<T> parameters;
  Index frequencies;  ///< With 0 there are only the linear term and the periodic components.
  bool linear;
  T value = infeasible;  ///< The objective, on the rows that it was last fitted to.
  Index variant = 0;
};

/// Maximises the marginal likelihood times a normal prior on the parameters. `Slope` is the precision of the gradient.
/// Its rows hold positions among the knots in place of inputs.
template <Real GradientScalar, Real T = double>
class HyperparameterSearch {
  static constexpr T farthest = 10;            // Deviations from the prior's centre, past which exponentials overflow.
  static constexpr T largest_input = 1e12;     // Past this an angle has no digits left.
  static constexpr T largest_log_weight = 20;  // A map takes weights up to 1e12.

 public:
  /// Is told of each step, with the objective.
  using Tick = FunctionRef<void(T)>;

  explicit HyperparameterSearch(const KernelFamily<T>& family)
      : family_(family), centre_(Vector<T>::Zero(family.size())), deviations_(per_parameter(0)) {
    family.part(deviations_, ParameterGroup::mixing) /= std::sqrt(static_cast<T>(family.inputs()));
  }

  [[nodiscard]] Basis<T> basis(const KernelCandidate<T>& kernel) const {
    return family_.basis(kernel.parameters, kernel.frequencies, kernel.linear, kernel.variant);
  }

  [[nodiscard]] T penalty(const KernelCandidate<T>& kernel, T weight) const {
    return search::least_lambda * weight + std::exp(family_.part(kernel.parameters, ParameterGroup::noise)(0));
  }

  /// The linear term and the periodic components alone, with the best penalty.
  [[nodiscard]] KernelCandidate<T> without_kernel(const Vector<T>& start, const WeightedRows& rows) const {
    const T noise_prior = search::interpolation_penalty(family_.inputs());
    KernelCandidate<T> best{start, 0, true};
    const Evidence<T> evidence(basis(best), family_.warped(best.parameters, rows));
    T& noise = family_.part(best.parameters, ParameterGroup::noise)(0);
    const auto attempt = [&](T log_penalty) {
      const auto fit = evidence.fit(search::least_lambda * rows.weights.sum() + std::exp(log_penalty));
      if (!fit) return;
      const T value = fit->value + noise_prior * evidence.outputs() * std::log1p(rows.weights.sum() / fit->penalty);
      if (value < best.value) std::tie(best.value, noise) = std::pair(value, log_penalty);
    };
    for (T lambda = 100; lambda > search::least_lambda; lambda /= 30) attempt(std::log(lambda * rows.weights.sum()));
    for (T step = 2; step > 0.2; step /= 2) {
      for (const T log_penalty : {noise - step, noise + step}) attempt(log_penalty);
    }
    return best;
  }

  /// The best of a coarse grid over the bandwidth, the bend of all the inputs and lambda. The prior is centred on it.
  KernelCandidate<T> scan(KernelCandidate<T> trial, const WeightedRows& rows, Tick tick) {
    const auto d = static_cast<T>(family_.inputs());
    KernelCandidate<T> best = trial;
    const auto attempt = [&](T bend, T factor) {
      family_.part(trial.parameters, ParameterGroup::bends).setConstant(bend);
      family_.part(trial.parameters, ParameterGroup::bandwidth)(0) = std::log(factor / std::sqrt(d));
      const Evidence<T> evidence(basis(trial), family_.warped(trial.parameters, rows));
      trial.value = infeasible;
      for (const T lambda : search::scan_lambdas) {
        const auto fit = evidence.fit(lambda * rows.weights.sum());
        if (!fit || fit->value > trial.value + search::past_valley) break;
        if (fit->value > trial.value - search::gain_for_less_noise) continue;
        family_.part(trial.parameters, ParameterGroup::noise)(0) = std::log(fit->penalty);
        trial.value = fit->value;
      }
      if (trial.value < best.value) best = trial;
      tick(best.value);
    };
    for (const T bend : search::scan_bends) {
      for (const T factor : search::scan_factors) attempt(bend, factor);
    }
    // With few inputs, the rows and the frequencies can resolve much shorter scales.
    const T shortest =
        2 * std::sqrt(d) * (std::pow(static_cast<T>(std::min(rows.rows() / 4, trial.frequencies)), 1 / d) - 1);
    for (T factor = search::scan_ratio * search::scan_factors.back(); factor < shortest; factor *= search::scan_ratio)
      attempt(0, factor);
    centre_ = best.parameters;
    return best;
  }

  /// L-BFGS in the groups that a stage frees. Given `validation` rows, it keeps the iterate that does best
  /// there. If the likelihood cannot be computed, the result is the start, with an infeasible value.
  [[nodiscard]] KernelCandidate<T> improve(const KernelCandidate<T>& start, const search::Stage& stage,
                                           Index iterations, const WeightedRows& rows, const WeightedRows* validation,
                                           Tick tick) const {
    const Vector<T> steps = per_parameter(stage.column);
    std::vector<Index> moving;
    for (Index i = 0; i < steps.size(); ++i) {
      if (steps(i) > 0) moving.push_back(i);
    }
    KernelCandidate<T> latest = start;
    KernelCandidate<T> best = start;
    best.value = infeasible;
    LinearFit fit;
    T least_loss = infeasible;
    Index best_at = 0;
    const auto consider = [&](Index iteration) {
      const T loss = validation != nullptr
                         ? validation->weights.dot(residuals(latest, fit, *validation).rowwise().squaredNorm())
                         : latest.value;
      if (loss < least_loss) std::tie(least_loss, best, best_at) = std::tuple(loss, latest, iteration);
    };
    const auto objective = [&](const Vector<T>& x, Vector<T>& gradient) {
      for (Index k = 0; const Index i : moving) latest.parameters(i) = start.parameters(i) + steps(i) * x(k++);
      Vector<T> whole;
      latest.value = evaluate(latest, rows, &whole, fit, stage.metric >= Metric::full);
      if (latest.value == infeasible) return infeasible;
      gradient.resize(x.size());
      for (Index k = 0; const Index i : moving) gradient(k++) = steps(i) * whole(i);
      if (best.value == infeasible) consider(0);
      return latest.value;
    };
    const auto proceed = [&](const Iterate& now) {
      tick(now.value);
      if (Vector<T> unused; latest.value != now.value) objective(now.x, unused);
      consider(now.iterations);
      return now.iterations < best_at + search::patience;
    };
    DirectionsOf<Lbfgs> directions;
    minimise<T>(objective, Vector<T>::Zero(std::ssize(moving)),
                {iterations, search::least_gain, search::first_step, proceed}, directions);
    return best;
  }

  /// The objective, its gradient if wanted, and the fit.
  T evaluate(const KernelCandidate<T>& kernel, const WeightedRows& rows, Vector<T>* gradient, LinearFit& model,
             bool in_mixing = true) const {
    const Vector<T>& p = kernel.parameters;
    const Vector<T> distance = (p - centre_).cwiseQuotient(deviations_);
    if (gradient != nullptr &&
        ((p - centre_).cwiseQuotient(deviations_.cwiseMax(0.5)).cwiseAbs().maxCoeff() > farthest ||
         family_.part(p, ParameterGroup::periodic)(0) > largest_log_weight))
      return infeasible;
    for (const Warp& warp : family_.warps(p)) {
      if (warp.values.cwiseAbs().maxCoeff() > largest_input) return infeasible;
    }
    const Basis<T> features = basis(kernel);
    const WeightedRows data = family_.warped(p, rows);
    const T alpha = penalty(kernel, rows.weights.sum());
    // Kernels are compared with linear models to a fraction of a unit of likelihood, so only the descent takes the
    // shortcut.
    const Evidence<T> evidence(features, data, gradient != nullptr && std::same_as<GradientScalar, float> ? alpha : 0);
    const auto fit = evidence.fit(alpha);
    if (!fit) return infeasible;
    model = evidence.model(*fit);
    if (gradient != nullptr) {
      const EvidenceGradient<T> outer = evidence_gradient<GradientScalar, T>(features, data, evidence, *fit);
      *gradient = family_.gradient(p, features.waves, rows.x, outer, in_mixing, kernel.variant) +
                  distance.cwiseQuotient(deviations_);
      family_.part(*gradient, ParameterGroup::noise)(0) += outer.log_penalty * penalty(kernel, 0) / fit->penalty;
    }
    return fit->value + (kernel.frequencies > 0 ? distance.squaredNorm() / 2 : 0);
  }

  /// What a fit to some rows leaves of others. Nothing, if it cannot be computed.
  [[nodiscard]] std::optional<Matrix<T>> residuals(const KernelCandidate<T>& kernel, const WeightedRows& fitted,
                                                   const WeightedRows& others) const {
    LinearFit fit;
    if (evaluate(kernel, fitted, nullptr, fit) == infeasible) return std::nullopt;
    return residuals(kernel, fit, others);
  }

 private:
  [[nodiscard]] Matrix<T> residuals(const KernelCandidate<T>& kernel, const LinearFit& fit,
                                    const WeightedRows& rows) const {
    return rows.y - predictions_of(basis(kernel), fit, family_.warped(kernel.parameters, rows).x);
  }

  [[nodiscard]] Vector<T> per_parameter(std::size_t column) const {
    Vector<T> result(family_.size());
    for (int group = 0; const auto& row : search::group_table)
      family_.part(result, static_cast<ParameterGroup>(group++)).setConstant(row[column]);
    return result;
  }

  const KernelFamily<T>& family_;
  Vector<T> centre_;
  Vector<T> deviations_;
};

}  // namespace qmcf::detail
