#pragma once

#include <algorithm>
#include <qmcf/core/checks.hpp>
#include <qmcf/core/threads.hpp>
// After our own headers, which prepare for Eigen's.
#include <Eigen/SparseCore>

// Every kind of Eigen argument is reduced to one of two views, so the code behind them is compiled once.
namespace qmcf::detail {

using AnyStride = Eigen::Stride<Eigen::Dynamic, Eigen::Dynamic>;

template <Real T>
using DenseView = Eigen::Map<const Matrix<T>, Eigen::Unaligned, AnyStride>;

template <Real T>
using SparseView = Eigen::Map<const Eigen::SparseMatrix<T, Eigen::RowMajor>>;

/// In Eigen 3.4.0 a strided slice claims direct access but has no data(), and whatever wraps one inherits the claim.
template <class X>
consteval bool has_data() {
  if constexpr (!requires(const X& x) { x.data(); }) {
    return false;
  } else if constexpr (requires(const X& x) { x.nestedExpression(); }) {
    return has_data<std::remove_cvref_t<decltype(std::declval<const X&>().nestedExpression())>>();
  } else {
    return true;
  }
}

template <class X>
concept InMemory = DenseRows<X> && Real<typename X::Scalar> &&((X::Flags & Eigen::DirectAccessBit) != 0) &&
                   has_data<std::remove_cvref_t<decltype(std::declval<const X&>().derived())>>();

template <InMemory X>
DenseView<typename X::Scalar> view_of(const X& x) {
  const auto& stored = x.derived();
  return {stored.data(), stored.rows(), stored.cols(), AnyStride{stored.colStride(), stored.rowStride()}};
}

template <Real T>
SparseView<T> view_of(const Eigen::SparseMatrix<T, Eigen::RowMajor>& x) {
  return {x.rows(), x.cols(), x.nonZeros(), x.outerIndexPtr(), x.innerIndexPtr(), x.valuePtr(), x.innerNonZeroPtr()};
}

/// Some consecutive rows.
inline DenseView<double> some_rows(const DenseView<double>& x, Index first, Index count) {
  return {x.data() + first * x.rowStride(), count, x.cols(), AnyStride{x.colStride(), x.rowStride()}};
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

/// Refuses the first entry that is not finite, and returns the largest magnitude.
template <Real T>
double check_finite(std::string_view where, std::string_view name, const DenseView<T>& x);

template <Real T>
double check_finite(std::string_view where, std::string_view name, const SparseView<T>& x);

/// A dense argument seen as double. It refers to the argument where it can, and otherwise owns a copy.
class Doubles {
 public:
  template <DenseRows X>
  explicit Doubles(const X& x) : view_(adopt(x)) {}
  Doubles(const Doubles&) = delete;
  Doubles& operator=(const Doubles&) = delete;

  const DenseView<double>& operator*() const { return view_; }

 private:
  template <DenseRows X>
  DenseView<double> adopt(const X& x) {
    if constexpr (InMemory<X> && std::same_as<typename X::Scalar, double>) {
      return view_of(x);
    } else {
      check_entries("qmcf", "the value of an expression", x.rows(), x.cols());
      copy_ = x.template cast<double>();
      return view_of(copy_);
    }
  }

  Eigen::MatrixXd copy_;
  DenseView<double> view_;
};

/// Writes some rows one after the other, `step` apart, with zeros between them.
template <Real T, Real U>
void copy_rows(const DenseView<U>& x, Index first, Index count, T* to, Index step) {
  constexpr Index group = 16;  // Columns whose cache lines are used up together, if x is stored by columns.
  for (Index start = 0; start < x.cols(); start += group) {
    for (Index i = 0; i < count; ++i) {
      for (Index j = start; j < std::min(start + group, x.cols()); ++j)
        to[i * step + j] = static_cast<T>(x(first + i, j));
    }
  }
  for (Index i = 0; i < count; ++i) std::fill(to + i * step + x.cols(), to + (i + 1) * step, T{0});
}

template <Real T, Real U>
void copy_rows(const SparseView<U>& x, Index first, Index count, T* to, Index step) {
  std::fill_n(to, count * step, T{0});
  for (Index i = 0; i < count; ++i) {
    for (typename SparseView<U>::InnerIterator entry(x, first + i); entry; ++entry)
      to[i * step + entry.col()] += static_cast<T>(entry.value());
  }
}

/// A checked copy in double, for the code that is not on the streaming path.
template <Real T>
Eigen::MatrixXd finite_copy(std::string_view where, std::string_view name, const DenseView<T>& x);

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/core/input.ipp>
#endif
