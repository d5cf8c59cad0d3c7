#pragma once

#include <numbers>
#include <qmcf/features/detail/frequency_grid.hpp>
#include <qmcf/features/feature_map.hpp>
#include <queue>

// By Poisson's summation formula, the whole grid gives the kernel summed over shifts by the periods. So the error is
// that aliasing, plus the weights that are left out (Barnett, Greengard and Rachh, 2024).
namespace qmcf::detail {

QMCF_INLINE void check_box(std::string_view where, const Eigen::VectorXd& lower, const Eigen::VectorXd& upper) {
  check_range(where, "the number of inputs", lower.size(), 1, limits::equispaced_inputs);
  check_equal(where, "upper.size()", upper.size(), "lower.size()", lower.size());
  for (Index j = 0; j < lower.size(); ++j) {
    if (!is_finite(upper(j) - lower(j)) || upper(j) < lower(j))
      refuse(where, "input ", j, " runs from ", lower(j), " to ", upper(j),
             "; the box must be finite, with lower <= upper");
  }
}

QMCF_INLINE std::string density_fault(const SpectralTerms& terms) {
  for (const SpectralTerm& term : terms) {
    std::vector<Index> seen;
    for (const SpectralFactor& factor : term.factors) {
      if (!factor.density) return "a part of the kernel has no spectral_density, as a periodic one has not";
      for (const Index column : factor.columns) {
        if (std::find(seen.begin(), seen.end(), column) != seen.end())
          return concat("two factors of the kernel share the input ", column, ", so its spectral density is not known");
        seen.push_back(column);
      }
    }
  }
  return {};
}

template <Real T>
class GridDesigner {
  using Small = Eigen::Matrix<T, Eigen::Dynamic, 1, 0, limits::equispaced_inputs>;
  using Mode = std::array<int, limits::equispaced_inputs>;

 public:
  GridDesigner(std::string_view where, const SpectralTerms& terms, const Vector<T>& sides)
      : where_(where), terms_(terms), sides_(sides) {
    for (const SpectralTerm& term : terms) variance_ += term.variance;
  }

  [[nodiscard]] T variance() const { return variance_; }

  /// Periods that keep the aliasing below a bound. Each is the box's side plus the distance at which k is that small.
  [[nodiscard]] Small periods_for(T bound) const {
    for (T level = bound / 2;; level /= 1.25) {
      Small periods = sides_;
      for (Index j = 0; j < sides_.size(); ++j) periods(j) += reach(j, level);
      if (Index j = 0; (periods - sides_).minCoeff(&j) == 0)
        refuse(where_, "the box's side of ", sides_(j), " in input ", j,
               " is so long that the kernel's length scale is lost in rounding");
      const T found = aliasing(periods, sides_);
      if (!is_finite(found)) refuse(where_, "the kernel is not finite at some distance");
      if (found <= bound) return periods;
      level *= bound / found;
    }
  }

  /// Calls use(mode, weight) from the largest weight down, until the error is within a tolerance or there are `most`.
  /// Returns the error.
  T select(const Small& periods, T tolerance, Index most, FunctionRef<void(const Mode&, T)> use) const {
    const Index inputs = periods.size();
    const T aliased = aliasing(periods, sides_);
    T left_out = variance_ + aliasing(periods, Small::Zero(inputs));
    // The density falls along each axis, so a walk from the origin meets the modes of one orthant in order.
    // Weights are compared to 26 bits, so that those which are equal but for rounding have one order under any compiler
    // flags. Among them, the nearer comes first.
    std::priority_queue<std::tuple<std::uint64_t, int, Mode, T>> frontier;
    const auto meet = [&](const Mode& mode, int nearness) {
      const T weight = weight_of(mode, periods);
      frontier.emplace(magnitude_bits(weight) >> 26U, nearness, mode, weight);
    };
    meet({}, 0);
    for (Index count = 0; count < most && (count == 0 || tolerance == 0 || aliased + left_out > tolerance);) {
      const auto [key, nearness, corner, weight] = frontier.top();
      frontier.pop();
      for (std::size_t j = static_cast<std::size_t>(inputs); j-- > 0;) {
        Mode next = corner;
        ++next[j];
        meet(next, nearness - 1);
        if (corner[j] > 0) break;
      }
      const auto nonzero =
          static_cast<unsigned>(std::count_if(corner.begin(), corner.end(), [](int m) { return m > 0; }));
      for (unsigned signs = 0; signs < 1U << nonzero && count < most; signs += 2, ++count) {
        Mode mode = corner;
        for (unsigned bit = 0; int& m : mode) m = m > 0 && (signs >> bit++ & 1U) != 0 ? -m : m;
        use(mode, nonzero > 0 ? 2 * weight : weight);
        left_out -= nonzero > 0 ? 2 * weight : weight;
      }
    }
    return aliased + std::max(left_out, T{0});
  }

 private:
  static Small part_of(const Small& whole, const SpectralFactor& factor) {
    Small part(std::ssize(factor.columns));
    for (Index j = 0; const Index column : factor.columns) part(j++) = whole(column);
    return part;
  }

  static bool sees(const SpectralTerm& term, Index input) {
    return std::any_of(term.factors.begin(), term.factors.end(), [&](const SpectralFactor& factor) {
      return std::find(factor.columns.begin(), factor.columns.end(), input) != factor.columns.end();
    });
  }

  static T value_of(const SpectralTerm& term, const Small& difference) {
    T value = term.variance;
    for (const SpectralFactor& factor : term.factors) value *= factor.density->kernel_at(part_of(difference, factor));
    return std::abs(value);
  }

  /// A term that does not see an input has all its weight at the mode 0 there.
  [[nodiscard]] T weight_of(const Mode& mode, const Small& periods) const {
    const Small spacings = 2 * std::numbers::pi * periods.cwiseInverse();
    Small frequency = spacings;
    for (Index j = 0; j < periods.size(); ++j) frequency(j) *= mode[static_cast<std::size_t>(j)];
    T sum = 0;
    for (const SpectralTerm& term : terms_) {
      T weight = term.variance;
      for (Index j = 0; j < periods.size(); ++j) weight *= sees(term, j) ? spacings(j) : frequency(j) == 0 ? 1 : 0;
      for (const SpectralFactor& factor : term.factors) weight *= factor.density->at(part_of(frequency, factor));
      sum += weight;
    }
    if (!is_finite(sum) || sum < 0)
      refuse(where_, "a frequency's weight is ", sum, "; check the kernel's density and scales");
    return sum;
  }

  [[nodiscard]] T reach(Index input, T level) const {
    const auto is_above = [&](T log_distance) {
      T sum = 0;
      for (const SpectralTerm& term : terms_)
        sum += sees(term, input) ? value_of(term, std::exp(log_distance) * Small::Unit(sides_.size(), input)) : 0;
      return sum > level;
    };
    T shorter = -300;
    T longer = 300;
    if (is_above(longer)) refuse(where_, "the kernel does not fall to ", level, " along input ", input);
    if (!is_above(shorter)) return sides_(input) > 0 ? sides_(input) : 1;
    while (longer - shorter > 1e-3) (is_above((shorter + longer) / 2) ? shorter : longer) = (shorter + longer) / 2;
    return std::exp(longer);
  }

  /// A bound on the sum over the shifts, for differences up to `sides`. It takes two shifts each way in all the inputs
  /// together, more along the axes, and a margin for the rest.
  [[nodiscard]] T aliasing(const Small& periods, const Small& sides) const {
    constexpr Index joint_shifts = 5;
    constexpr Index axis_shifts = 129;
    const auto distance = [&](Index j, Index shift) {
      return static_cast<T>((shift + 1) / 2) * periods(j) - (shift % 2 == 1 ? sides(j) : 0);
    };
    T sum = 0;
    for (const SpectralTerm& term : terms_) {
      Index combinations = 1;
      for (Index j = 0; j < periods.size(); ++j) {
        if (!sees(term, j)) continue;
        combinations *= joint_shifts;
        for (Index shift = joint_shifts; shift < axis_shifts; ++shift)
          sum += value_of(term, distance(j, shift) * Small::Unit(periods.size(), j));
      }
      for (Index code = 1; code < combinations; ++code) {
        Small difference = Small::Zero(periods.size());
        for (Index j = 0, rest = code; j < periods.size(); ++j) {
          if (sees(term, j)) difference(j) = distance(j, std::exchange(rest, rest / joint_shifts) % joint_shifts);
        }
        sum += value_of(term, difference);
      }
    }
    return 1.05 * sum;
  }

  std::string_view where_;
  const SpectralTerms& terms_;
  Small sides_;
  T variance_ = 0;
};

template <Real T>
FrequencyGrid choose_grid(std::string_view where, const SpectralTerms& terms, const Eigen::VectorXd& lower,
                          const Eigen::VectorXd& upper, const EquispacedOptions& options) {
  if (const std::string fault = density_fault(terms); !fault.empty())
    refuse(where, fault, "; use fourier_map or nystrom_map");
  check_non_negative(where, "tolerance", options.tolerance);
  check_range(where, "features", options.features, 0, limits::equispaced_features);
  check_even(where, options.features);
  const GridDesigner<T> designer(where, terms, Vector<T>(upper - lower));
  const T rounding = 1e-13 * designer.variance();
  if (options.tolerance > 0 && options.tolerance < rounding)
    refuse(where, "tolerance is ", options.tolerance, "; rounding allows no less than ", rounding);
  const Index most = (options.features > 0    ? options.features
                      : options.tolerance > 0 ? limits::equispaced_features
                                              : MapOptions{}.features) /
                     2;
  Index count = 0;
  const auto error_with = [&](const Vector<T>& periods, T tolerance) {
    count = 0;
    return designer.select(periods, tolerance, most, [&](const auto& /*mode*/, T /*weight*/) { ++count; });
  };

  FrequencyGrid grid{lower, upper, {}, {}, {}, std::numeric_limits<T>::max()};
  if (options.tolerance > 0) {
    grid.periods = designer.periods_for(std::min(options.tolerance, designer.variance()) / 4);
    grid.error_bound = error_with(grid.periods, options.tolerance);
    if (grid.error_bound > options.tolerance) {
      const T digit = std::pow(10, 1 - std::floor(std::log10(grid.error_bound)));
      refuse(where, "the tolerance ", options.tolerance, " needs more than ", 2 * most, " features, which reach ",
             std::ceil(grid.error_bound * digit) / digit,
             "; ask for that, or give only features, or take a smaller box or a smoother kernel");
    }
  } else {  // Longer periods have less aliasing, but leave more out.
    for (T bound = designer.variance() / 4; bound > rounding / 1000; bound /= 3) {
      const Vector<T> periods = designer.periods_for(bound);
      const T error_bound = error_with(periods, 0);
      if (error_bound >= grid.error_bound) break;
      std::tie(grid.periods, grid.error_bound) = std::pair(periods, error_bound);
    }
  }
  grid.modes.resize(count, lower.size());
  grid.weights.resize(count);
  Index row = 0;
  designer.select(grid.periods, 0, count, [&](const auto& mode, T weight) {
    for (Index j = 0; j < lower.size(); ++j) grid.modes(row, j) = mode[static_cast<std::size_t>(j)];
    grid.weights(row++) = weight;
  });
  return grid;
}

#ifdef QMCF_SEPARATE_COMPILATION
template FrequencyGrid choose_grid<double>(std::string_view, const SpectralTerms&, const Eigen::VectorXd&,
                                           const Eigen::VectorXd&, const EquispacedOptions&);
#endif

}  // namespace qmcf::detail
