#pragma once

#include <array>
#include <qmcf/ensemble/detail/conformal/constants.hpp>
#include <qmcf/ensemble/detail/conformal/residual_quantiles.hpp>
#include <span>

namespace qmcf::detail {

/// A held-out row.
template <Real T>
struct Residual {
  T value;  ///< Over its size.
  T size;
  T prediction;
  T weight;
};

/// The quantiles that a new row's residual has, given some rising ones. The new row counts as one more, of the weight
/// `unit`, which may lie beyond them all.
template <Real T>
Vector<T> conformal_quantiles(std::span<const Residual<T>> rows, T unit) {
  T total = 0;
  for (const Residual<T>& row : rows) total += row.weight;
  // A few rows cannot show that errors are lopsided, so their mirror images count too.
  const T mirror = conformal::symmetry_rows / (2 * conformal::symmetry_rows + total / unit);
  std::vector<std::pair<T, T>> points;  // A value and its weight, and then its log odds.
  for (const Residual<T>& row : rows) {
    points.emplace_back(row.value, (1 - mirror) * row.weight);
    points.emplace_back(-row.value, mirror * row.weight);
  }
  std::sort(points.begin(), points.end());
  T median = 0;
  for (T below = unit / 2; auto& [value, weight] : points) {
    const T middle = below + weight / 2;
    below += weight;
    weight = std::log(middle / (total + unit - middle));
    if (weight <= 0) median = value;
  }

  Vector<T> quantiles(ResidualStratum<T>::knots);
  auto above = points.begin();
  for (Index k = 0; k < quantiles.size(); ++k) {
    const T log_odds = ResidualStratum<T>::log_odds_at(k);
    while (above != points.end() && above->second < log_odds) ++above;
    // Past the rows, the line from the median through the outermost one goes on.
    const bool outside = above == points.begin() || above == points.end();
    const auto [from, from_odds] = outside ? std::pair(median, T{0}) : above[-1];
    const auto [to, to_odds] = above == points.end() ? points.back() : *above;
    T value = to_odds != from_odds ? from + (to - from) * (log_odds - from_odds) / (to_odds - from_odds) : to;
    if (std::abs(log_odds) >= conformal::tail_log_odds && value * log_odds < 0) value = 0;
    quantiles(k) = k > 0 ? std::max(value, quantiles(k - 1)) : value;
  }
  return quantiles;
}

/// Splits held-out rows by their size or their prediction for as long as their residuals clearly differ, as those of
/// exact and of noisy rows do, or those beside a bound and far from it.
template <Real T>
class StrataLearner {
  using Rows = std::vector<Residual<T>>;
  using Counts = Eigen::Array<T, conformal::band_edges.size() + 1, 1>;

 public:
  /// `unit` is the weight of one independent row's worth.
  static StratifiedResiduals<T> learn(Rows rows, T unit) {
    StrataLearner learner(rows, unit);
    std::ranges::sort(rows, {}, &Residual<T>::value);
    learner.grow(rows, {});
    return {std::move(learner.strata_)};
  }

 private:
  struct Cut {
    T Residual<T>::*axis = nullptr;
    T limit = 0;
    T statistic = conformal::min_g_statistic;
  };

  StrataLearner(const Rows& rows, T unit) : unit_(unit) {
    T total = 0;
    for (const Residual<T>& row : rows) total += row.weight / unit;
    least_rows_ = std::max(conformal::min_stratum_rows, total / conformal::max_strata);
  }

  /// The rows are sorted by their values.
  void grow(const Rows& rows, ResidualStratum<T> stratum) {
    Cut best;
    for (const auto axis : {&Residual<T>::prediction, &Residual<T>::size}) try_cuts(rows, axis, best);
    if (best.axis == nullptr) {
      stratum.quantiles = conformal_quantiles<T>(rows, unit_);
      strata_.push_back(std::move(stratum));
      return;
    }
    Rows below;
    Rows above;
    for (const Residual<T>& row : rows) (row.*best.axis < best.limit ? below : above).push_back(row);
    ResidualStratum<T> first = stratum;
    (best.axis == &Residual<T>::size ? first.size_limit : first.prediction_limit) = best.limit;
    grow(below, std::move(first));
    grow(above, std::move(stratum));
  }

  /// The G-test of homogeneity, on the table of the two sides by the bands between the rows' quantiles.
  void try_cuts(const Rows& rows, T Residual<T>::*axis, Cut& best) const {
    std::array<T, conformal::band_edges.size()> edges{};
    std::ranges::transform(conformal::band_edges, edges.begin(), [&](double share) {
      return rows[static_cast<std::size_t>(share * static_cast<double>(rows.size()))].value;
    });
    // A pile of equal values at an edge goes to the inner band.
    const auto band_of = [&](T value) {
      const auto half = edges.begin() + std::ssize(edges) / 2;
      return (std::upper_bound(edges.begin(), half, value) - edges.begin()) +
             (std::lower_bound(half, edges.end(), value) - half);
    };
    const auto log_likelihood = [](const Counts& counts) {
      return (counts * (counts / counts.sum()).max(std::numeric_limits<T>::min()).log()).sum();
    };
    Rows sorted = rows;
    std::ranges::stable_sort(sorted, {}, axis);
    Counts all = Counts::Zero();
    for (const Residual<T>& row : rows) all(band_of(row.value)) += row.weight / unit_;
    Counts below = Counts::Zero();
    T next = least_rows_;
    for (std::size_t i = 0; i + 1 < sorted.size(); ++i) {
      below(band_of(sorted[i].value)) += sorted[i].weight / unit_;
      if (below.sum() < next || all.sum() - below.sum() < least_rows_ || sorted[i].*axis == sorted[i + 1].*axis)
        continue;
      next = below.sum() + all.sum() / conformal::tried_cuts;
      const T statistic = 2 * (log_likelihood(below) + log_likelihood(all - below) - log_likelihood(all));
      if (statistic > best.statistic) best = {axis, sorted[i + 1].*axis, statistic};
    }
  }

  T unit_;
  T least_rows_;
  std::vector<ResidualStratum<T>> strata_;
};

}  // namespace qmcf::detail
