#pragma once

#include <qmcf/ensemble/detail/encoding/levels.hpp>
#include <qmcf/ensemble/detail/encoding/median_imputer.hpp>
#include <qmcf/ensemble/detail/parallel_map.hpp>

namespace qmcf::detail {

/// Takes raw rows to coded ones, which are finite: numeric gaps are filled and flagged, and a categorical input holds
/// its level. It does not look at the targets.
template <Real T = double>
struct InputCoder {
  /// Fills a categorical gap, which so is a value like any other. No training input is as large.
  static constexpr T missing_value = std::numeric_limits<T>::max();

  MedianImputer<T> imputer;
  std::vector<Levels> categories{};  ///< By rising input.

  /// The coder of some rows, and those rows coded. The `categorical` inputs are rising.
  template <Real U>
  static std::pair<InputCoder, Matrix<T>> of(const DenseView<U>& x, const Vector<T>& weights,
                                             const std::vector<Index>& categorical) {
    InputCoder coder{MedianImputer<T>::of(x, weights, categorical)};
    for (const Index j : categorical) coder.imputer.fills(j) = missing_value;
    Matrix<T> rows(x.rows(), coder.columns());
    coder.imputer.fill(x, 0, output_of(rows));
    coder.categories = parallel_map(categorical, [&](Index j) {
      return Levels::of(j, {&rows(0, j), static_cast<std::size_t>(x.rows())}, weights);
    });
    coder.write_levels(output_of(rows));
    return {std::move(coder), std::move(rows)};
  }

  [[nodiscard]] Index inputs() const { return imputer.inputs(); }
  [[nodiscard]] Index columns() const { return imputer.columns(); }

  [[nodiscard]] bool is_categorical(Index input) const {
    return std::ranges::binary_search(categories, input, {}, &Levels::input);
  }

  [[nodiscard]] std::vector<Index> numeric_columns() const {
    std::vector<Index> numeric = range_of(0, columns());
    std::erase_if(numeric, [this](Index j) { return is_categorical(j); });
    return numeric;
  }

  /// Writes `rows` from those of x from `first` on.
  template <Real U>
  void code(const DenseView<U>& x, Index first, Output<T> rows) const {
    imputer.fill(x, first, rows);
    write_levels(rows);
  }

  /// Whether an input tells nothing, as it is a numeric gap or an unseen level.
  [[nodiscard]] bool is_unknown(Index input, T raw, T coded) const {
    return is_categorical(input) ? coded == unseen_level : !is_finite(raw);
  }

  /// Some coded rows as they would be if an input were unknown.
  [[nodiscard]] Matrix<T> without(Index input, Matrix<T> rows) const {
    if (!is_categorical(input)) return imputer.without(input, std::move(rows));
    rows.col(input).setConstant(unseen_level);
    return rows;
  }

  /// Those of some coded rows whose input is unknown once they are held out from `all`, which has them.
  [[nodiscard]] std::vector<Index> unknown_rows(Index input, const Matrix<T>& rows, const Matrix<T>& all) const {
    if (!is_categorical(input)) return imputer.gaps(input, rows);
    Indices counts = Indices::Zero(static_cast<Index>(all.col(input).maxCoeff()) + 1);
    for (const T level : all.col(input)) ++counts(static_cast<Index>(level));
    std::vector<Index> alone = range_of(0, rows.rows());
    std::erase_if(alone, [&](Index i) { return counts(static_cast<Index>(rows(i, input))) > 1; });
    return alone;
  }

 private:
  void write_levels(Output<T> rows) const {
    for (const Levels& levels : categories) {
      for (T& value : rows.col(levels.input())) value = static_cast<T>(levels.level_of(value));
    }
  }
};

}  // namespace qmcf::detail
