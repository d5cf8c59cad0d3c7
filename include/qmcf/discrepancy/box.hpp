#pragma once

#include <qmcf/discrepancy/detail/box_terms.hpp>
#include <qmcf/kernels/kernel.hpp>

// The box discrepancy of Yang, Sindhwani, Avron and Mahoney, "Quasi-Monte Carlo Feature Maps for Shift-Invariant
// Kernels" (ICML 2014; JMLR 2016).
namespace qmcf {

/// The options of a `BoxDiscrepancy`.
struct BoxOptions {
  bool real_part = false;  ///< Count only the real part of the error, which is all that CosSin features have.
};

/// The range of each column: the half-widths of the box that holds every difference of two rows.
/// It reads x twice. Throws std::invalid_argument if x has no row or is not finite.
template <DenseRows X>
[[nodiscard]] Eigen::VectorXd box_half_widths(const X& x) {
  return detail::column_ranges(detail::view_of(detail::stored(x)));
}

/// How well some frequencies w, with weights xi, approximate a kernel k on a box: E is the mean of
/// |k(u) - sum_l xi_l exp(-i u'w_l)|^2 over u uniform in |u_j| <= b_j. The optimisers lower it:
///
///     const qmcf::BoxDiscrepancy box{kernel, qmcf::box_half_widths(x) / 2};
///     const auto best = qmcf::optimize_global(box, map.frequencies());
///
/// For s frequencies of d inputs, value and gradient take time s^2 d and memory s d. An immutable value.
template <ProductKernel K>
class BoxDiscrepancy {
 public:
  /// One half-width b_j per input. Throws std::invalid_argument if one is negative or not finite, or the kernel has
  /// another number of inputs, and std::runtime_error if the kernel is too rough to integrate.
  BoxDiscrepancy(K kernel, const Eigen::VectorXd& half_widths, const BoxOptions& options = {})
      : kernel_(std::move(kernel)), terms_(half_widths, options.real_part) {
    if constexpr (SpectralKernel<K>) (void)kernel_.coordinates(inputs());  // It checks the number of length scales.
    terms_.integrate(factor(), [this](Index j, double u) -> double {
      if constexpr (requires { kernel_.one_minus_factor(j, u); }) return kernel_.one_minus_factor(j, u);
      return 1 - kernel_.factor(j, u);
    });
  }

  /// The number of columns that frequencies must have.
  [[nodiscard]] Index inputs() const { return terms_.inputs(); }

  /// The kernel that it was given.
  [[nodiscard]] const K& kernel() const { return kernel_; }

  /// The b of each input.
  [[nodiscard]] const Eigen::VectorXd& half_widths() const { return terms_.half_widths(); }

  /// E for s frequencies, one per row of w. Empty weights mean 1 / s each. This and the members below throw
  /// std::invalid_argument unless w is finite and has `inputs()` columns, and the weights are s numbers of at least 0.
  [[nodiscard]] double value(const Eigen::MatrixXd& w, const Eigen::VectorXd& weights = {}) const {
    return terms().evaluate(w, weights, false).value;
  }

  /// The derivatives of E in the frequencies, of w's shape.
  [[nodiscard]] Eigen::MatrixXd gradient(const Eigen::MatrixXd& w, const Eigen::VectorXd& weights = {}) const {
    return terms().evaluate(w, weights, true).gradient;
  }

  /// Both at once, at the cost of the gradient.
  [[nodiscard]] ValueAndGradient value_and_gradient(const Eigen::MatrixXd& w,
                                                    const Eigen::VectorXd& weights = {}) const {
    return terms().evaluate(w, weights, true);
  }

  /// E as a function of the weights. It takes 8 s^2 bytes.
  [[nodiscard]] QuadraticForm quadratic_form(const Eigen::MatrixXd& w) const { return terms().quadratic_form(w); }

  /// See `Discrepancy`. The result refers to this object.
  [[nodiscard]] std::function<ValueAndGradient(const Eigen::MatrixXd&)> cost_of_adding(
      const Eigen::MatrixXd& fixed) const {
    return detail::to_function(terms().cost_of_adding(fixed));
  }

  /// See `Discrepancy`.
  [[nodiscard]] Eigen::MatrixXd step_basis() const { return terms().step_basis(); }

  /// The logarithm of the D^2 of Yang et al., which is the value times the product of b_j / pi, over the b_j that are
  /// not 0.
  [[nodiscard]] double log_d_squared(const Eigen::MatrixXd& w, const Eigen::VectorXd& weights = {}) const {
    return std::log(value(w, weights)) + terms_.log_volume();
  }

  /// The mean value of `count` independent frequencies, for a kernel with k(0) = 1.
  [[nodiscard]] double monte_carlo_expectation(Index count) const {
    return terms().monte_carlo_expectation(factor(), count);
  }

  QMCF_VALUE_SEMANTICS(BoxDiscrepancy)

 private:
  [[nodiscard]] const detail::BoxTerms<>& terms() const {
    move_mark_.check("BoxDiscrepancy");
    return terms_;
  }

  [[nodiscard]] auto factor() const {
    return [this](Index j, double u) -> double { return kernel_.factor(j, u); };
  }

  K kernel_;
  detail::BoxTerms<> terms_;
};

}  // namespace qmcf
