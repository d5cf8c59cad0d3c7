#pragma once

#include <algorithm>
#include <numbers>
#include <qmcf/detail/dense/multiply.hpp>
#include <qmcf/features/fourier_map.hpp>
#include <qmcf/resampling/detail/weighted_rows.hpp>
#include <qmcf/tuning/detail/constants.hpp>
#include <vector>

#pragma push_macro("I")  // <complex.h> defines it, and Boost uses the name.
#undef I
#include <boost/math/tools/minima.hpp>
#pragma pop_macro("I")

namespace qmcf::detail {

/// A sine along one input, too quick or too faint for the search from a bandwidth to find.
struct PeriodicComponent {
  Index input;
  double frequency;  ///< In radians per unit of the input.
  double span;       ///< Of the input's bulk.
};

/// Looks for periodic components in residuals by prewhitening: take the highest peak of any input's periodogram, refine
/// it by least squares, subtract it, and repeat.
template <Real T = double>
class Periodogram {
  static constexpr Index bins = 1024;
  static constexpr Index steps_per_cycle = 3;  // A peak is two cycles wide, so none falls between the steps.
  static constexpr T least_span = 1e-290;      // Across less, a frequency would overflow.

 public:
  /// It skips inputs with fewer distinct values than `least_values`.
  Periodogram(const WeightedRows& rows, Index least_values)
      : x_(rows.x),
        memberships_(rows.memberships),
        weights_(rows.weights / rows.weights.sum()),
        low_(x_.cols()),
        span_(x_.cols()),
        most_cycles_(x_.cols()) {
    const Index n = x_.rows();
    for (Index j = 0; j < x_.cols(); ++j) {
      std::vector<T> sorted(&x_(0, j), &x_(0, j) + n);
      std::sort(sorted.begin(), sorted.end());
      low_(j) = sorted[static_cast<std::size_t>(n / 50)];
      span_(j) = sorted[static_cast<std::size_t>(n - 1 - n / 50)] - low_(j);
      // Evenly spaced values cannot tell a periodic component from its aliases past half a cycle a step.
      const Index values = std::unique(sorted.begin(), sorted.end()) - sorted.begin();
      most_cycles_(j) = span_(j) > least_span && values >= least_values ? std::min(bins / 4, (values - 1) / 2) : 0;
    }
  }

  /// At most `count` periodic components, the strongest first. The first must take `least_share` of some column's
  /// variance.
  [[nodiscard]] std::vector<PeriodicComponent> find(Matrix<T> residuals, T least_share, Index count) const {
    const Index steps = steps_per_cycle * (most_cycles_.maxCoeff() - search::least_cycles);
    if (steps <= 0) return {};
    const auto turning = [](Index step) {
      return 2 * std::numbers::pi * (search::least_cycles + static_cast<T>(step) / steps_per_cycle);
    };
    const Matrix<T> waves = FourierMap<T>{Vector<T>::NullaryExpr(steps, turning), Vector<T>::Ones(steps)}.transform(
        Vector<T>(Vector<T>::LinSpaced(bins, 0, 1)));
    // Under noise, a share times half the rows is exponential with mean 1.
    const T chance_share = 2 * weights_.squaredNorm() *
                           std::log(static_cast<T>(steps * x_.cols() * residuals.cols()) / search::false_alarm_rate);
    std::vector<PeriodicComponent> periodic;
    for (Index output = 0; output < residuals.cols(); ++output) {
      Vector<T> left = residuals.col(output).array() - residuals.col(output).dot(weights_);
      while (std::ssize(periodic) < count) {
        const Matrix<T> sums = multiply(waves.transpose(), binned(left));
        T best = 0;
        PeriodicComponent component{};
        for (Index j = 0; j < x_.cols(); ++j) {
          for (Index k = 0; k < steps_per_cycle * (most_cycles_(j) - search::least_cycles); ++k) {
            const T power = sums(k, j) * sums(k, j) + sums(steps + k, j) * sums(steps + k, j);
            if (power > best)
              std::tie(best, component) = std::pair(power, PeriodicComponent{j, turning(k) / span_(j), span_(j)});
          }
        }
        if (best == 0) break;
        component.frequency = sharpened(component, left);
        const Vector<T> rest = without(component, left);
        // -log(1 - R^2), which is the explained share while that is small.
        const T share = -std::log(std::max(variance(rest) / variance(left), T{1e-30}));
        // Related rows repeat both a phase and an error, and so are less evidence.
        const T effect = design_effect(rest.asDiagonal() * waves_of(component), weights_, memberships_);
        if (share < std::max(effect * chance_share, periodic.empty() ? least_share : 0)) break;
        periodic.push_back(component);
        left = rest;
      }
    }
    return periodic;
  }

 private:
  [[nodiscard]] T variance(const Vector<T>& values) const { return values.cwiseAbs2().dot(weights_); }

  [[nodiscard]] Matrix<T> binned(const Vector<T>& values) const {
    Matrix<T> sums = Matrix<T>::Zero(bins, x_.cols());
    for (Index j = 0; j < x_.cols(); ++j) {
      for (Index i = 0; span_(j) > 0 && i < x_.rows(); ++i) {
        const T place = (x_(i, j) - low_(j)) / span_(j);
        if (place >= 0 && place <= 1) sums(std::lround(place * (bins - 1)), j) += weights_(i) * values(i);
      }
    }
    return sums;
  }

  /// The cosine and the sine at each row.
  [[nodiscard]] Matrix<T> waves_of(const PeriodicComponent& component) const {
    const T far_out = 1e6 * component.span;
    const Eigen::ArrayX<T> angles =
        component.frequency * (x_.col(component.input).array() - low_(component.input)).max(-far_out).min(far_out);
    return (Matrix<T>(x_.rows(), 2) << angles.cos(), angles.sin()).finished();
  }

  /// What least squares on those leaves.
  [[nodiscard]] Vector<T> without(const PeriodicComponent& component, Vector<T> values) const {
    const Matrix<T> waves = waves_of(component);
    Vector<T> previous = Vector<T>::Ones(x_.rows());
    for (Index k = 0; k < 2; ++k) {  // Gram and Schmidt's steps, after the constant.
      Vector<T> wave = waves.col(k).array() - waves.col(k).dot(weights_);
      wave -= wave.cwiseProduct(weights_).dot(previous) * previous;
      previous = wave / std::sqrt(variance(wave) + 1e-12);
      values -= values.cwiseProduct(weights_).dot(previous) * previous;
    }
    return values;
  }

  /// The frequency of least squares within a step of a peak, by Brent's method.
  [[nodiscard]] T sharpened(const PeriodicComponent& peak, const Vector<T>& values) const {
    const T reach = 2 * std::numbers::pi / steps_per_cycle / peak.span;
    const auto left = [&](T t) {
      return variance(without({peak.input, peak.frequency + t * reach, peak.span}, values));
    };
    return peak.frequency + reach * boost::math::tools::brent_find_minima(left, T{-1}, T{1}, 14).first;
  }

  const Matrix<T>& x_;
  std::span<const Membership> memberships_;
  Vector<T> weights_;
  Vector<T> low_;
  Vector<T> span_;
  Vector<Index> most_cycles_;
};

}  // namespace qmcf::detail
