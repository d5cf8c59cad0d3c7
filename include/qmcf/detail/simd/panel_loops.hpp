#pragma once

#include <qmcf/detail/simd/lanes.hpp>

// Products of one panel with one vector.
namespace qmcf::detail::simd {

/// out[i] += the sum over k of static_cast<T>(values[k * step]) * panel[indices[k]][i]. Without indices, k stands for
/// indices[k].
template <Real T, Real Value = T>
struct Combine {
  Index count;
  const Value* values;
  const T* panel;
  T* out;
  Index step = 1;
  const int* indices = nullptr;

  [[nodiscard, gnu::always_inline]] const T* term(Index k) const {
    return panel + (indices != nullptr ? indices[k] : k) * width<T>;
  }

  void plain() const {
    for (Index k = 0; k < count; ++k) {
      const auto factor = static_cast<T>(values[k * step]);
      for (Index i = 0; i < width<T>; ++i) out[i] += factor * term(k)[i];
    }
  }

#ifdef QMCF_DETAIL_VECTORS
  template <int Bytes>
  [[gnu::always_inline]] void vectorised() const {
    using L = Lanes<T, Bytes>;
    constexpr Index vectors = width<T> / L::count;
    typename L::Vec sums[vectors];
#pragma GCC unroll 12
    for (Index v = 0; v < vectors; ++v) L::load(sums[v], out + v * L::count);
    for (Index k = 0; k < count; ++k) {
#pragma GCC unroll 12
      for (Index v = 0; v < vectors; ++v) {
        typename L::Vec entries;
        L::load(entries, term(k) + v * L::count);
        sums[v] += entries * static_cast<T>(values[k * step]);
      }
    }
#pragma GCC unroll 12
    for (Index v = 0; v < vectors; ++v) L::store(out + v * L::count, sums[v]);
  }
#endif
};

/// total[i] += scale * column[i], for one column of a panel.
template <Real T>
struct AddScaled {
  const T* column;
  double scale;
  double* total;

  void plain() const {
    for (Index i = 0; i < width<T>; ++i) total[i] += scale * column[i];
  }

#ifdef QMCF_DETAIL_VECTORS
  template <int Bytes>
  [[gnu::always_inline]] void vectorised() const {
    using Wide = Lanes<double, Bytes>;
    using Narrow = Lanes<T, Bytes / 8 * sizeof(T)>;
    const AddScaled own = *this;
#pragma GCC unroll 12
    for (Index i = 0; i < width<T>; i += Wide::count) {
      typename Narrow::Vec entries;
      Narrow::load(entries, own.column + i);
      Wide::add_to(own.total + i, __builtin_convertvector(entries, typename Wide::Vec) * own.scale);
    }
  }
#endif
};

/// Adds the product of panel[k] and `coefficients` to the cache line partial[k], whose entries the caller sums last.
template <Real T>
struct Dot {
  Index depth;
  const T* panel;
  const T* coefficients;
  T* partial;

  void plain() const {
    for (Index k = 0; k < depth; ++k) {
      for (Index i = 0; i < width<T>; ++i)
        partial[k * line<T> + i % line<T>] += panel[k * width<T> + i] * coefficients[i];
    }
  }

#ifdef QMCF_DETAIL_VECTORS
  template <int Bytes>
  [[gnu::always_inline]] void vectorised() const {
    using L = Lanes<T, Bytes>;
    constexpr Index vectors = width<T> / L::count;
    const Dot own = *this;
    typename L::Vec factors[vectors];
#pragma GCC unroll 12
    for (Index v = 0; v < vectors; ++v) L::load(factors[v], coefficients + v * L::count);
    for (Index k = 0; k < own.depth; ++k) {
      typename L::Vec sum;
      L::load(sum, own.partial + k * line<T>);
#pragma GCC unroll 12
      for (Index v = 0; v < vectors; ++v) {
        typename L::Vec entries;
        L::load(entries, own.panel + k * width<T> + v * L::count);
        sum += entries * factors[v];
      }
      L::store(own.partial + k * line<T>, sum);
    }
  }
#endif
};

}  // namespace qmcf::detail::simd
