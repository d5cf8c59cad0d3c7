#pragma once

#include <qmcf/ensemble/detail/blend.hpp>
#include <qmcf/ensemble/detail/gaps.hpp>
#include <qmcf/ensemble/detail/recall.hpp>
#include <qmcf/ensemble/detail/spread.hpp>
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
  Gaps<T> gaps;
  std::vector<Warp> ranking;
  Index classes;                   ///< Zero for regression.
  std::vector<Blend<T>> blends{};  ///< One for all the classes, or one for each output, like the next two.
  std::vector<OutputScale<T>> scales{};
  std::vector<Spread<T>> spreads{};
  Vector<T> drift_rates{};  ///< See the function of that name.
  Recall<T> recall{};

  [[nodiscard]] Index outputs() const { return classes > 0 ? classes : std::ssize(blends); }

  [[nodiscard]] Matrix<T> predict(const Matrix<T>& x) const {
    Matrix<T> guess = blended(x);
    recall.apply(x, guess);
    return guess;
  }

  [[nodiscard]] Matrix<T> blended(const Matrix<T>& x) const {
    Ranks ranks = ranks_of(ranking, x);
    if (classes > 0) return softmax<T>(blends[0].scores(x, ranks), classes);
    Matrix<T> guess(x.rows(), outputs());
    for (std::size_t j = 0; const auto& [mean, deviation, least, most] : scales) {
      guess.col(static_cast<Index>(j)) = (mean + deviation * blends[j].scores(x, ranks).array()).max(least).min(most);
      ++j;
    }
    return guess;
  }

  /// The half widths of the intervals about some predictions.
  [[nodiscard]] Matrix<T> margins(const Matrix<T>& x, const Matrix<T>& guess, T level) const {
    const T quantile = std::sqrt(-2 * std::log1p(-level));  // A bound on the normal one.
    const Vector<T> drift = Vector<T>::NullaryExpr(
        x.rows(), [&](Index i) { return quantile * drift_beyond<T>(ranking, drift_rates, x.row(i)); });
    Ranks ranks = ranks_of(ranking, x);
    Matrix<T> result(x.rows(), outputs());
    for (Index j = 0; const Spread<T>& spread : spreads) {
      const Vector<T> own = spread.margins(ranks, guess.col(j), level);
      for (Index i = 0; i < x.rows(); ++i)
        result(i, j) = std::hypot(own(i), scales[static_cast<std::size_t>(j)].deviation * drift(i));
      ++j;
    }
    return result;
  }
};

inline std::shared_ptr<Ensemble<double>> to_shared(Ensemble<double> ensemble) {
  return std::make_shared<Ensemble<double>>(std::move(ensemble));
}

}  // namespace qmcf::detail
