#pragma once

#include <qmcf/detail/simd/lanes.hpp>

namespace qmcf::detail::simd {

/// Columns of a tile.
inline constexpr Index slice = 8;

/// Columns of a narrow tile.
inline constexpr Index sliver = 2;

enum class Update { assign, add, subtract };

/// The one matrix product of the library: c(i, j) is updated by the sum over k of a[k][i] * b[k][j], j < Across.
/// Projection, Gram update, Cholesky and general products are all loops around it.
template <Real T, Index Across = slice>
struct Tile {
  Index depth;
  const T* a;  ///< Within a panel.
  const T* b;
  T* c;  ///< Within a panel, j running in depth.
  Update update;
  Index b_step = width<T>;
  Index height = width<T>;  ///< Values of i: whole cache lines.

  void plain() const {
    const Eigen::Map<const Matrix<T>, 0, Eigen::OuterStride<>> left(a, height, depth, Eigen::OuterStride<>(width<T>));
    const Eigen::Map<const Matrix<T>, 0, Eigen::OuterStride<>> right(b, Across, depth, Eigen::OuterStride<>(b_step));
    const T sign = update == Update::subtract ? -1 : 1;
    for (Index j = 0; j < Across; ++j) {
      Eigen::Map<Vector<T>> column(c + j * width<T>, height);
      if (update == Update::assign) column.setZero();
      for (Index k = 0; k < depth; ++k) column += left.col(k) * (sign * right(j, k));
    }
  }

#ifdef QMCF_HAS_VECTORS
  template <int Bytes>
  [[gnu::always_inline]] void vectorised() const {
    // As many sums as the registers hold: 3 x 8 of 32, 3 x 4 of 16 with fused multiply-add, and 2 x 4 without.
    constexpr Index lanes = Lanes<T, Bytes>::count;
    constexpr int columns = std::min<Index>(Across, Bytes == 64 ? 8 : 4);
    for (Index j = 0; j < Across; j += columns) {
      Index i = 0;
      if constexpr (Bytes > 16) {
        for (; height - i >= 3 * lanes && height - i != 4 * lanes; i += 3 * lanes) part<Bytes, 3, columns>(i, j);
      }
      for (; height - i >= 2 * lanes; i += 2 * lanes) part<Bytes, 2, columns>(i, j);
      if constexpr (Bytes == 64) {
        if (i < height) part<Bytes, 1, columns>(i, j);
      }
    }
  }

  template <int Bytes, int Vectors, int Columns>
  [[gnu::always_inline]] void part(Index first_row, Index first_column) const {
    using L = Lanes<T, Bytes>;
    using Vec = typename L::Vec;
    const T* left = a + first_row;
    const T* right = b + first_column;
    T* const out = c + first_column * width<T> + first_row;
    const Index step = b_step;

    Vec sums[Columns][Vectors];
#pragma GCC unroll 24
    for (int n = 0; n < Columns * Vectors; ++n) {
      sums[n / Vectors][n % Vectors] = Vec{};
      __builtin_prefetch(out + n / Vectors * width<T> + n % Vectors * L::count, 1, 2);
    }
#pragma GCC unroll 2
    for (const T* const end = left + depth * width<T>; left != end; left += width<T>, right += step) {
      Vec column[Vectors];
#pragma GCC unroll 3
      for (int v = 0; v < Vectors; ++v) {
        L::load(column[v], left + v * L::count);
        if (v * Bytes % 64 == 0) __builtin_prefetch(left + 8 * width<T> + v * L::count);
      }
      __builtin_prefetch(right + 8 * width<T>);
#pragma GCC unroll 24
      for (int n = 0; n < Columns * Vectors; ++n)
        sums[n / Vectors][n % Vectors] += column[n % Vectors] * right[n / Vectors];
    }

    const bool keep = update != Update::assign;
    const T sign = update == Update::subtract ? -1 : 1;
#pragma GCC unroll 24
    for (int n = 0; n < Columns * Vectors; ++n) {
      T* const to = out + n / Vectors * width<T> + n % Vectors * L::count;
      if (keep) {
        L::add_to(to, sums[n / Vectors][n % Vectors] * sign);
      } else {
        L::store(to, sums[n / Vectors][n % Vectors]);
      }
    }
  }
#endif
};

}  // namespace qmcf::detail::simd
