#pragma once

#include <qmcf/ensemble/detail/conformal/intervals.hpp>
#include <qmcf/ensemble/detail/duplicate_lookup.hpp>
#include <qmcf/ensemble/detail/encoding/input_coder.hpp>
#include <qmcf/ensemble/detail/stacked_model.hpp>
#include <qmcf/logistic/detail/softmax.hpp>
#include <qmcf/transforms/quantiles.hpp>
#include <qmcf/tuning/detail/target_bounds.hpp>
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

/// What the quantiles of one row and output depend on.
template <Real T>
struct RowOutlook {
  T prediction;
  T size;           ///< Of the errors of such rows.
  T extrapolation;  ///< How far it lies beyond the data, in deviations of y.
  T gap_deviation;  ///< Of the error that its unknown inputs add, likewise.
};

template <Real T>
struct RegressionOutput {
  StackedModel<T> model;
  OutputScale<T> scale{};
  ConformalIntervals<T> intervals{};
  Bounds bounds{};  ///< Of the quantiles.

  /// A column for each input. The norm of the sum of the unknown inputs' columns is the deviation of the error that
  /// they add, in deviations of y. It may have no rows.
  Matrix<T> gap_loadings{};

  /// The conformal quantile, moved away from the median by the errors that the held-out rows could not show.
  [[nodiscard]] T quantile(const RowOutlook<T>& row, T signed_level) const {
    const T level = std::abs(signed_level);
    T offset = intervals.quantile(row.size, row.prediction, signed_level);
    if (row.extrapolation > 0 || row.gap_deviation > 0) {
      const T median = intervals.quantile(row.size, row.prediction, 0);
      const T generous = std::sqrt(-2 * std::log1p(-level));  // A bound on the normal quantile.
      const T added = scale.deviation *
                      std::hypot(generous * row.extrapolation, NormalQuantile{}((1 - level) / 2) * row.gap_deviation);
      offset = median + std::copysign(std::hypot(offset - median, added), signed_level);
    }
    return std::clamp(row.prediction + offset, bounds.least, bounds.most);
  }
};

template <Real T>
struct RegressionHead {
  std::vector<RegressionOutput<T>> outputs;

  [[nodiscard]] Index size() const { return std::ssize(outputs); }

  [[nodiscard]] Matrix<T> predict(const Matrix<T>& x, const Ranks& ranks) const {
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

  [[nodiscard]] Matrix<T> predict(const Matrix<T>& x, const Ranks& ranks) const {
    return softmax<T>(model.scores(x, ranks), classes);
  }
};

/// All that a fitted ensemble holds. Its functions take coded rows, and give rows x outputs.
template <Real T>
struct Ensemble {
  InputCoder<T> coder;
  std::vector<Warp> ranking;  ///< Takes each coded column to its ranks.
  std::variant<RegressionHead<T>, ClassificationHead<T>> head{};
  Vector<T> extrapolation_rates{};  ///< How fast an interval widens beyond the data, for each coded column.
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
    const Ranks ranks = ranks_of(ranking, x);
    return std::visit([&](const auto& own) -> Matrix<T> { return own.predict(x, ranks); }, head);
  }
};

inline std::shared_ptr<Ensemble<double>> to_shared(Ensemble<double> ensemble) {
  return std::make_shared<Ensemble<double>>(std::move(ensemble));
}

}  // namespace qmcf::detail
