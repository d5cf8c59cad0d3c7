#pragma once

#include <qmcf/detail/dense/cholesky.hpp>
#include <qmcf/ridge/detail/communicator.hpp>
#include <qmcf/ridge/detail/iterative_fit.hpp>

namespace qmcf::detail {

/// Symmetric positive definite equations with a right-hand side for each output, and where their solution stands.
template <Real Sum>
struct Equations {
  FunctionRef<Matrix<Sum>(const Matrix<Sum>&)> precondition;

  /// As `StreamedSystem::apply`. Without `roughness`, it is only asked for exact products.
  FunctionRef<Matrix<Sum>(const Matrix<Sum>& v, Index guesses, bool rough)> apply;

  Matrix<Sum> right;
  Matrix<Sum> solution;
  Matrix<Sum> residual;
  Index iterations = 0;
  Sum roughness = 0;         ///< The relative error of a rough product.
  bool rough_start = false;  ///< Whether the first residual came from one.
};

/// Preconditioned conjugate gradients, for each output on its own but in shared products.
///
/// Rough products let the residual drift from the true one, by their roughness times the error when it was last known.
/// Before that can matter, an exact pass gives both a product and the true residual. The step lengths take no
/// orthogonality on trust, so the directions carry on through that.
template <Real Sum>
class ConjugateSolver {
  using Each = Eigen::ArrayX<Sum>;  // A number for each output.

 public:
  ConjugateSolver(Equations<Sum> equations, Sum tolerance, const Communicator& ranks)
      : own_(std::move(equations)), tolerance_(tolerance), ranks_(ranks) {}

  /// The solution is the result's coefficients.
  IterativeFit run(std::string_view where, const IterativeRidgeOptions& options) && {
    set_scales(where);
    first_energy_ = dots(own_.right, own_.precondition(own_.right));
    errors_.setOnes(own_.right.cols());
    direction_ = measure();
    drift_ = own_.roughness * errors_.max(own_.rough_start ? 1 : 0);
    for (;; ++own_.iterations) {
      const Each bounds = errors_.max(drift_);
      const Sum residual = norms_.max(drift_).maxCoeff();
      Status status = bounds.maxCoeff() <= tolerance_ ? Status::converged : Status::iteration_limit;
      ranks_.together([&] {
        if (!is_finite(errors_.sum())) fail_singular(where, options.lambda);
        if (status != Status::converged && (energy_ < 0 || bounds <= tolerance_).all()) status = Status::stalled;
        if (!may_continue(options.progress, {"conjugate gradients", own_.iterations, options.max_iterations, residual}))
          status = Status::cancelled;
      });
      status = static_cast<Status>(ranks_.max(static_cast<Index>(status)));
      if (status != Status::iteration_limit || own_.iterations == options.max_iterations)
        return {{std::move(own_.solution), {}}, residual, own_.iterations, status};
      step(bounds);
    }
  }

 private:
  /// Powers of two, which change no digit, that bring each right-hand side near 1.
  void set_scales(std::string_view where) {
    scales_.resize(own_.right.cols());
    for (Index j = 0; j < scales_.size(); ++j) {
      const Sum size = own_.right.col(j).cwiseAbs().maxCoeff();
      if (size > 0 && size < std::numeric_limits<Sum>::min())
        refuse(where, "y is so small that its sums underflow; rescale it");
      scales_(j) = size > 0 ? std::ldexp(Sum{1}, -std::ilogb(size)) : 1;
    }
  }

  /// The inner products of the columns, in the units of each right-hand side, where they cannot underflow. Only their
  /// ratios are used.
  [[nodiscard]] Each dots(const Matrix<Sum>& a, const Matrix<Sum>& b) const {
    Each sums(a.cols());
    for (Index j = 0; j < a.cols(); ++j) sums(j) = (scales_(j) * a.col(j)).dot(scales_(j) * b.col(j));
    return sums;
  }

  static Each ratios(const Each& a, const Each& b) {
    return a.binaryExpr(b, [](Sum p, Sum q) { return q > 0 ? p / q : 0; });
  }

  [[nodiscard]] Each relative_norms(const Matrix<Sum>& r) const {
    return ratios(dots(r, r), dots(own_.right, own_.right)).sqrt();
  }

  [[nodiscard]] bool on_any_rank(bool own) const { return ranks_.max(own ? 1 : 0) == 1; }

  /// Takes the errors from the residual, and returns it preconditioned.
  Matrix<Sum> measure() {
    Matrix<Sum> z = own_.precondition(own_.residual);
    energy_ = dots(own_.residual, z);
    norms_ = relative_norms(own_.residual);
    // The preconditioned norm tracks the error of the predictions, which the plain one can understate.
    const Each errors = norms_.max(ratios(energy_.abs(), first_energy_).sqrt());
    expected_ = errors * ratios(errors, errors_).min(1);
    errors_ = errors;
    return z;
  }

  void step(const Each& bounds) {
    const Index outputs = direction_.cols();
    const bool refresh = on_any_rank((2 * drift_ > tolerance_ && expected_ < 3 * drift_).any());
    Matrix<Sum> product(direction_.rows(), (refresh ? 2 : 1) * outputs);
    product.leftCols(outputs) = direction_;
    if (refresh) product.rightCols(outputs) = own_.solution;
    product = own_.apply(product, outputs, own_.roughness > 0 && !refresh);
    if (refresh) {
      // A gap as large as the error means that rough products are rougher than was thought, or that even exact ones can
      // show no more progress.
      const Each gaps = relative_norms(own_.residual - product.rightCols(outputs));
      if (on_any_rank((gaps > bounds.max(tolerance_)).any())) own_.roughness = 0;
      own_.residual = product.rightCols(outputs);
    }
    product.conservativeResize(Eigen::NoChange, outputs);

    const Each curvatures = dots(direction_, product);
    const Vector<Sum> lengths = ratios((bounds > tolerance_).select(dots(direction_, own_.residual), 0), curvatures);
    own_.solution += direction_ * lengths.asDiagonal();
    own_.residual -= product * lengths.asDiagonal();
    const Matrix<Sum> z = measure();
    direction_ = z - direction_ * Vector<Sum>(ratios(dots(z, product), curvatures)).asDiagonal();
    if (refresh) drift_ = own_.roughness * errors_;
  }

  Equations<Sum> own_;
  Sum tolerance_;
  const Communicator& ranks_;
  Each scales_;
  Matrix<Sum> direction_;
  Each first_energy_;
  Each energy_;
  Each norms_;
  Each errors_;
  Each expected_;  // After the next step.
  Each drift_;
};

}  // namespace qmcf::detail
