#pragma once

#include <Eigen/SparseCore>
#include <algorithm>
#include <qmcf/core/checks.hpp>
#include <qmcf/core/threads.hpp>

// Every kind of Eigen argument is reduced to one of two views, so the code behind them is compiled once.
namespace qmcf::detail {

using AnyStride = Eigen::Stride<Eigen::Dynamic, Eigen::Dynamic>;

template <Real T>
using DenseView = Eigen::Map<const Matrix<T>, Eigen::Unaligned, AnyStride>;

template <Real T>
using SparseView = Eigen::Map<const Eigen::SparseMatrix<T, Eigen::RowMajor>>;

template <class X>
concept InMemory = DenseRows<X> && Real<typename X::Scalar> &&((X::Flags & Eigen::DirectAccessBit) != 0);

template <InMemory X>
DenseView<typename X::Scalar> view_of(const X& x) {
  const auto& stored = x.derived();
  return {stored.data(), stored.rows(), stored.cols(), AnyStride{stored.colStride(), stored.rowStride()}};
}

template <Real T>
SparseView<T> view_of(const Eigen::SparseMatrix<T, Eigen::RowMajor>& x) {
  return {x.rows(), x.cols(), x.nonZeros(), x.outerIndexPtr(), x.innerIndexPtr(), x.valuePtr(), x.innerNonZeroPtr()};
}

/// The argument itself if `view_of` can look at it, or else its value. Use the result within one full expression.
template <Rows X>
decltype(auto) stored(const X& x) {
  using T = std::conditional_t<Real<typename X::Scalar>, typename X::Scalar, double>;
  if constexpr (InMemory<X> || std::same_as<X, Eigen::SparseMatrix<T, Eigen::RowMajor>>) {
    return (x);
  } else if constexpr (SparseRows<X>) {
    return Eigen::SparseMatrix<T, Eigen::RowMajor>(x);
  } else {
    check_entries("qmcf", "the value of an expression", x.rows(), x.cols());
    return Matrix<T>(x.template cast<T>());
  }
}

template <class X>
using ViewOf = decltype(view_of(stored(std::declval<const X&>())));

template <Real T>
[[noreturn]] void refuse_entry(std::string_view where, std::string_view name, Index row, Index column, T value) {
  refuse(where, name, "(", row, ", ", column, ") is ", value, "; inputs must be finite");
}

/// Refuses the first entry that is not finite, and returns the largest magnitude.
template <Real T>
double check_finite(std::string_view where, std::string_view name, const DenseView<T>& x) {
  const bool by_rows = std::abs(x.colStride()) < std::abs(x.rowStride());
  std::atomic<Bits<T>> largest = 0;
  parallel_blocks(x.rows(), std::max<Index>(64, (Index{1} << 16) / (x.cols() + 1)), [&](Index first, Index count) {
    Bits<T> top = 0;
    const auto scan = [&top](const auto& line) {
      for (Index i = 0; i < line.size(); ++i) top = std::max(top, magnitude_bits(line(i)));
    };
    for (Index i = 0; by_rows && i < count; ++i) scan(x.row(first + i));
    for (Index j = 0; !by_rows && j < x.cols(); ++j) scan(x.col(j).segment(first, count));
    for (Bits<T> seen = largest; seen < top && !largest.compare_exchange_weak(seen, top);) {
    }
  });
  if (largest > magnitude_bits(std::numeric_limits<T>::max())) {
    for (Index i = 0; i < x.rows(); ++i) {
      for (Index j = 0; j < x.cols(); ++j) {
        if (!is_finite(x(i, j))) refuse_entry(where, name, i, j, x(i, j));
      }
    }
  }
  return std::bit_cast<T>(largest.load());
}

template <Real T>
double check_finite(std::string_view where, std::string_view name, const SparseView<T>& x) {
  double largest = 0;
  for (Index i = 0; i < x.rows(); ++i) {
    for (typename SparseView<T>::InnerIterator entry(x, i); entry; ++entry) {
      if (!is_finite(entry.value())) refuse_entry(where, name, i, entry.col(), entry.value());
      largest = std::max<double>(largest, std::abs(entry.value()));
    }
  }
  return largest;
}

/// A checked copy in double, for the code that is not on the streaming path.
template <DenseRows X>
Eigen::MatrixXd finite_copy(std::string_view where, std::string_view name, const X& x) {
  check_entries(where, name, x.rows(), x.cols());
  Eigen::MatrixXd copy = x.template cast<double>();
  check_finite(where, name, view_of(copy));
  return copy;
}

}  // namespace qmcf::detail
