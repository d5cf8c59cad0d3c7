#pragma once

#include <optional>
#include <qmcf/detail/dense/panels.hpp>

namespace qmcf::detail {

[[noreturn]] inline void fail_singular(std::string_view where, double lambda) {
  fail(where, "the system is singular to working precision with lambda = ", lambda, "; raise lambda");
}

/// The factor L of a symmetric positive definite A = L L'. Left-looking, so nearly all its work is deep tiles.
template <Real T = double>
class Cholesky {
 public:
  static constexpr Index width = simd::width<T>;

  /// Adopts a finished factor.
  explicit Cholesky(Triangle<T> lower) : lower_(std::move(lower)) {}

  /// Factorises `matrix` + shift I, or returns nothing if a pivot is not above `least_pivot`.
  static std::optional<Cholesky> of(Triangle<T> matrix, T shift, T least_pivot);

  [[nodiscard]] const Triangle<T>& lower() const { return lower_; }
  [[nodiscard]] Index size() const { return lower_.size(); }

  [[nodiscard]] T log_determinant() const;

  /// The solution X of A X = B, for a B of few columns.
  [[nodiscard]] Matrix<T> solve(Matrix<T> x) const;

  /// inv(L') x, which has the covariance inv(A) if x is standard normal.
  [[nodiscard]] Vector<T> solve_root(const Vector<T>& x) const;

  /// Z inv(L'): the squared norm of its row i is z inv(A) z' for row i of Z.
  /// Some leading blocks may be left alone, so that only the rest of L is applied to the rest of Z.
  [[nodiscard]] Matrix<T> whiten(const Matrix<T>& z, Index spared_blocks = 0) const;

  /// The same for the rows in one panel, whose depth is the size rounded up to whole panels.
  void whiten_in_place(T* panel, Index zero_blocks = 0) const;

  /// Forward substitution for block q of a panel whose earlier blocks are done.
  void solve_block(T* panel, Index q, Index from) const;

  /// inv(L'), an upper triangle U with inv(A) = U U'.
  [[nodiscard]] Matrix<T> inverse_root() const;

 private:
  /// `fill` writes some rows into a zero panel, and returns how many of its leading blocks to leave alone.
  [[nodiscard]] Matrix<T> whiten_panels(Index rows, FunctionRef<Index(Index, Index, simd::PanelMap<T>)> fill) const;

  /// Subtracts, from block q of a panel, the products of its columns `from` ... with the rows of L in block q.
  void subtract_earlier(T* panel, Index q, Index from) const;

  void subtract(T* panel, Index column, Index from, Index depth) const;

  bool finish_diagonal(Index q, T least_pivot);

  void substitute_forward(Vector<T>& x) const;

  void substitute_back(Vector<T>& x) const;

  Triangle<T> lower_;
};

/// For a preconditioner, which a larger shift only makes weaker, never wrong. A shift that fails is raised tenfold, and
/// at least to `rounding`. Each attempt uses up the matrix that `make` returns.
template <Real T, std::invocable Make>
Cholesky<T> factor_with_least_shift(std::string_view where, const Make& make, T shift, T rounding = 0) {
  for (; is_finite(shift); shift = std::max(10 * shift, rounding)) {
    if (auto factor = Cholesky<T>::of(make(), shift, shift / 2)) return std::move(*factor);
  }
  fail(where, "the sums of the features overflow");
}

/// The same for copies of a matrix.
template <Real T>
Cholesky<T> factor_with_least_shift(std::string_view where, const Triangle<T>& matrix, T shift, T rounding = 0) {
  const auto copy = [&] { return matrix; };
  return factor_with_least_shift<T>(where, copy, shift, rounding);
}

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/detail/dense/cholesky.ipp>
#endif
