#pragma once

#include <numbers>
#include <qmcf/detail/simd/decay.hpp>
#include <qmcf/ensemble/detail/grids/grid.hpp>
#include <qmcf/kernels/detail/pair_bank.hpp>

namespace qmcf::detail {

/// Model files hold these numbers.
enum class Distance { manhattan, euclidean, squared };

/// exp(-r / length), for a distance r between the scaled ranks of two rows. It has a kink at r = 0, like Matern's
/// kernel of order 1/2, so a fit can follow single rows without swinging between them.
template <Real T = float>
struct RoughKernel {
  static constexpr Index width = simd::width<T>;
  static constexpr Index batch = 32;  ///< Points that meet a panel of centres together.

  Distance distance = Distance::manhattan;
  std::vector<Index> columns{};  ///< Of the ranks.
  Vector<T> scales{};            ///< One for each of those.
  T length = 1;

  /// Its own columns of some ranks.
  [[nodiscard]] Ranks own_columns(const Ranks& ranks, const std::vector<Index>& rows) const {
    Ranks own(std::ssize(rows), std::ssize(columns));
    for (Index j = 0; const Index column : columns) {
      for (Index i = 0; const Index row : rows) own(i++, j) = ranks(row, column);
      ++j;
    }
    return own;
  }

  /// Those as points, with a column for each row.
  [[nodiscard]] Matrix<T> points(const Ranks& own) const {
    return scales.asDiagonal() * own.transpose().template cast<T>();
  }

  /// The same from all the columns of some ranks.
  void write_points(const RanksView& ranks, Eigen::Ref<Matrix<T>> out) const {
    for (Index j = 0; const Index column : columns) {
      for (Index i = 0; i < ranks.rows(); ++i) out(j, i) = scales(j) * static_cast<T>(ranks(i, column));
      ++j;
    }
  }

  /// Some points as centres. A Euclidean distance is the root of the bank's sum.
  [[nodiscard]] PairBank<T> bank(const Matrix<T>& points) const {
    return {distance == Distance::manhattan ? PairTerm::absolute : PairTerm::square, view_of(points.transpose())};
  }

  /// The profile: the kernel's values for some such sums.
  void write_values(const T* sums, Index count, T* out) const {
    const T rate = std::numbers::log2e_v<T> / length;
    distance == Distance::euclidean ? simd::run(simd::Decay<T, true>{count, sums, out, rate})
                                    : simd::run(simd::Decay<T>{count, sums, out, rate});
  }

  /// The sums between all pairs of some points.
  [[nodiscard]] Triangle<T> pair_sums(const Matrix<T>& points) const {
    const PairBank<T> centres = bank(points);
    return pair_triangle(view_of(points.transpose()),
                         [&](Index p, const DenseView<T>& rows, T* out) { centres.fill(p, rows, out); });
  }

  /// Writes outputs x points: the sums of the kernel's values at some centres, times the centres' coefficients.
  void expand(const PairBank<T>& centres, const Panels<T>& coefficients, const T* points,
              Eigen::Ref<Matrix<T>> out) const {
    alignas(64) std::array<T, batch * width> values;
    out.setZero();
    for (Index first = 0; first < out.cols(); first += batch) {
      const Index count = std::min(batch, out.cols() - first);
      const DenseView<T> rows(points + first * scales.size(), count, scales.size(), AnyStride{1, scales.size()});
      for (Index centre = 0; centre < centres.size(); centre += width) {
        centres.fill(centre / width, rows, values.data());
        write_values(values.data(), count * width, values.data());
        for (Index k = 0; k < out.rows(); ++k) {
          const T* const own = coefficients.at(centre, k);
          for (Index i = 0; i < count; ++i) out(k, first + i) += simd::column_dot(own, values.data() + i * width);
        }
      }
    }
  }

  /// The same for many points, on all the threads.
  [[nodiscard]] Matrix<T> expansion(const PairBank<T>& centres, const Panels<T>& coefficients,
                                    const Matrix<T>& points) const {
    Matrix<T> result(coefficients.depth(), points.cols());
    parallel_blocks(points.cols(), 4 * batch, [&](Index first, Index count) {
      expand(centres, coefficients, &points(0, first), result.middleCols(first, count));
    });
    return result;
  }
};

}  // namespace qmcf::detail
