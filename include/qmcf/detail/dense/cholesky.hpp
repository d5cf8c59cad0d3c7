#pragma once

#include <optional>
#include <qmcf/detail/dense/panels.hpp>
#include <span>

namespace qmcf::detail {

[[noreturn]] inline void fail_singular(std::string_view where, double lambda) {
  fail(where, "the system is singular to working precision with lambda = ", lambda, "; raise lambda");
}

/// The factor L of a symmetric positive definite A = L L'. Left-looking, so nearly all its work is deep tiles.
template <Real T = double>
class Cholesky {
 public:
  static constexpr Index width = simd::width<T>;

  /// This many panels, over as many blocks, fit in a level-2 cache with the parts of L that update them.
  static constexpr Index max_group = 8;

  /// Adopts a finished factor.
  explicit Cholesky(Triangle<T> lower) : lower_(std::move(lower)) {}

  /// Factorises `matrix` + shift I, or returns nothing if a pivot is not above `least_pivot`.
  static std::optional<Cholesky> of(Triangle<T> matrix, T shift, T least_pivot);

  /// The same for a matrix whose first `finished` panels hold their part of L already. `report` is told the panels
  /// done.
  static std::optional<Cholesky> resume(Triangle<T> matrix, Index finished, T least_pivot,
                                        FunctionRef<void(Index)> report);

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

  /// The same for up to `max_group` panels, which then share each read of L.
  void whiten_in_place(Panels<T>& panels, Index zero_blocks = 0) const;

  /// Replaces x by inv(L) x. It has room for whole panels.
  void substitute_forward(T* x) const;

  /// Forward substitution for block q of a panel whose earlier blocks are done.
  void solve_block(T* panel, Index q, Index from) const;

  /// inv(L'), an upper triangle U with inv(A) = U U'.
  [[nodiscard]] Matrix<T> inverse_root() const;

  /// inv(A), in twice the operations of the factorisation.
  [[nodiscard]] Triangle<T> inverse() const;

  /// Its diagonal alone, in half of those and little memory.
  [[nodiscard]] Vector<T> inverse_diagonal() const;

 private:
  /// Calls use(p, panel) for each panel of `inverse_root`, from its diagonal block on.
  void visit_inverse_root(FunctionRef<void(Index, const T*)> use) const;

  /// `fill` writes some rows into a zero panel, and returns how many of its leading blocks to leave alone.
  [[nodiscard]] Matrix<T> whiten_panels(Index rows, FunctionRef<Index(Index, Index, simd::PanelMap<T>)> fill) const;

  /// The panels that work together. It depends on the size alone, and so the rounding does not depend on the threads.
  [[nodiscard]] Index group() const { return std::clamp<Index>(lower_.count() / 12, 1, max_group); }

  /// Subtracts, from the blocks `first` to before `end` of some panels, their products with L over the columns `from`
  /// to those blocks. With `diagonal` the panels are those rows of L, and each ends at its own block.
  void subtract_earlier(std::span<T* const> panels, Index first, Index end, Index from, bool diagonal = false) const;

  /// Forward substitution for those blocks.
  void solve_blocks(std::span<T* const> panels, Index first, Index end, Index from) const;

  bool finish_diagonal(Index q, Index from, T least_pivot);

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
