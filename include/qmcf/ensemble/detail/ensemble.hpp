#pragma once

#include <qmcf/ensemble/detail/conformal/intervals.hpp>
#include <qmcf/ensemble/detail/duplicate_lookup.hpp>
#include <qmcf/ensemble/detail/median_imputer.hpp>
#include <qmcf/ensemble/detail/stacked_model.hpp>
#include <qmcf/logistic/detail/softmax.hpp>

namespace qmcf::detail {

/// A prediction is mean + deviation * score, clamped to a range.
template <Real T>
struct OutputScale {
  T mean;
  T deviation;
  T least = 0;
  T most = 0;
};

/// All that a fitted ensemble holds. Its functions take rows whose gaps are filled.
template <Real T>
struct Ensemble {
  MedianImputer<T> imputer;
  std::vector<Warp> ranking;
  Index classes;                          ///< Zero for regression.
  std::vector<StackedModel<T>> stacks{};  ///< One for all the classes, or one for each output, like the next two.
  std::vector<OutputScale<T>> scales{};
  std::vector<ConformalIntervals<T>> intervals{};
  Vector<T> extrapolation_rates{};  ///< See the function of that name.
  DuplicateLookup<T> duplicates{};

  [[nodiscard]] Index outputs() const { return classes > 0 ? classes : std::ssize(stacks); }

  [[nodiscard]] Matrix<T> predict(const Matrix<T>& x) const {
    Matrix<T> prediction = blended(x);
    duplicates.apply(x, prediction);
    return prediction;
  }

  [[nodiscard]] Matrix<T> blended(const Matrix<T>& x) const {
    Ranks ranks = ranks_of(ranking, x);
    if (classes > 0) return softmax<T>(stacks[0].scores(x, ranks), classes);
    Matrix<T> prediction(x.rows(), outputs());
    for (std::size_t j = 0; const auto& [mean, deviation, least, most] : scales) {
      prediction.col(static_cast<Index>(j)) =
          (mean + deviation * stacks[j].scores(x, ranks).array()).max(least).min(most);
      ++j;
    }
    return prediction;
  }

  /// The half widths of the intervals about some predictions.
  [[nodiscard]] Matrix<T> margins(const Matrix<T>& x, const Matrix<T>& prediction, T level) const {
    const T quantile = std::sqrt(-2 * std::log1p(-level));  // A bound on the normal one.
    const Vector<T> extrapolation = Vector<T>::NullaryExpr(x.rows(), [&](Index i) {
      return quantile * extrapolation_distance<T>(ranking, extrapolation_rates, x.row(i));
    });
    Ranks ranks = ranks_of(ranking, x);
    Matrix<T> result(x.rows(), outputs());
    for (Index j = 0; const ConformalIntervals<T>& intervals : intervals) {
      const Vector<T> own = intervals.margins(ranks, prediction.col(j), level);
      for (Index i = 0; i < x.rows(); ++i)
        result(i, j) = std::hypot(own(i), scales[static_cast<std::size_t>(j)].deviation * extrapolation(i));
      ++j;
    }
    return result;
  }
};

inline std::shared_ptr<Ensemble<double>> to_shared(Ensemble<double> ensemble) {
  return std::make_shared<Ensemble<double>>(std::move(ensemble));
}

}  // namespace qmcf::detail
