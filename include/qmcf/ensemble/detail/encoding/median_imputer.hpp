#pragma once

#include <algorithm>
#include <qmcf/core/output.hpp>
#include <qmcf/core/threads.hpp>
#include <vector>

namespace qmcf::detail {

/// Like `check_finite`, but NaN passes.
template <Real U>
void check_no_infinity(std::string_view where, const DenseView<U>& x, double limit) {
  for (Index j = 0; j < x.cols(); ++j) {
    for (Index i = 0; i < x.rows(); ++i) {
      const U value = x(i, j);
      if (is_finite(value) ? std::abs(value) > limit
                           : magnitude_bits(value) == magnitude_bits(std::numeric_limits<U>::max()) + 1)
        refuse(where, "x(", i, ", ", j, ") is ", value, "; an input must be NaN, for a missing value, or within ",
               limit);
    }
  }
}

/// How missing inputs are filled: by the median, with a further 0/1 column that says so, since a gap can be telling.
template <Real T = double>
struct MedianImputer {
  static constexpr Index most_flags = 1024;  // With the inputs, they stay within the dimensions of the Sobol' points.

  Vector<T> fills;
  std::vector<Index> flagged;  ///< The inputs that have a further column, in the order of those.

  /// Rows without weight play no part. The `skipped` inputs, which are rising, get zero and no flag.
  template <Real U>
  static MedianImputer of(const DenseView<U>& x, const Vector<T>& weights, const std::vector<Index>& skipped) {
    MedianImputer imputer{Vector<T>::Zero(x.cols()), {}};
    const Index rows = (weights.array() > 0).count();
    Indices counts = Indices::Zero(x.cols());  // Of known values.
    parallel_for(x.cols(), [&](Index j) {
      if (std::ranges::binary_search(skipped, j)) return;
      std::vector<T> known;
      for (Index i = 0; i < x.rows(); ++i) {
        if (weights(i) > 0 && is_finite(x(i, j))) known.push_back(x(i, j));
      }
      if (known.empty()) return;
      const auto middle = known.begin() + std::ssize(known) / 2;
      std::nth_element(known.begin(), middle, known.end());
      imputer.fills(j) = *middle;
      counts(j) = std::ssize(known);
    });
    for (Index j = 0; j < x.cols() && std::ssize(imputer.flagged) < most_flags; ++j) {
      if (counts(j) > 0 && counts(j) < rows) imputer.flagged.push_back(j);
    }
    return imputer;
  }

  [[nodiscard]] Index inputs() const { return fills.size(); }
  [[nodiscard]] Index columns() const { return inputs() + std::ssize(flagged); }

  /// Writes `rows` from those of x from `first` on.
  template <Real U>
  void fill(const DenseView<U>& x, Index first, Output<T> rows) const {
    const Index count = rows.rows();
    for (Index j = 0; j < inputs(); ++j) {
      for (Index i = 0; i < count; ++i) rows(i, j) = is_finite(x(first + i, j)) ? x(first + i, j) : fills(j);
    }
    for (Index column = inputs(); const Index j : flagged) {
      for (Index i = 0; i < count; ++i) rows(i, column) = is_finite(x(first + i, j)) ? 0 : 1;
      ++column;
    }
  }

  /// Some filled rows as they would be had they lacked an input.
  [[nodiscard]] Matrix<T> without(Index input, Matrix<T> rows) const {
    rows.col(input).setConstant(fills(input));
    if (const Index flag = flag_of(input); flag < columns()) rows.col(flag).setOnes();
    return rows;
  }

  /// Those of some filled rows that are flagged as lacking an input.
  [[nodiscard]] std::vector<Index> gaps(Index input, const Matrix<T>& rows) const {
    std::vector<Index> lacking;
    for (Index i = 0, flag = flag_of(input); flag < columns() && i < rows.rows(); ++i) {
      if (rows(i, flag) != 0) lacking.push_back(i);
    }
    return lacking;
  }

  /// Adds the share of each further column to that of its input.
  [[nodiscard]] Vector<T> by_input(const Vector<T>& shares) const {
    Vector<T> sums = shares.head(inputs());
    for (Index column = inputs(); const Index j : flagged) sums(j) += shares(column++);
    return sums;
  }

 private:
  /// Its further column, or `columns()` if it has none.
  [[nodiscard]] Index flag_of(Index input) const {
    return inputs() + (std::ranges::find(flagged, input) - flagged.begin());
  }
};

}  // namespace qmcf::detail
