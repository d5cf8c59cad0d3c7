#pragma once

#include <algorithm>
#include <qmcf/detail/simd/dispatch.hpp>
#include <utility>

namespace qmcf::detail::simd {

/// Scalars in a cache line, which is also the widest vector.
template <Real T>
inline constexpr Index line = 64 / sizeof(T);

/// Scalars across a panel. The hot loops read matrices as panels: arrays [depth][width] that are contiguous.
template <Real T>
inline constexpr Index width = 3 * line<T>;

/// A panel as Eigen sees it: one column per step in depth.
template <class T>
using PanelMap = Eigen::Map<
    std::conditional_t<std::is_const_v<T>, const Eigen::Matrix<std::remove_const_t<T>, 192 / sizeof(T), Eigen::Dynamic>,
                       Eigen::Matrix<std::remove_const_t<T>, 192 / sizeof(T), Eigen::Dynamic>>>;

template <class T>
PanelMap<T> panel_map(T* data, Index depth) {
  return {data, width<std::remove_const_t<T>>, depth};
}

/// One column of a panel, held in registers. Unrolled loops are as fast as Eigen's vectors of a fixed size, which take
/// many times as long to compile.
template <Real T>
struct Column {
  T values[width<T>] = {};

  Column() = default;
  explicit Column(const T* from) { std::copy_n(from, width<T>, values); }

  void subtract(const T* other, T factor) {
#pragma GCC unroll 48
    for (Index i = 0; i < width<T>; ++i) values[i] -= other[i] * factor;
  }

  void store(T* to, T factor = 1) const {
#pragma GCC unroll 48
    for (Index i = 0; i < width<T>; ++i) to[i] = values[i] * factor;
  }
};

/// The inner product of two columns of panels. A rough kernel's coefficients largely cancel, so another order of this
/// sum would move the sixth digit of a stored model's predictions. It uses Eigen, so no dispatched loop may call it.
template <Real T>
T column_dot(const T* a, const T* b) {
  using Quad = Eigen::Array<T, 4, 1>;
  Quad sums = Quad::Map(a) * Quad::Map(b);
#pragma GCC unroll 12
  for (Index i = 4; i < width<T>; i += 4) sums += Quad::Map(a + i) * Quad::Map(b + i);
  return (sums(0) + sums(2)) + (sums(1) + sums(3));
}

#ifdef QMCF_DETAIL_VECTORS

template <std::integral Integer, int Bytes>
struct IntegerLanes {
  typedef Integer Vec __attribute__((vector_size(Bytes)));  // NOLINT(modernize-use-using): as in `Lanes`.
};

template <std::integral Integer, int Bytes>
using Integers = typename IntegerLanes<Integer, Bytes>::Vec;

/// The compiler's vector of `Bytes` bytes. Functions take vectors by reference, as the ABI of a vector passed by value
/// depends on the target, and select with bit masks, as GCC fixes the type of a comparison before it inlines.
template <Real T, int Bytes>
struct Lanes {
  static constexpr Index count = Bytes / sizeof(T);
  static constexpr int sign_bit = 8 * sizeof(T) - 1;

  // NOLINTBEGIN(modernize-use-using): Clang drops these attributes from an alias.
  typedef T Vec __attribute__((vector_size(Bytes)));
  typedef Bits<T> Word __attribute__((vector_size(Bytes)));
  typedef T Unaligned __attribute__((vector_size(Bytes), aligned(alignof(T)), may_alias));
  // NOLINTEND(modernize-use-using)

  [[gnu::always_inline]] static void load(Vec& to, const T* from) { to = *reinterpret_cast<const Unaligned*>(from); }
  [[gnu::always_inline]] static void store(T* to, const Vec& from) { *reinterpret_cast<Unaligned*>(to) = from; }

  [[gnu::always_inline]] static void add_to(T* to, const Vec& from) { *reinterpret_cast<Unaligned*>(to) += from; }

  /// Stores even[0], odd[0], even[1], odd[1], ... as two vectors.
  [[gnu::always_inline]] static void store_interleaved(T* low, T* high, const Vec& even, const Vec& odd) {
    store_half<0>(low, even, odd, std::make_index_sequence<count>{});
    store_half<count / 2>(high, even, odd, std::make_index_sequence<count>{});
  }

  /// Takes `other` in the lanes where the mask is all ones.
  [[gnu::always_inline]] static void replace(Vec& value, const Word& mask, const Vec& other) {
    value = reinterpret_cast<Vec>((reinterpret_cast<Word>(value) & ~mask) | (reinterpret_cast<Word>(other) & mask));
  }

  /// A zero that the optimiser cannot see. Or-ing it into a value keeps -ffast-math from reassociating across it.
  [[gnu::always_inline]] static Bits<T> opaque_zero() {
    const volatile Bits<T> zero = 0;
    return zero;
  }

  /// Horner's rule, highest coefficient first.
  template <std::size_t N>
  [[gnu::always_inline]] static void polynomial(Vec& value, const Vec& x, const std::array<T, N>& coefficients) {
    value = x * coefficients[0] + coefficients[1];
#pragma GCC unroll 16
    for (std::size_t i = 2; i < N; ++i) value = value * x + coefficients[i];
  }

 private:
  template <std::size_t First, std::size_t... Lane>
  [[gnu::always_inline]] static void store_half(T* to, const Vec& even, const Vec& odd,
                                                std::index_sequence<Lane...> /*lanes*/) {
#ifdef __clang__
    store(to, __builtin_shufflevector(even, odd, (First + Lane / 2 + Lane % 2 * count)...));
#else
    store(to, __builtin_shuffle(even, odd, Word{(First + Lane / 2 + Lane % 2 * count)...}));
#endif
  }
};

#endif

}  // namespace qmcf::detail::simd
