#pragma once

#include <Eigen/Eigenvalues>
#include <qmcf/detail/multiply.hpp>
#include <qmcf/detail/simd/decay.hpp>
#include <qmcf/discrepancy/discrepancy.hpp>
#include <qmcf/kernels/shift_invariant.hpp>

namespace qmcf {

/// The mean of (k(u) - sum_l xi_l cos(u'w_l))^2 over u normal with the covariance of the differences of x's rows,
/// for the Gaussian kernel. Real differences fill a thin ellipsoid, which this fits and a box does not.
template <std::same_as<Gaussian> K = Gaussian>
class DataDiscrepancy : public detail::DiscrepancyBase<DataDiscrepancy<K>> {
 public:
  template <DenseRows X>
  DataDiscrepancy(K kernel, const X& x) : kernel_(std::move(kernel)) {
    detail::check_range(name, "x.rows()", x.rows(), 1);
    detail::check_range(name, "x.cols()", kernel_.coordinates(x.cols()), 1, max_inputs);
    const Eigen::VectorXd sigma = Eigen::VectorXd::NullaryExpr(x.cols(), [&](Index j) { return kernel_.sigma(j); });
    Square scaled = detail::finite_copy(name, "x", x) * sigma.cwiseInverse().asDiagonal();
    scaled.rowwise() -= scaled.colwise().mean().eval();
    const Square covariance =
        detail::multiply(scaled.transpose(), scaled) * (2 / static_cast<double>(std::max<Index>(x.rows() - 1, 1)));
    detail::check_non_negative(name, "the variance of x over sigma squared", covariance.trace());

    const Eigen::SelfAdjointEigenSolver<Square> solver(covariance);
    variances_ = solver.eigenvalues().reverse().cwiseMax(0);
    const Square axes = solver.eigenvectors().rowwise().reverse();
    axes_ = axes.transpose() * sigma.cwiseInverse().asDiagonal();
    whitener_ = sigma.asDiagonal() * axes * variances_.cwiseSqrt().asDiagonal();
  }

  [[nodiscard]] Index inputs() const { return variances_.size(); }
  [[nodiscard]] const K& kernel() const { return kernel_; }

  /// The principal axes of x / sigma as rows, the longest first, each divided by sigma. Standard normal coordinates
  /// times this are frequencies of the kernel.
  [[nodiscard]] const Eigen::MatrixXd& axes() const { return axes_; }

  /// The mean value of `count` independent frequencies.
  [[nodiscard]] double monte_carlo_expectation(Index count) const {
    detail::check_range(name, "count", count, 1);
    return ((1 + kernel_mean(4)) / 2 - kernel_mean(2)) / static_cast<double>(count);
  }

  [[nodiscard]] QuadraticForm quadratic_form(const Eigen::MatrixXd& w) const {
    this->check_frequencies(w, 1, limits::direct_order);
    const Square y = detail::multiply(w, whitener_);
    const auto [direct, mirrored] = pair_terms(y, y, 0);
    return {kernel_mean(2), linear(y), (direct + mirrored) / 2};
  }

  /// The result refers to this object.
  [[nodiscard]] auto cost_of_adding(const Eigen::MatrixXd& fixed) const {
    this->check_frequencies(fixed, 0);
    return [this, others = Square(detail::multiply(fixed, whitener_))](const Eigen::MatrixXd& w) {
      this->check_frequencies(w, 1, 1);
      const Square y = w.lazyProduct(whitener_);
      const auto count = static_cast<double>(others.rows() + 1);
      const double own = std::exp(-2 * y.squaredNorm());
      const double v = linear(y)(0);
      Square slope = -2 * own * y + 2 * count * v * y * (1 + variances_.array()).inverse().matrix().asDiagonal();
      const double pairs = add_potentials(y, others, Eigen::VectorXd::Constant(others.rows(), 2), -1, &slope)(0);
      return ValueAndGradient{own / 2 + pairs - 2 * count * v, slope.lazyProduct(whitener_.transpose())};
    };
  }

  /// Unit steps in whitened frequencies, but bounded along axes on which x hardly varies.
  [[nodiscard]] Eigen::MatrixXd step_basis() const {
    return (variances_.array() + 1e-4 * variances_(0) + 1e-30).rsqrt().matrix().asDiagonal() * axes_;
  }

 private:
  friend detail::DiscrepancyBase<DataDiscrepancy>;
  using Square = Matrix<detail::Deferred<double, K>>;
  static constexpr std::string_view name = "DataDiscrepancy";
  static constexpr Index max_inputs = 4096;

  /// The mean of k(u)^power.
  [[nodiscard]] double kernel_mean(double power) const {
    return std::exp(-0.5 * (power * variances_).array().log1p().sum());
  }

  // Below, frequencies are whitened: y = C^(1/2) w, in the principal axes.

  [[nodiscard]] Eigen::VectorXd linear(const Square& y) const {
    const Eigen::VectorXd exponents = y.cwiseAbs2().lazyProduct((1 + variances_.array()).inverse().matrix());
    return kernel_mean(1) * exponents.unaryExpr([](double e) { return std::exp(-e / 2); });
  }

  /// exp(-|a - b|^2 / 2) and exp(-|a + b|^2 / 2), one column per row of a. Unless `first` is negative, a's rows are
  /// b's from there on, and their distances to themselves are made exact.
  static std::pair<Square, Square> pair_terms(const Square& a, const Square& b, Index first) {
    const Square products = a.rows() == 1 ? Square(b.lazyProduct(a.transpose())) : detail::multiply(b, a.transpose());
    const Eigen::VectorXd halves = b.rowwise().squaredNorm() / 2;
    Square direct(b.rows(), a.rows());
    Square mirrored(b.rows(), a.rows());
    for (Index l = 0; l < a.rows(); ++l) {
      const double half = a.row(l).squaredNorm() / 2;
      direct.col(l) = std::numbers::log2e * (halves.array() + half - products.col(l).array());
      mirrored.col(l) = std::numbers::log2e * (halves.array() + half + products.col(l).array());
      if (first >= 0) direct(first + l, l) = 0;
    }
    for (Square* terms : {&direct, &mirrored}) detail::simd::run(detail::simd::Decay{terms->size(), terms->data()});
    return {std::move(direct), std::move(mirrored)};
  }

  /// For each row of a, the weighted sum of H over the rows of b. Its gradient in that row is added to `slopes`.
  static Eigen::VectorXd add_potentials(const Square& a, const Square& b, const Eigen::VectorXd& weights, Index first,
                                        Square* slopes) {
    const auto [direct, mirrored] = pair_terms(a, b, first);
    Eigen::VectorXd sums = (direct + mirrored).transpose().lazyProduct(weights) / 2;
    if (slopes != nullptr) {
      const Square pulls = (weights / 2).asDiagonal() * (direct - mirrored);
      *slopes += a.rows() == 1 ? Square(pulls.transpose().lazyProduct(b)) : detail::multiply(pulls.transpose(), b);
      *slopes -= sums.asDiagonal() * a;
    }
    return sums;
  }

  template <bool Gradient>
  [[nodiscard]] ValueAndGradient evaluate(const Eigen::MatrixXd& w, const Eigen::VectorXd& weights) const {
    const Square y = detail::multiply(w, whitener_);
    const Eigen::VectorXd v = linear(y);
    Square slopes = v.asDiagonal() * y * (1 + variances_.array()).inverse().matrix().asDiagonal();
    Eigen::VectorXd potentials(w.rows());
    detail::parallel_blocks(w.rows(), 48, [&](Index first, Index count) {
      Square own = slopes.middleRows(first, count);
      potentials.segment(first, count) =
          add_potentials(y.middleRows(first, count), y, weights, first, Gradient ? &own : nullptr);
      slopes.middleRows(first, count) = 2 * weights.segment(first, count).asDiagonal() * own;
    });
    return {kernel_mean(2) + weights.dot(potentials - 2 * v),
            Gradient ? detail::multiply(slopes, whitener_.transpose()) : Square()};
  }

  K kernel_;
  Eigen::VectorXd variances_;  // Of differences over sigma, along the axes.
  Eigen::MatrixXd axes_;
  Square whitener_;
};

}  // namespace qmcf
