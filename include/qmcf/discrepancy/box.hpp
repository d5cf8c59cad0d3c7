#pragma once

#include <numbers>
#include <qmcf/discrepancy/detail/cosine_mean.hpp>
#include <qmcf/discrepancy/detail/sinc_table.hpp>
#include <qmcf/discrepancy/discrepancy.hpp>
#include <qmcf/kernels/kernel.hpp>

namespace qmcf {

struct BoxOptions {
  bool real_part = false;  ///< Count only the real part of the error, which is all that CosSin features have.
};

/// The range of each column: the half-widths of the box that holds every difference of two rows.
template <DenseRows X>
[[nodiscard]] Eigen::VectorXd box_half_widths(const X& x) {
  detail::check_range("box_half_widths", "x.rows()", x.rows(), 1);
  const auto& rows = detail::stored(x);
  const auto view = detail::view_of(rows);
  detail::check_finite("box_half_widths", "x", view);
  return view.colwise().maxCoeff().template cast<double>() - view.colwise().minCoeff().template cast<double>();
}

/// The mean of |k(u) - sum_l xi_l exp(-i u'w_l)|^2 over u uniform in the box |u_j| <= b_j. An immutable value.
/// Value and gradient take time s^2 d and memory s d.
template <ProductKernel K>
class BoxDiscrepancy : public detail::DiscrepancyBase<BoxDiscrepancy<K>> {
  using MatrixXd = detail::DeferredMatrix<K>;
  using VectorXd = detail::DeferredVector<K>;

 public:
  BoxDiscrepancy(K kernel, VectorXd half_widths, const BoxOptions& options = {})
      : kernel_(std::move(kernel)), half_widths_(std::move(half_widths)), real_part_(options.real_part) {
    detail::check_range(name, "half_widths.size()", inputs(), 1);
    detail::check_each_non_negative(name, "half_widths", half_widths_);
    if constexpr (SpectralKernel<K>) (void)kernel_.coordinates(inputs());  // It checks the number of length scales.
    for (Index j = 0; j < inputs(); ++j) {
      const auto factor = [&](double t) { return checked_factor(j, t * half_widths_(j)); };
      means_.emplace_back(factor, [&](double t) {
        if constexpr (requires { kernel_.one_minus_factor(j, t); })
          return kernel_.one_minus_factor(j, t * half_widths_(j));
        return 1 - factor(t);
      });
      constant_deficit_ += constant_ * means_.back().mean_square_deficit();
      constant_ *= means_.back().mean_square();
    }
  }

  [[nodiscard]] Index inputs() const { return half_widths_.size(); }
  [[nodiscard]] const K& kernel() const { return kernel_; }
  [[nodiscard]] const VectorXd& half_widths() const { return half_widths_; }

  /// The logarithm of the papers' D^2, which is the value times the product of b_j / pi, over the b_j that are not 0.
  [[nodiscard]] double log_d_squared(const MatrixXd& w, const VectorXd& weights = {}) const {
    double sum = std::log(this->value(w, weights));
    for (const double b : half_widths_) sum += b > 0 ? std::log(b / std::numbers::pi) : 0;
    return sum;
  }

  /// The mean value of `count` independent frequencies, for a kernel with k(0) = 1.
  [[nodiscard]] double monte_carlo_expectation(Index count) const {
    detail::check_range(name, "count", count, 1);
    double variance = constant_deficit_;
    if (real_part_) {  // Less the variance of the sine, which is the mean of (1 - k(2u)) / 2.
      double doubled = 1;
      for (Index j = 0; j < inputs(); ++j) doubled *= BoxDiscrepancy::mean_factor(j, 2 * half_widths_(j));
      variance = std::max(0.0, variance - (1 - doubled) / 2);
    }
    return variance / static_cast<double>(count);
  }

  [[nodiscard]] QuadraticForm quadratic_form(const MatrixXd& w) const {
    this->check_frequencies(w, 1, limits::direct_order);
    MatrixXd unused;
    return {constant_, linear<false>(w, false, unused), table(w, false).matrix()};
  }

  /// The result refers to this object.
  [[nodiscard]] auto cost_of_adding(const MatrixXd& fixed) const {
    this->check_frequencies(fixed, 0);
    return [this, others = table(fixed, narrow()), count = static_cast<double>(fixed.rows() + 1)](const MatrixXd& w) {
      this->check_frequencies(w, 1, 1);
      const detail::SincTable<Scalar> added = table(w, narrow());
      MatrixXd own_slope;
      VectorXd pair_slope;
      ValueAndGradient cost;
      cost.value = added.template total<true>(VectorXd::Ones(1), own_slope) +
                   2 * others.total_against(added, pair_slope) -
                   2 * count * linear<true>(w, narrow(), cost.gradient)(0);
      cost.gradient = (own_slope + 2 * pair_slope.transpose() - 2 * count * cost.gradient) * half_widths_.asDiagonal();
      return cost;
    };
  }

  [[nodiscard]] MatrixXd step_basis() const {
    return half_widths_.unaryExpr([](double b) { return b > 1e-50 ? 1 / b : 0; }).asDiagonal();
  }

 private:
  friend detail::DiscrepancyBase<BoxDiscrepancy>;
  using Scalar = detail::Deferred<double, K>;
  static constexpr std::string_view name = "BoxDiscrepancy";

  /// In a narrow box every term is near 1. Their distances from 1 are summed instead, or the value would cancel.
  [[nodiscard]] bool narrow() const { return constant_ > 0.5; }

  [[nodiscard]] double checked_factor(Index input, double difference) const {
    const double value = kernel_.factor(input, difference);
    if (!detail::is_finite(value))
      detail::refuse(name, "the kernel's factor at ", difference, " is ", value, "; it must be finite");
    return value;
  }

  [[nodiscard]] double mean_factor(Index input, double reach) const {
    const std::function<double(double)> factor = [&](double t) { return checked_factor(input, t * reach); };
    return detail::CosineMean(factor, factor)(0).mean;
  }

  [[nodiscard]] detail::SincTable<Scalar> table(const MatrixXd& w, bool less_one) const {
    return {w * half_widths_.asDiagonal(), real_part_, less_one};
  }

  /// For each frequency the product v of its cosine means, and its gradient in the angles b_j w_j.
  template <bool Gradient>
  VectorXd linear(const MatrixXd& w, bool less_one, MatrixXd& slopes) const {
    VectorXd products(w.rows());
    if constexpr (Gradient) slopes.resizeLike(w);
    detail::parallel_blocks(w.rows(), 32, [&](Index first, Index count) {
      VectorXd factors(inputs());
      for (Index l = first; l < first + count; ++l) {
        double prefix = 1;
        double deficit = 0;
        for (Index j = 0; j < inputs(); ++j) {
          const detail::CosineMean::Value m = means_[static_cast<std::size_t>(j)](half_widths_(j) * w(l, j));
          if constexpr (Gradient) slopes(l, j) = prefix * m.slope;
          deficit += prefix * m.deficit;
          prefix *= factors(j) = m.mean;
        }
        products(l) = less_one ? -deficit : prefix;
        double suffix = 1;
        for (Index j = inputs() - 1; Gradient && j >= 0; suffix *= factors(j--)) slopes(l, j) *= suffix;
      }
    });
    return products;
  }

  template <bool Gradient>
  [[nodiscard]] ValueAndGradient evaluate(const MatrixXd& w, const VectorXd& weights) const {
    ValueAndGradient result;
    MatrixXd slopes;
    result.value = (narrow() ? std::pow(1 - weights.sum(), 2) - constant_deficit_ : constant_) -
                   2 * weights.dot(linear<Gradient>(w, narrow(), slopes)) +
                   table(w, narrow()).template total<Gradient>(weights, result.gradient);
    if constexpr (Gradient)
      result.gradient = (result.gradient - 2 * weights.asDiagonal() * slopes) * half_widths_.asDiagonal();
    return result;
  }

  K kernel_;
  VectorXd half_widths_;
  bool real_part_;
  std::vector<detail::CosineMean> means_;
  double constant_ = 1;  // The mean of k^2, and 1 less it.
  double constant_deficit_ = 0;
};

}  // namespace qmcf
