#pragma once

#include <qmcf/discrepancy/detail/cosine_mean.hpp>
#include <qmcf/discrepancy/detail/evaluation.hpp>
#include <vector>

namespace qmcf::detail {

template <Real T>
class SincTable;

template <Real U>
Eigen::VectorXd column_ranges(const DenseView<U>& x);

/// The arithmetic of `BoxDiscrepancy`, which needs the kernel only for some integrals.
template <Real T = double>
class BoxTerms {
 public:
  /// A function of an input's index and a difference in that input.
  using Factor = FunctionRef<double(Index, double)>;

  BoxTerms(Vector<T> half_widths, bool real_part);

  /// Completes the object. `deficit` is 1 - factor, with its own digits.
  void integrate(Factor factor, Factor deficit);

  [[nodiscard]] Index inputs() const { return half_widths_.size(); }
  [[nodiscard]] const Vector<T>& half_widths() const { return half_widths_; }

  [[nodiscard]] double log_volume() const;

  [[nodiscard]] ValueAndGradient evaluate(const Matrix<T>& w, const Vector<T>& given, bool with_gradient) const;

  [[nodiscard]] double monte_carlo_expectation(Factor factor, Index count) const;

  [[nodiscard]] QuadraticForm quadratic_form(const Matrix<T>& w) const;

  [[nodiscard]] CostOfAdding cost_of_adding(const Matrix<T>& fixed) const;

  [[nodiscard]] Matrix<T> step_basis() const;

 private:
  static constexpr std::string_view name = "BoxDiscrepancy";

  /// In a narrow box every term is near 1. Their distances from 1 are summed instead, or the value would cancel.
  [[nodiscard]] bool narrow() const { return constant_ > 0.5; }

  static double checked(Factor factor, Index input, double difference);

  [[nodiscard]] SincTable<T> table(const Matrix<T>& w, bool less_one) const;

  /// For each frequency the product v of its cosine means, and its gradient in the angles b_j w_j.
  template <bool Gradient>
  Vector<T> linear(const Matrix<T>& w, bool less_one, Matrix<T>& slopes) const;

  template <bool Gradient>
  [[nodiscard]] ValueAndGradient sum_terms(const Matrix<T>& w, const Vector<T>& weights) const;

  Vector<T> half_widths_;
  bool real_part_;
  std::vector<CosineMean> means_;
  double constant_ = 1;  // The mean of k^2, and 1 less it.
  double constant_deficit_ = 0;
};

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/discrepancy/detail/box_terms.ipp>
#endif
