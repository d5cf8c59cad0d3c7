#pragma once

#include <numeric>
#include <qmcf/detail/dense/cholesky.hpp>
#include <qmcf/detail/dense/multiply.hpp>
#include <qmcf/detail/random.hpp>
#include <qmcf/kernels/detail/kernel_bank.hpp>

// Chen, Epperly, Tropp and Webber, "Randomly pivoted Cholesky: Practical approximation of a kernel matrix with few
// entry evaluations", in the blocks of Epperly, Tropp and Webber, "Embrace rejection: Kernel matrix approximation by
// accelerated randomly pivoted Cholesky".
namespace qmcf::detail {

[[noreturn]] inline void refuse_indefinite(std::string_view where) {
  refuse(where, "the kernel's matrix at these rows is not positive semi-definite");
}

/// A partial factor F of the Gram matrix K of some rows. Each pivot is drawn in proportion to the diagonal of K - F F'.
template <Real T>
class PivotedCholesky {
 public:
  /// It refers to the rows. What is left of one counts as nothing below `rounding` times the largest diagonal entry.
  PivotedCholesky(std::string_view where, KernelRef kernel, const KernelForm& form, const Matrix<T>& rows, Index most,
                  T rounding, RandomStream random)
      : where_(where),
        kernel_(kernel),
        rows_(rows),
        bank_(form, view_of(rows)),
        factor_(rows.rows(), most),
        residuals_(rows.rows()),
        random_(random) {
    for (Index i = 0; i < rows.rows(); ++i) {
      const Vector<T> row = rows.row(i);
      residuals_(i) = kernel_value(where, kernel, row, row);
    }
    negligible_ = std::max(rounding * residuals_.maxCoeff(), T{0});
    impossible_ = -0.01 * std::abs(residuals_.maxCoeff());
    factor_[factor_.count() - 1].setZero();  // For its padding.
  }

  [[nodiscard]] const std::vector<Index>& pivots() const { return pivots_; }

  /// Adds a block of pivots. Returns false if there is no room or no need for any more.
  bool extend() {
    residuals_ = (residuals_.array() > negligible_).select(residuals_, 0);
    if (std::ssize(pivots_) == factor_.depth() || residuals_.isZero(0)) return false;
    const std::vector<Index> proposed = proposals();
    const Matrix<T> points = rows_(proposed, Eigen::indexing::all);
    const Panels<T> known = factor_rows(proposed);
    Matrix<T> block = kernel_matrix(where_, kernel_, KernelBank<T>(bank_.form(), view_of(points)), view_of(points)) -
                      multiply_panels(known, known);
    const std::vector<Index> kept = accept(proposed, block);
    if (kept.empty()) return true;

    std::vector<Index> fresh;
    fresh.reserve(kept.size());
    for (const Index k : kept) fresh.push_back(proposed[static_cast<std::size_t>(k)]);
    const Matrix<T> chosen = rows_(fresh, Eigen::indexing::all);
    const Matrix<T> columns = Cholesky<T>(Triangle<T>(Matrix<T>(block(kept, kept))))
                                  .whiten(kernel_matrix(where_, kernel_, bank_, view_of(chosen)) -
                                          multiply_panels(factor_, factor_rows(fresh)));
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
  std::vector<Index> proposals() {
    constexpr std::size_t count = 96;
    std::vector<T> running(residuals_.begin(), residuals_.end());
    std::partial_sum(running.begin(), running.end(), running.begin());
    std::vector<Index> drawn(count);
    for (Index& row : drawn)
      row = std::upper_bound(running.begin(), running.end() - 1, running.back() * random_.uniform(draws_++)) -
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
  KernelRef kernel_;
  const Matrix<T>& rows_;
  KernelBank<T> bank_;
  Panels<T> factor_;  // Filled to the depth of the pivots.
  Vector<T> residuals_;
  T negligible_ = 0;
  T impossible_ = 0;  // A residual that no rounding explains.
  RandomStream random_;
  Index draws_ = 0;
  std::vector<Index> pivots_;
};

}  // namespace qmcf::detail
