#pragma once

#include <qmcf/discrepancy/detail/evaluation.hpp>
#include <qmcf/kernels/shift_invariant.hpp>

namespace qmcf::detail {

/// The arithmetic of `DataDiscrepancy`.
template <Real T = double>
class DataTerms {
 public:
  DataTerms(const Gaussian& kernel, const DenseView<T>& x);

  [[nodiscard]] Index inputs() const { return variances_.size(); }
  [[nodiscard]] const Matrix<T>& axes() const { return axes_; }

  [[nodiscard]] ValueAndGradient evaluate(const Matrix<T>& w, const Vector<T>& given, bool with_gradient) const;

  [[nodiscard]] double monte_carlo_expectation(Index count) const;

  [[nodiscard]] QuadraticForm quadratic_form(const Matrix<T>& w) const;

  [[nodiscard]] CostOfAdding cost_of_adding(const Matrix<T>& fixed) const;

  /// Unit steps in whitened frequencies, but bounded along axes on which x hardly varies.
  [[nodiscard]] Matrix<T> step_basis() const;

 private:
  static constexpr std::string_view name = "DataDiscrepancy";
  static constexpr Index max_inputs = 4096;

  /// The mean of k(u)^power.
  [[nodiscard]] double kernel_mean(double power) const;

  // Below, frequencies are whitened: y = C^(1/2) w, in the principal axes.

  [[nodiscard]] Vector<T> linear(const Matrix<T>& y) const;

  /// exp(-|a - b|^2 / 2) and exp(-|a + b|^2 / 2), one column per row of a. Unless `first` is negative, a's rows are
  /// b's from there on, and their distances to themselves are made exact.
  static std::pair<Matrix<T>, Matrix<T>> pair_terms(const Matrix<T>& a, const Matrix<T>& b, Index first);

  /// For each row of a, the weighted sum of H over the rows of b. Its gradient in that row is added to `slopes`.
  static Vector<T> add_potentials(const Matrix<T>& a, const Matrix<T>& b, const Vector<T>& weights, Index first,
                                  Matrix<T>* slopes);

  template <bool Gradient>
  [[nodiscard]] ValueAndGradient sum_terms(const Matrix<T>& w, const Vector<T>& weights) const;

  Vector<T> variances_;  // Of differences over sigma, along the axes.
  Matrix<T> axes_;
  Matrix<T> whitener_;
};

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/discrepancy/detail/data_terms.ipp>
#endif
