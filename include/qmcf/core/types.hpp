#pragma once

#include <qmcf/core/foreign_macros.hpp>

// GCC 12 warns wrongly inside its own AVX-512 intrinsics, which Eigen uses under -march=native.
#if defined(__AVX512F__) && !defined(__clang__) && __GNUC__ == 12
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#pragma GCC diagnostic ignored "-Wuninitialized"
#include <immintrin.h>
#pragma GCC diagnostic pop
#endif

#include <Eigen/Core>
#include <concepts>
#include <qmcf/core/compilation.hpp>
#include <type_traits>

static_assert(EIGEN_VERSION_AT_LEAST(3, 4, 0), "qmcf needs Eigen 3.4 or later");

// The hot loops work on raw columns, count past 2^32, and assign matrices of one size to those of another.
static_assert(!Eigen::MatrixXd::IsRowMajor,
              "qmcf needs Eigen's column-major default: do not define EIGEN_DEFAULT_TO_ROW_MAJOR. Row-major arguments "
              "are welcome");
static_assert(std::is_same_v<Eigen::Index, std::ptrdiff_t> && sizeof(Eigen::Index) == 8,
              "qmcf needs Eigen's default Index on a 64-bit platform: do not define EIGEN_DEFAULT_DENSE_INDEX_TYPE");
#ifdef EIGEN_NO_AUTOMATIC_RESIZING
#error "qmcf needs Eigen to resize on assignment: do not define EIGEN_NO_AUTOMATIC_RESIZING"
#endif

namespace qmcf {

/// The signed type of every size and position.
using Index = Eigen::Index;

/// Of any shape, stored column by column.
template <class Scalar>
using Matrix = Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic>;

/// A column of any length.
template <class Scalar>
using Vector = Eigen::Matrix<Scalar, Eigen::Dynamic, 1>;

/// The precisions that features are computed in.
template <class T>
concept Real = std::same_as<T, float> || std::same_as<T, double>;

/// Any dense Eigen expression of real numbers, in either storage order. Rows are samples.
template <class X>
concept DenseRows =
    std::derived_from<X, Eigen::EigenBase<std::remove_cvref_t<decltype(std::declval<X>().derived())>>> &&
    std::same_as<typename X::StorageKind, Eigen::Dense> && std::is_arithmetic_v<typename X::Scalar>;

/// Any sparse Eigen expression of real numbers.
template <class X>
concept SparseRows = std::same_as<typename X::StorageKind, Eigen::Sparse> && Real<typename X::Scalar>;

template <class X>
concept Rows = DenseRows<X> || SparseRows<X>;

template <class T>
struct Codec;

namespace detail {

constexpr Index ceil_div(Index count, Index size) { return (count + size - 1) / size; }
constexpr Index round_up(Index count, Index size) { return ceil_div(count, size) * size; }

using Indices = Vector<Index>;

}  // namespace detail
}  // namespace qmcf
