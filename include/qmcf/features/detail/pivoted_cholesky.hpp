#pragma once

#include <numeric>
#include <qmcf/detail/dense/cholesky.hpp>
#include <qmcf/detail/dense/multiply.hpp>
#include <qmcf/detail/random.hpp>
#include <qmcf/features/detail/row_source.hpp>
#include <qmcf/kernels/detail/kernel_bank.hpp>

// Chen, Epperly, Tropp and Webber, "Randomly pivoted Cholesky: Practical approximation of a kernel matrix with few
// entry evaluations", in the blocks of Epperly, Tropp and Webber, "Embrace rejection: Kernel matrix approximation by
// accelerated randomly pivoted Cholesky".
namespace qmcf::detail {

/// As a share of the largest diagonal entry, a ridge that hides the rounding of a Gram matrix and of its factorisation.
inline double gram_rounding(Index order) {
  return std::numeric_limits<double>::epsilon() * static_cast<double>(order + 32);
}

/// A landmark adds nothing if what the others leave of it is within this number of such ridges.
inline constexpr double idle_ridges = 4;

[[noreturn]] inline void refuse_indefinite(std::string_view where) {
  refuse(where, "the kernel's matrix at these rows is not positive semi-definite");
}

/// k(x, x) for each row.
template <Real T>
Vector<T> kernel_diagonal(std::string_view where, const AnyKernel& kernel, const RowSource<T>& rows) {
  Vector<T> diagonal(rows.rows());
  rows.visit([&](Index first, const Matrix<T>& columns) {
    for (Index i = 0; i < columns.cols(); ++i)
      diagonal(first + i) = kernel.value(where, columns.col(i), columns.col(i));
  });
  return diagonal;
}

/// A partial factor F of the Gram matrix K of some rows. Each pivot is drawn in proportion to the diagonal of K - F F'.
template <Real T>
class PivotedCholesky {
 public:
  static constexpr Index block_size = 96;  ///< The proposals of one step.

  /// It refers to the rows and the kernel. What is left of a row counts as nothing below `rounding` times the largest
  /// diagonal entry. Any `weights` tell how many rows each stands for.
  PivotedCholesky(std::string_view where, const AnyKernel& kernel, const RowSource<T>& rows, Index most, T rounding,
                  RandomStream random, Vector<T> weights = {})
      : where_(where),
        kernel_(kernel),
        rows_(rows),
        weights_(weights.size() > 0 ? std::move(weights) : Vector<T>::Ones(rows.rows())),
        factor_(rows.rows(), most),
        diagonal_(kernel_diagonal(where, kernel, rows)),
        residuals_(diagonal_),
        random_(random) {
    negligible_ = std::max(rounding * residuals_.maxCoeff(), T{0});
    impossible_ = -0.01 * std::abs(residuals_.maxCoeff());
    factor_[factor_.count() - 1].setZero();  // For its padding.
  }

  [[nodiscard]] const std::vector<Index>& pivots() const { return pivots_; }

  /// For each row, the share of k(x, x) that the pivots leave.
  [[nodiscard]] Eigen::ArrayX<T> shares_left() const {
    return residuals_.array() / diagonal_.array().max(std::numeric_limits<T>::min());
  }

  /// Adds a block of pivots. Returns false if there is no room or no need for any more.
  bool extend() {
    residuals_ = (residuals_.array() > negligible_).select(residuals_, 0);
    if (std::ssize(pivots_) == factor_.depth() || residuals_.isZero(0)) return false;
    const std::vector<Index> proposed = proposals();
    const Panels<T> known = factor_rows(proposed);
    Matrix<T> block = values_at(proposed, rows_.subset(proposed)) - multiply_panels(known, known);
    const std::vector<Index> kept = accept(proposed, block);
    if (kept.empty()) return true;

    std::vector<Index> fresh;
    fresh.reserve(kept.size());
    for (const Index k : kept) fresh.push_back(proposed[static_cast<std::size_t>(k)]);
    const Matrix<T> columns = Cholesky<T>(Triangle<T>(Matrix<T>(block(kept, kept))))
                                  .whiten(values_at(fresh, rows_) - multiply_panels(factor_, factor_rows(fresh)));
    for (Index k = 0; k < columns.cols(); ++k) {
      for (Index p = 0; p < factor_.count(); ++p)
        std::copy_n(&columns(p * factor_.width, k), factor_.rows_in(p),
                    factor_.at(p * factor_.width, std::ssize(pivots_) + k));
      residuals_ -= columns.col(k).cwiseAbs2();
    }
    if (residuals_.minCoeff() < impossible_) refuse_indefinite(where_);
    residuals_(fresh).setZero();
    pivots_.insert(pivots_.end(), fresh.begin(), fresh.end());
    return true;
  }

 private:
  /// The kernel's values, with a row for each of the `others` and a column for each of the `chosen` rows.
  [[nodiscard]] Matrix<T> values_at(const std::vector<Index>& chosen, const RowSource<T>& others) const {
    const KernelBank<T> bank(kernel_, view_of(rows_.columns(chosen).transpose()));
    Matrix<T> values(others.rows(), bank.size());
    others.visit([&](Index first, const Matrix<T>& columns) {
      values.middleRows(first, columns.cols()) = bank.matrix(where_, view_of(columns.transpose())).transpose();
    });
    return values;
  }

  std::vector<Index> proposals() {
    Vector<T> running = weights_.cwiseProduct(residuals_);
    std::partial_sum(running.begin(), running.end(), running.begin());
    std::vector<Index> drawn(block_size);
    for (Index& row : drawn)
      row = std::upper_bound(running.begin(), running.end() - 1,
                             running(running.size() - 1) * random_.uniform(draws_++)) -
            running.begin();
    return drawn;
  }

  [[nodiscard]] Panels<T> factor_rows(const std::vector<Index>& rows) const {
    const auto entry = [&](Index i, Index k) { return *factor_.at(rows[static_cast<std::size_t>(i)], k); };
    return Panels<T>(view_of(Matrix<T>(Matrix<T>::NullaryExpr(std::ssize(rows), std::ssize(pivots_), entry))));
  }

  /// Rejection sampling, which gives each pivot the law that it would have if it were drawn alone. `block` holds what
  /// is left of the proposals' Gram matrix, and gets the factor of those that are accepted.
  std::vector<Index> accept(const std::vector<Index>& proposed, Matrix<T>& block) {
    const Vector<T> before = block.diagonal();
    std::vector<Index> kept;
    for (Index k = 0; k < block.rows() && std::ssize(pivots_) + std::ssize(kept) < factor_.depth(); ++k) {
      if (before(k) <= negligible_) residuals_(proposed[static_cast<std::size_t>(k)]) = 0;
      if (block(k, k) <= std::max(negligible_, before(k) * random_.uniform(draws_++))) continue;
      kept.push_back(k);
      block.col(k) /= std::sqrt(block(k, k));
      for (Index j = k + 1; j < block.cols(); ++j) block.col(j) -= block(j, k) * block.col(k);
    }
    return kept;
  }

  std::string_view where_;
  const AnyKernel& kernel_;
  const RowSource<T>& rows_;
  Vector<T> weights_;
  Panels<T> factor_;  // Filled to the depth of the pivots.
  Vector<T> diagonal_;
  Vector<T> residuals_;
  T negligible_ = 0;
  T impossible_ = 0;  // A residual that no rounding explains.
  RandomStream random_;
  Index draws_ = 0;
  std::vector<Index> pivots_;
};

}  // namespace qmcf::detail
