#pragma once

#include <functional>
#include <numeric>
#include <qmcf/analysis/detail/moments.hpp>
#include <qmcf/detail/dense/gram_sum.hpp>
#include <qmcf/features/detail/shifted_operator.hpp>

namespace qmcf::detail {

QMCF_INLINE Moments Moments::with(const Moments& other) const {
  if (rows == 0 || other.rows == 0) return rows == 0 ? other : *this;
  Moments both{rows + other.rows, mean, scatter + other.scatter};
  const double share = static_cast<double>(other.rows) / static_cast<double>(both.rows);
  for (Index j = 0; j < mean.size(); ++j) {
    const double gap = other.mean(j) - mean(j);
    both.mean(j) += share * gap;
    both.scatter += share * static_cast<double>(rows) * gap * gap;
  }
  return both;
}

/// The sums are about the first of the rows, so that a large offset costs no digits.
template <Real T>
Moments moments_of_run(const FeatureOperator<T>& features, Index first, Index rows) {
  constexpr Index width = simd::width<T>;
  std::vector<simd::Column<T>> shifts(static_cast<std::size_t>(ceil_div(features.columns(), width)));
  std::vector<simd::Column<T>> sums(shifts.size());
  simd::Column<T> all_squares;
  PanelPair<T> panels(features.batch);
  for (Index done = 0; done < rows; done += features.batch) {
    const Index count = std::min(features.batch, rows - done);
    features.visit(first + done, count, nullptr, panels, [&](Index p) {
      const auto own = static_cast<std::size_t>(p);
      if (done == 0) shifts[own] = simd::Column<T>(panels(p));
      const simd::Column<T> shift = shifts[own];
      simd::Column<T> sum = sums[own];
      simd::Column<T> squares = all_squares;
      for (const T* row = panels(p); row != panels(p) + count * width; row += width) {
        for (Index k = 0; k < width; ++k) {
          const T gap = row[k] - shift.values[k];
          sum.values[k] += gap;
          squares.values[k] += gap * gap;
        }
      }
      sums[own] = sum;
      all_squares = squares;
    });
  }
  Moments moments{rows, Vector<T>(features.columns()),
                  std::accumulate(all_squares.values, all_squares.values + width, T{0})};
  for (Index j = 0; j < features.columns(); ++j) {
    const auto own = static_cast<std::size_t>(j / width);
    const T sum = sums[own].values[j % width];
    moments.mean(j) = shifts[own].values[j % width] + sum / static_cast<T>(rows);
    moments.scatter -= sum * sum / static_cast<T>(rows);
  }
  moments.scatter = std::max(moments.scatter, T{0});
  return moments;
}

template <Real T>
Moments moments_of(const FeatureOperator<T>& features, Index rows) {
  constexpr Index most_runs = 32;  // Fixed, so that the rounding does not depend on the threads.
  const Index length = round_up(std::max<Index>(ceil_div(rows, most_runs), 256), features.batch);
  std::vector<Moments> runs(static_cast<std::size_t>(ceil_div(rows, length)));
  parallel_blocks(rows, length, [&](Index first, Index count) {
    runs[static_cast<std::size_t>(first / length)] = moments_of_run(features, first, count);
  });
  return std::accumulate(runs.begin(), runs.end(), Moments{}, std::mem_fn(&Moments::with));
}

template <Real T, Real Sum>
Covariance covariance_of(const FeatureOperator<Sum>& features) {
  const Index m = features.columns();
  const auto n = static_cast<Sum>(features.rows());
  // The first rows give a centre and a unit that are good enough to keep the digits and the range.
  const Moments start = moments_of(features, std::min<Index>(features.rows(), 256));
  const Sum unit = std::same_as<T, float> && start.scatter > 0 ? std::sqrt(start.variance()) : 1;
  const ShiftedOperator<T, Sum> shifted(features, start.mean, 1 / unit);
  GramSum<T> products(m + 1);
  Index done = 0;
  const auto fill = [&](Index first, Index count, Panels<T>& block, Index offset) {
    shifted.fill_with_ones(done + first, count, nullptr, block, offset);
  };
  constexpr Index step = 1 << 14;  // Given more rows at once, the sum would keep more triangles.
  for (; done < features.rows(); done += step)
    products.add(std::min(step, features.rows() - done), fill, [](Index /*rows*/) {});
  const Triangle<Sum> sums = std::move(products).total();

  Covariance result{start.mean, Matrix<Sum>(m, m)};
  const Vector<Sum> offsets = Vector<Sum>::NullaryExpr(m, [&](Index j) { return sums(m, j) / n; });
  result.mean += unit * offsets;
  parallel_blocks(m, 24, [&](Index first, Index count) {
    for (Index j = 0; j < first + count; ++j) {
      for (Index i = std::max(first, j); i < first + count; ++i)
        result.matrix(i, j) = result.matrix(j, i) = unit * unit * (sums(i, j) / n - offsets(i) * offsets(j));
    }
  });
  return result;
}

#ifdef QMCF_SEPARATE_COMPILATION
template Moments moments_of(const FeatureOperator<double>&, Index);
template Covariance covariance_of<float>(const FeatureOperator<double>&);
template Covariance covariance_of<double>(const FeatureOperator<double>&);
#endif

}  // namespace qmcf::detail
