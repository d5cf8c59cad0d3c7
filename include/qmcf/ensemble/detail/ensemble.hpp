#pragma once

#include <qmcf/ensemble/detail/conformal/intervals.hpp>
#include <qmcf/ensemble/detail/duplicate_lookup.hpp>
#include <qmcf/ensemble/detail/median_imputer.hpp>
#include <qmcf/ensemble/detail/stacked_model.hpp>
#include <qmcf/logistic/detail/softmax.hpp>
#include <variant>

namespace qmcf::detail {

/// A prediction is mean + deviation * score, clamped to a range.
template <Real T>
struct OutputScale {
  T mean;
  T deviation;
  T least = 0;
  T most = 0;
};

template <Real T>
struct RegressionOutput {
  StackedModel<T> model;
  OutputScale<T> scale{};
  ConformalIntervals<T> intervals{};
};

template <Real T>
struct RegressionHead {
  std::vector<RegressionOutput<T>> outputs;

  [[nodiscard]] Index size() const { return std::ssize(outputs); }

  [[nodiscard]] Matrix<T> predict(const Matrix<T>& x, Ranks& ranks) const {
    Matrix<T> prediction(x.rows(), size());
    for (Index j = 0; const RegressionOutput<T>& output : outputs) {
      const auto& [mean, deviation, least, most] = output.scale;
      prediction.col(j++) = (mean + deviation * output.model.scores(x, ranks).array()).max(least).min(most);
    }
    return prediction;
  }
};

template <Real T>
struct ClassificationHead {
  StackedModel<T> model;
  Index classes;

  [[nodiscard]] Index size() const { return classes; }

  [[nodiscard]] Matrix<T> predict(const Matrix<T>& x, Ranks& ranks) const {
    return softmax<T>(model.scores(x, ranks), classes);
  }
};

/// All that a fitted ensemble holds. Its functions take imputed rows, and give rows x outputs.
template <Real T>
struct Ensemble {
  MedianImputer<T> imputer;
  std::vector<Warp> ranking;  ///< Takes each imputed column to its ranks.
  std::variant<RegressionHead<T>, ClassificationHead<T>> head{};
  Vector<T> extrapolation_rates{};  ///< How fast an interval widens beyond the data, for each imputed column.
  DuplicateLookup<T> duplicates{};

  [[nodiscard]] Index outputs() const {
    return std::visit([](const auto& own) -> Index { return own.size(); }, head);
  }

  [[nodiscard]] Matrix<T> predict(const Matrix<T>& x) const {
    Matrix<T> prediction = predict_without_lookup(x);
    duplicates.apply(x, prediction);
    return prediction;
  }

  [[nodiscard]] Matrix<T> predict_without_lookup(const Matrix<T>& x) const {
    Ranks ranks = ranks_of(ranking, x);
    return std::visit([&](const auto& own) -> Matrix<T> { return own.predict(x, ranks); }, head);
  }

  /// The half widths of the intervals about some predictions of numbers.
  [[nodiscard]] Matrix<T> margins(const Matrix<T>& x, const Matrix<T>& prediction, T level) const {
    const T quantile = std::sqrt(-2 * std::log1p(-level));  // A bound on the normal one.
    const Vector<T> extrapolation = Vector<T>::NullaryExpr(x.rows(), [&](Index i) {
      return quantile * extrapolation_distance<T>(ranking, extrapolation_rates, x.row(i));
    });
    Ranks ranks = ranks_of(ranking, x);
    Matrix<T> result(x.rows(), outputs());
    for (Index j = 0; const RegressionOutput<T>& output : std::get<RegressionHead<T>>(head).outputs) {
      const Vector<T> own = output.intervals.margins(ranks, prediction.col(j), level);
      for (Index i = 0; i < x.rows(); ++i) result(i, j) = std::hypot(own(i), output.scale.deviation * extrapolation(i));
      ++j;
    }
    return result;
  }
};

inline std::shared_ptr<Ensemble<double>> to_shared(Ensemble<double> ensemble) {
  return std::make_shared<Ensemble<double>>(std::move(ensemble));
}

}  // namespace qmcf::detail
