#pragma once

#include <qmcf/detail/simd/lanes.hpp>

namespace qmcf::detail::simd {

/// Columns of a tile.
inline constexpr Index slice = 8;

/// Columns of a narrow tile.
inline constexpr Index sliver = 2;

inline constexpr Index steps_per_fetch = 4;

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
  Index height = width<T>;      ///< Values of i: whole cache lines.
  const T* upcoming = nullptr;  ///< What a later tile will read. A line of it is fetched every `steps_per_fetch`.

  void plain() const {
    const T polarity = update == Update::subtract ? -1 : 1;
    for (Index j = 0; j < Across; ++j) {
      T* const column = c + j * width<T>;
      if (update == Update::assign) std::fill_n(column, height, T{0});
      for (Index k = 0; k < depth; ++k) {
        const T factor = polarity * b[k * b_step + j];
        for (Index i = 0; i < height; ++i) column[i] += a[k * width<T> + i] * factor;
      }
    }
  }

#ifdef QMCF_DETAIL_VECTORS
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
    const T* left = a + first_row;
    const T* right = b + first_column;
    T* const out = c + first_column * width<T> + first_row;
    const Index stride = b_step;

    typename L::Vec sums[Columns][Vectors];
#pragma GCC unroll 24
    for (int n = 0; n < Columns * Vectors; ++n) sums[n / Vectors][n % Vectors] = typename L::Vec{};
    // Distant memory is asked for a little at a time, as a burst would hold up the loads of a and b behind it.
    constexpr Index stretch = 4 * steps_per_fetch;
    const T* soon = c;
    const T* later = upcoming != nullptr ? upcoming : c;
    for (Index rest = depth; rest > 0; rest -= stretch, soon += 2 * line<T>, later += 4 * line<T>) {
#pragma GCC unroll 2
      for (Index n = 0; n < 2; ++n) __builtin_prefetch(soon + n * line<T>, 1, 2);
#pragma GCC unroll 4
      for (Index n = 0; n < 4; ++n) __builtin_prefetch(later + n * line<T>, 0, 2);
      const T* const end = left + std::min(rest, stretch) * width<T>;
#pragma GCC unroll 2
      for (; left != end; left += width<T>, right += stride) step<Bytes>(sums, left, right);
    }

    if (update != Update::assign) {
      const T polarity = update == Update::subtract ? -1 : 1;
#pragma GCC unroll 24
      for (int n = 0; n < Columns * Vectors; ++n) {
        typename L::Vec old;
        L::load(old, out + n / Vectors * width<T> + n % Vectors * L::count);
        sums[n / Vectors][n % Vectors] = old + polarity * sums[n / Vectors][n % Vectors];
      }
    }
#pragma GCC unroll 24
    for (int n = 0; n < Columns * Vectors; ++n)
      L::store(out + n / Vectors * width<T> + n % Vectors * L::count, sums[n / Vectors][n % Vectors]);
  }

  template <int Bytes, class Vec, int Columns, int Vectors>
  [[gnu::always_inline]] static void step(Vec (&sums)[Columns][Vectors], const T* left, const T* right) {
    using L = Lanes<T, Bytes>;
    constexpr Index ahead = 4 * width<T>;
    Vec column[Vectors];
#pragma GCC unroll 3
    for (int v = 0; v < Vectors; ++v) {
      L::load(column[v], left + v * L::count);
      if (v * Bytes % 64 == 0) __builtin_prefetch(left + ahead + v * L::count);
    }
    __builtin_prefetch(right + ahead);
#pragma GCC unroll 24
    for (int n = 0; n < Columns * Vectors; ++n)
      sums[n / Vectors][n % Vectors] += column[n % Vectors] * right[n / Vectors];
  }
#endif
};

#ifdef QMCF_SEPARATE_COMPILATION
extern template void run(const Tile<float>&);
extern template void run(const Tile<double>&);
#endif

}  // namespace qmcf::detail::simd
