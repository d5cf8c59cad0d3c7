#pragma once

#include <Eigen/Eigenvalues>
#include <qmcf/detail/dense/multiply.hpp>
#include <qmcf/detail/simd/decay.hpp>
#include <qmcf/discrepancy/discrepancy.hpp>
#include <qmcf/kernels/shift_invariant.hpp>

namespace qmcf {

/// The mean of (k(u) - sum_l xi_l cos(u'w_l))^2 over u normal with the covariance of the differences of x's rows,
/// for the Gaussian kernel. Real differences fill a thin ellipsoid, which this fits and a box does not.
template <std::same_as<Gaussian> K = Gaussian>
class DataDiscrepancy : public detail::DiscrepancyBase<DataDiscrepancy<K>> {
  using MatrixXd = detail::DeferredMatrix<K>;
  using VectorXd = detail::DeferredVector<K>;

 public:
  template <DenseRows X>
  DataDiscrepancy(K kernel, const X& x) : kernel_(std::move(kernel)) {
    detail::check_range(name, "x.rows()", x.rows(), 1);
    detail::check_range(name, "x.cols()", kernel_.coordinates(x.cols()), 1, max_inputs);
    const VectorXd sigma = VectorXd::NullaryExpr(x.cols(), [&](Index j) { return kernel_.sigma(j); });
    MatrixXd scaled = detail::finite_copy(name, "x", *detail::Doubles(x)) * sigma.cwiseInverse().asDiagonal();
    scaled.rowwise() -= scaled.colwise().mean().eval();
    const MatrixXd covariance =
        detail::multiply(scaled.transpose(), scaled) * (2 / static_cast<double>(std::max<Index>(x.rows() - 1, 1)));
    detail::check_non_negative(name, "the variance of x over sigma squared", covariance.trace());

    const Eigen::SelfAdjointEigenSolver<MatrixXd> solver(covariance);
    variances_ = solver.eigenvalues().reverse().cwiseMax(0);
    const MatrixXd axes = solver.eigenvectors().rowwise().reverse();
    axes_ = axes.transpose() * sigma.cwiseInverse().asDiagonal();
    whitener_ = sigma.asDiagonal() * axes * variances_.cwiseSqrt().asDiagonal();
  }

  [[nodiscard]] Index inputs() const { return variances_.size(); }
  [[nodiscard]] const K& kernel() const { return kernel_; }

  /// The principal axes of x / sigma as rows, the longest first, each divided by sigma. Standard normal coordinates
  /// times this are frequencies of the kernel.
  [[nodiscard]] const MatrixXd& axes() const { return axes_; }

  /// The mean value of `count` independent frequencies.
  [[nodiscard]] double monte_carlo_expectation(Index count) const {
    detail::check_range(name, "count", count, 1);
    return ((1 + kernel_mean(4)) / 2 - kernel_mean(2)) / static_cast<double>(count);
  }

  [[nodiscard]] QuadraticForm quadratic_form(const MatrixXd& w) const {
    this->check_frequencies(w, 1, limits::direct_order);
    const MatrixXd y = detail::multiply(w, whitener_);
    const auto [direct, mirrored] = pair_terms(y, y, 0);
    return {kernel_mean(2), linear(y), (direct + mirrored) / 2};
  }

  /// The result refers to this object.
  [[nodiscard]] auto cost_of_adding(const MatrixXd& fixed) const {
    this->check_frequencies(fixed, 0);
    return [this, others = MatrixXd(detail::multiply(fixed, whitener_))](const MatrixXd& w) {
      this->check_frequencies(w, 1, 1);
      const MatrixXd y = w.lazyProduct(whitener_);
      const auto count = static_cast<double>(others.rows() + 1);
      const double own = std::exp(-2 * y.squaredNorm());
      const double v = linear(y)(0);
      MatrixXd slope = -2 * own * y + 2 * count * v * y * (1 + variances_.array()).inverse().matrix().asDiagonal();
      const double pairs = add_potentials(y, others, VectorXd::Constant(others.rows(), 2), -1, &slope)(0);
      return ValueAndGradient{own / 2 + pairs - 2 * count * v, slope.lazyProduct(whitener_.transpose())};
    };
  }

  /// Unit steps in whitened frequencies, but bounded along axes on which x hardly varies.
  [[nodiscard]] MatrixXd step_basis() const {
    return (variances_.array() + 1e-4 * variances_(0) + 1e-30).rsqrt().matrix().asDiagonal() * axes_;
  }

 private:
  friend detail::DiscrepancyBase<DataDiscrepancy>;
  static constexpr std::string_view name = "DataDiscrepancy";
  static constexpr Index max_inputs = 4096;

  /// The mean of k(u)^power.
  [[nodiscard]] double kernel_mean(double power) const {
    return std::exp(-0.5 * (power * variances_).array().log1p().sum());
  }

  // Below, frequencies are whitened: y = C^(1/2) w, in the principal axes.

  [[nodiscard]] VectorXd linear(const MatrixXd& y) const {
    const VectorXd exponents = y.cwiseAbs2().lazyProduct((1 + variances_.array()).inverse().matrix());
    return kernel_mean(1) * exponents.unaryExpr([](double e) { return std::exp(-e / 2); });
  }

  /// exp(-|a - b|^2 / 2) and exp(-|a + b|^2 / 2), one column per row of a. Unless `first` is negative, a's rows are
  /// b's from there on, and their distances to themselves are made exact.
  static std::pair<MatrixXd, MatrixXd> pair_terms(const MatrixXd& a, const MatrixXd& b, Index first) {
    const MatrixXd products =
        a.rows() == 1 ? MatrixXd(b.lazyProduct(a.transpose())) : detail::multiply(b, a.transpose());
    const VectorXd halves = b.rowwise().squaredNorm() / 2;
    MatrixXd direct(b.rows(), a.rows());
    MatrixXd mirrored(b.rows(), a.rows());
    for (Index l = 0; l < a.rows(); ++l) {
      const double half = a.row(l).squaredNorm() / 2;
      direct.col(l) = std::numbers::log2e * (halves.array() + half - products.col(l).array());
      mirrored.col(l) = std::numbers::log2e * (halves.array() + half + products.col(l).array());
      if (first >= 0) direct(first + l, l) = 0;
    }
    for (MatrixXd* terms : {&direct, &mirrored}) detail::simd::run(detail::simd::Decay{terms->size(), terms->data()});
    return {std::move(direct), std::move(mirrored)};
  }

  /// For each row of a, the weighted sum of H over the rows of b. Its gradient in that row is added to `slopes`.
  static VectorXd add_potentials(const MatrixXd& a, const MatrixXd& b, const VectorXd& weights, Index first,
                                 MatrixXd* slopes) {
    const auto [direct, mirrored] = pair_terms(a, b, first);
    VectorXd sums = (direct + mirrored).transpose().lazyProduct(weights) / 2;
    if (slopes != nullptr) {
      const MatrixXd pulls = (weights / 2).asDiagonal() * (direct - mirrored);
      *slopes += a.rows() == 1 ? MatrixXd(pulls.transpose().lazyProduct(b)) : detail::multiply(pulls.transpose(), b);
      *slopes -= sums.asDiagonal() * a;
    }
    return sums;
  }

  template <bool Gradient>
  [[nodiscard]] ValueAndGradient evaluate(const MatrixXd& w, const VectorXd& weights) const {
    const MatrixXd y = detail::multiply(w, whitener_);
    const VectorXd v = linear(y);
    MatrixXd slopes = v.asDiagonal() * y * (1 + variances_.array()).inverse().matrix().asDiagonal();
    VectorXd potentials(w.rows());
    detail::parallel_blocks(w.rows(), 48, [&](Index first, Index count) {
      MatrixXd own = slopes.middleRows(first, count);
      potentials.segment(first, count) =
          add_potentials(y.middleRows(first, count), y, weights, first, Gradient ? &own : nullptr);
      slopes.middleRows(first, count) = 2 * weights.segment(first, count).asDiagonal() * own;
    });
    return {kernel_mean(2) + weights.dot(potentials - 2 * v),
            Gradient ? detail::multiply(slopes, whitener_.transpose()) : MatrixXd()};
  }

  K kernel_;
  VectorXd variances_;  // Of differences over sigma, along the axes.
  MatrixXd axes_;
  MatrixXd whitener_;
};

}  // namespace qmcf
