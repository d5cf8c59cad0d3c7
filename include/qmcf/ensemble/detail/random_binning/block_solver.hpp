#pragma once

#include <cmath>
#include <qmcf/core/function_ref.hpp>
#include <qmcf/core/types.hpp>

namespace qmcf::detail {

/// Four right-hand sides side by side, with a column for each row or cell. They cost little more than one.
template <Real T>
using Quads = Eigen::Array<T, 4, Eigen::Dynamic>;

/// The inner product of each lane of `a` with the same lane of `b`.
template <Real T>
Eigen::Array<T, 4, 1> lane_dots(const Quads<T>& a, const Quads<T>& b) {
  Eigen::Array<T, 4, 1> sum = Eigen::Array<T, 4, 1>::Zero();
  for (Index i = 0; i < a.cols(); ++i) sum += a.col(i) * b.col(i);
  return sum;
}

template <Real T>
struct StoppingRule {
  T tolerance;  ///< On the residual, as a share of the solution.
  Index iterations;
  Index lanes = 4;  ///< How many leading lanes must meet it. The others only help them.
};

/// Block conjugate residuals for a positive definite matrix. Each lane has the least residual that the directions of
/// all four allow, so large eigenvalues are dealt with four at a time.
template <Real T>
class BlockConjugateResiduals {
  using Square = Eigen::Matrix4<T>;

 public:
  using Apply = FunctionRef<Quads<T>(const Quads<T>&)>;

  /// Improves x towards the solution of apply(x) = b.
  static void solve(Apply apply, const Quads<T>& b, Quads<T>& x, StoppingRule<T> rule) {
    Quads<T> residual = b - apply(x);
    Quads<T> directions = Quads<T>::Zero(4, b.cols());
    Quads<T> images = directions;  // Of the directions. Times `whitening`, their lanes are orthonormal.
    Square whitening = Square::Zero();
    const auto projection = [&](const Quads<T>& v) -> Square {
      return Square(products(v, images).lazyProduct(whitening.transpose())).lazyProduct(whitening);
    };
    for (Index iteration = 0; iteration < rule.iterations; ++iteration) {
      const Eigen::Array<T, 4, 1> excess =
          lane_dots(residual, residual) - rule.tolerance * rule.tolerance * lane_dots(x, x);
      if ((excess.head(rule.lanes) <= 0).all()) break;
      const Quads<T> applied = apply(residual);
      const Square kept = -projection(applied);
      add_mixed(residual, kept, directions, directions);
      add_mixed(applied, kept, images, images);
      whitening = whitening_of(products(images, images));
      const Square step = projection(residual);
      add_mixed(x, step, directions, x);
      add_mixed(residual, -step, images, residual);
    }
  }

 private:
  /// a b'.
  static Square products(const Quads<T>& a, const Quads<T>& b) {
    constexpr Index stretch = 256;  // Short sums keep the rounding error far below `whitening_of`'s bound.
    Eigen::Matrix4d total = Eigen::Matrix4d::Zero();
    for (Index first = 0; first < a.cols(); first += stretch) {
      Square sum = Square::Zero();
      for (Index i = first, end = std::min(first + stretch, a.cols()); i < end; ++i) {
#pragma GCC unroll 4
        for (Index l = 0; l < 4; ++l) sum.col(l) += a.col(i).matrix() * b(l, i);
      }
      total += sum.template cast<double>();
    }
    return total.cast<T>();
  }

  /// out = a + mixing b. It may be either of them.
  static void add_mixed(const Quads<T>& a, const Square& mixing, const Quads<T>& b, Quads<T>& out) {
    const Square own = mixing;  // NOLINT(performance-unnecessary-copy-initialization): no store can alias a local.
    const T* const from = a.data();
    const T* const mixed = b.data();
    T* const to = out.data();
    for (Index i = 0, end = a.size(); i < end; i += 4) {
      Eigen::Vector4<T> sum = Eigen::Vector4<T>::Map(from + i);
#pragma GCC unroll 4
      for (Index l = 0; l < 4; ++l) sum += own.col(l) * mixed[i + l];
      Eigen::Vector4<T>::Map(to + i) = sum;
    }
  }

  /// Gram-Schmidt, from a Gram matrix. A lane that the earlier ones all but span gets a row of zeros.
  static Square whitening_of(const Square& gram) {
    constexpr T least_share = 1e-3F;
    constexpr T tiny = 1e-30F;
    Square rows = Square::Identity();
    for (Index l = 0; l < 4; ++l) {
      for (Index k = 0; k < l; ++k) rows.row(l) -= rows.row(k).dot(gram.col(l)) * rows.row(k);
      const T square = rows.row(l).dot(gram.col(l));
      rows.row(l) *= square > least_share * gram(l, l) + tiny ? 1 / std::sqrt(square) : 0;
    }
    return rows;
  }
};

}  // namespace qmcf::detail
