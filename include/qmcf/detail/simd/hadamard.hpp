#pragma once

#include <qmcf/detail/simd/lanes.hpp>

// The fast Walsh-Hadamard transform, without its normalisation. A stage replaces the entries a and b that lie some
// stride apart by a + b and a - b. A pass takes several stages while its entries are in registers.
namespace qmcf::detail::simd {

template <Real T>
void plain_stages(T* values, Index size, Index stride, Index end_stride) {
  for (; stride < end_stride; stride *= 2) {
    for (Index i = 0; i < size; ++i) {
      if (i / stride % 2 == 0) values[i] += std::exchange(values[i + stride], values[i] - values[i + stride]);
    }
  }
}

#ifdef QMCF_DETAIL_VECTORS
template <int Stride = 1, class Vec, int N>
[[gnu::always_inline]] inline void stages_between(Vec (&vectors)[N]) {
  if constexpr (Stride < N) {
#pragma GCC unroll 8
    for (int pair = 0; pair < N / 2; ++pair) {
      const int low = pair / Stride * 2 * Stride + pair % Stride;
      const Vec difference = vectors[low] - vectors[low + Stride];
      vectors[low] += vectors[low + Stride];
      vectors[low + Stride] = difference;
    }
    stages_between<2 * Stride>(vectors);
  }
}
#endif

/// A pass of the stages from `stride` up to below Radix times it. The stride is of whole cache lines. With `Scaled` it
/// is a panel's width, and each step in depth is first multiplied by its factor.
template <Real T, int Radix, bool Scaled = false>
struct Butterflies {
  Index size;
  Index stride;
  const T* from;
  T* to;  ///< It may be `from`.
  const T* factors = nullptr;

  void plain() const {
    for (Index i = 0; i < size; ++i) to[i] = Scaled ? from[i] * factors[i / stride] : from[i];
    plain_stages(to, size, stride, Radix * stride);
  }

#ifdef QMCF_DETAIL_VECTORS
  template <int Bytes>
  [[gnu::always_inline]] void vectorised() const {
    using L = Lanes<T, Bytes>;
    Butterflies own = *this;  // The stores below may alias *this, but not a local.
    const Index step = Scaled ? width<T> : own.stride;
    for (Index start = 0; start < own.size; start += Radix * step, own.factors += Scaled ? Radix : 0) {
      for (Index i = start; i < start + step; i += L::count) {
        typename L::Vec vectors[Radix];
#pragma GCC unroll 16
        for (int k = 0; k < Radix; ++k) {
          L::load(vectors[k], own.from + i + k * step);
          if constexpr (Scaled) vectors[k] *= own.factors[k];
        }
        stages_between(vectors);
#pragma GCC unroll 16
        for (int k = 0; k < Radix; ++k) L::store(own.to + i + k * step, vectors[k]);
      }
    }
  }
#endif
};

/// The first pass over one row, whose stages lie partly within a vector. Each entry is first multiplied by its factor.
template <Real T>
struct NearButterflies {
  static constexpr Index end_stride = 4 * line<T>;

  Index size;
  const T* from;
  T* to;
  const T* factors;

  void plain() const {
    for (Index i = 0; i < size; ++i) to[i] = from[i] * factors[i];
    plain_stages(to, size, 1, end_stride);
  }

#ifdef QMCF_DETAIL_VECTORS
  template <int Bytes>
  [[gnu::always_inline]] void vectorised() const {
    using L = Lanes<T, Bytes>;
    constexpr int count = end_stride / L::count;
    const NearButterflies own = *this;
    for (Index start = 0; start < own.size; start += end_stride) {
      typename L::Vec vectors[count];
#pragma GCC unroll 16
      for (int k = 0; k < count; ++k) {
        typename L::Vec scales;
        L::load(vectors[k], own.from + start + k * L::count);
        L::load(scales, own.factors + start + k * L::count);
        vectors[k] *= scales;
        stages_within<Bytes, 1>(vectors[k], std::make_index_sequence<L::count>{});
      }
      stages_between(vectors);
#pragma GCC unroll 16
      for (int k = 0; k < count; ++k) L::store(own.to + start + k * L::count, vectors[k]);
    }
  }

  template <int Bytes, std::size_t Stride, class Vec, std::size_t... Lane>
  [[gnu::always_inline]] static void stages_within(Vec& vector, std::index_sequence<Lane...> lanes) {
    if constexpr (Stride < sizeof...(Lane)) {
#ifdef __clang__
      const Vec partners = __builtin_shufflevector(vector, vector, (Lane ^ Stride)...);
#else
      const Vec partners = __builtin_shuffle(vector, typename Lanes<T, Bytes>::Word{(Lane ^ Stride)...});
#endif
      vector = vector * Vec{((Lane & Stride) != 0 ? T{-1} : T{1})...} + partners;
      stages_within<Bytes, 2 * Stride>(vector, lanes);
    }
  }
#endif
};

/// Copies a stretch of whole cache lines from each of some rows into a panel, each entry times its factor.
template <Real T>
struct ScaledCopy {
  Index depth;
  Index length;
  const T* from;
  Index from_step;
  const T* factors;
  T* to;

  void plain() const {
    for (Index k = 0; k < depth; ++k) {
      for (Index i = 0; i < length; ++i) to[k * width<T> + i] = from[k * from_step + i] * factors[i];
    }
  }

#ifdef QMCF_DETAIL_VECTORS
  template <int Bytes>
  [[gnu::always_inline]] void vectorised() const {
    using L = Lanes<T, Bytes>;
    const ScaledCopy own = *this;
    for (Index k = 0; k < own.depth; ++k) {
      for (Index i = 0; i < own.length; i += L::count) {
        typename L::Vec values, scales;  // NOLINT(readability-isolate-declaration)
        L::load(values, own.from + k * own.from_step + i);
        L::load(scales, own.factors + i);
        L::store(own.to + k * width<T> + i, values * scales);
      }
    }
  }
#endif
};

/// The stages from `stride` up to below `end_stride`, in place.
template <Real T>
void later_stages(T* values, Index size, Index stride, Index end_stride) {
  while (stride < end_stride) {
    const Index left = end_stride / stride;
    if (left == 2) run(Butterflies<T, 2>{size, stride, values, values});
    if (left == 4 || left == 16) run(Butterflies<T, 4>{size, stride, values, values});
    if (left == 8 || left > 16) run(Butterflies<T, 8>{size, stride, values, values});
    stride *= left == 16 ? 4 : 8;
  }
}

/// H diag(factors) times one row, whose `order` is a power of two from 64 on.
template <Real T>
void hadamard_of_row(Index order, const T* from, T* to, const T* factors) {
  run(NearButterflies<T>{order, from, to, factors});
  later_stages(to, order, NearButterflies<T>::end_stride, order);
}

/// The same in the depth of a panel, with a row in each of its lanes. Parts go first, each while it is in the cache.
template <Real T>
void hadamard_of_panel(Index order, const T* from, T* to, const T* factors) {
  constexpr Index first_radix = 8;
  constexpr Index cached = 64;  // Steps in depth.
  const Index size = order * width<T>;
  if (order == cached) {
    run(Butterflies<T, first_radix, true>{size, width<T>, from, to, factors});
    return later_stages(to, size, first_radix * width<T>, size);
  }
  const Index part = order / cached == 16 ? order / 4 : std::max(order / 8, cached);
  for (Index k = 0; k < order; k += part) hadamard_of_panel(part, from + k * width<T>, to + k * width<T>, factors + k);
  later_stages(to, size, part * width<T>, size);
}

}  // namespace qmcf::detail::simd
