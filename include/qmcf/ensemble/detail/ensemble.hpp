#pragma once

#include <qmcf/detail/dense/spare_row.hpp>
#include <qmcf/ensemble/detail/conformal/intervals.hpp>
#include <qmcf/ensemble/detail/duplicate_lookup.hpp>
#include <qmcf/ensemble/detail/encoding/input_coder.hpp>
#include <qmcf/ensemble/detail/stacked_model.hpp>
#include <qmcf/losses/detail/softmax.hpp>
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

  /// For the design, a prediction, and what its quantiles need beside it.
  [[nodiscard]] Workspace::Size workspace_size() const {
    using Size = Workspace::Size;
    return model.encoder.design_size() + Size::of<T>(1) + Size::of<T>(1) + Size::of<T>(0, gap_loadings.rows()) +
           (model.workspace_size() | intervals.tables.workspace_size(model.encoder.columns() + 1));
  }

  /// Writes one column.
  void predict(RankedDesign<T>& design, Output<T> out, Workspace workspace) const {
    model.write_scores(design, out, workspace);
    out = (scale.mean + scale.deviation * out.array()).max(scale.least).min(scale.most);
  }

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
    return std::clamp(intervals.masses.snapped(row.prediction + offset, row.size, row.prediction, signed_level),
                      bounds.least, bounds.most);
  }
};

template <Real T>
struct RegressionHead {
  std::vector<RegressionOutput<T>> outputs;

  [[nodiscard]] Index size() const { return std::ssize(outputs); }

  [[nodiscard]] Workspace::Size workspace_size() const {
    Workspace::Size most;
    for (const RegressionOutput<T>& output : outputs) most = most | output.workspace_size();
    return most;
  }

  void predict(const DenseView<T>& x, const std::vector<Warp>& ranking, Output<T> out, Workspace workspace) const {
    for (Index j = 0; const RegressionOutput<T>& output : outputs) {
      Workspace rest = workspace;
      RankedDesign<T> design = output.model.encoder.design(x, ranking, rest);
      auto column = out.middleCols(j++, 1);
      output.predict(design, output_of(column), rest);
    }
  }
};

template <Real T>
struct ClassificationHead {
  StackedModel<T> model;
  Index classes;

  [[nodiscard]] Index size() const { return classes; }

  [[nodiscard]] Workspace::Size workspace_size() const { return model.encoder.design_size() + model.workspace_size(); }

  void predict(const DenseView<T>& x, const std::vector<Warp>& ranking, Output<T> out, Workspace workspace) const {
    RankedDesign<T> design = model.encoder.design(x, ranking, workspace);
    auto scores = out.rightCols(score_count(classes));
    model.write_scores(design, output_of(scores), workspace);
    softmax_in_place(out);
  }
};

/// All that a fitted ensemble holds. Its functions take coded rows, and give rows x outputs.
template <Real T>
struct Ensemble {
  /// Of a workspace on the stack. Of the 64 KiB that a prediction may take, a Fourier model needs 30 more.
  static constexpr Index stack_bytes = 16 << 10;

  InputCoder<T> coder;
  std::vector<Warp> ranking;  ///< Takes each coded column to its ranks.
  std::variant<RegressionHead<T>, ClassificationHead<T>> head{};
  Vector<T> extrapolation_rates{};  ///< How fast an interval widens beyond the data, for each coded column.
  DuplicateLookup<T> duplicates{};
  std::shared_ptr<SpareRow> spare{};  ///< The workspace of a row, if the stack cannot hold it.

  [[nodiscard]] Index outputs() const {
    return std::visit([](const auto& own) -> Index { return own.size(); }, head);
  }

  /// For the coded rows, and their predictions or quantiles.
  [[nodiscard]] Workspace::Size workspace_size() const {
    return Workspace::Size::of<T>(coder.columns()) +
           std::visit([](const auto& own) -> Workspace::Size { return own.workspace_size(); }, head);
  }

  /// To be called once all else is set.
  void reserve_spare() {
    if (const Workspace::Size size = workspace_size(); size.bytes(1) > stack_bytes)
      spare = spare_row(static_cast<std::size_t>(size.bytes(1)));
  }

  void predict_without_lookup(const DenseView<T>& x, Output<T> out, Workspace workspace) const {
    std::visit([&](const auto& own) -> void { own.predict(x, ranking, out, workspace); }, head);
  }

  /// For a fit, which predicts a few hundred rows at a time.
  [[nodiscard]] Matrix<T> predict_without_lookup(const Matrix<T>& x) const {
    Matrix<T> prediction(x.rows(), outputs());
    parallel_blocks(x.rows(), fit_block_rows, [&](Index first, Index count) {
      Buffer<std::byte> memory = workspace_size().allocate(count);
      auto out = prediction.middleRows(first, count);
      predict_without_lookup(view_of(x.middleRows(first, count)), output_of(out), Workspace(memory));
    });
    return prediction;
  }
};

inline std::shared_ptr<Ensemble<double>> to_shared(Ensemble<double> ensemble) {
  return std::make_shared<Ensemble<double>>(std::move(ensemble));
}

}  // namespace qmcf::detail
