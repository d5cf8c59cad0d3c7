#pragma once

#include <deque>
#include <qmcf/core/checks.hpp>

// The policies that choose search directions for `optimize_global` and `optimize_greedy`.
namespace qmcf {

/// `direction` gives where to search from a gradient, and `update` is told each step and the change in gradient.
/// A line search ends once the slope has fallen to `curvature` times its start. With `scaled`, it first tries a step
/// of 1.
template <class M>
concept DescentMethod = std::copyable<M> && requires(M& method, const Eigen::VectorXd& v) {
  { method.direction(v) } -> std::convertible_to<Eigen::VectorXd>;
  method.update(v, v);
  { M::curvature } -> std::convertible_to<double>;
  { M::scaled } -> std::convertible_to<bool>;
};

/// Limited-memory BFGS, which keeps the last `memory` steps. A direction costs about 8 x memory operations a variable.
class Lbfgs {
 public:
  static constexpr double curvature = 0.9;  ///< Of Wolfe's condition: a loose line search is enough.
  static constexpr bool scaled = true;      ///< A step of 1 is tried first.

  Lbfgs() = default;

  /// `memory` is the number of steps that it remembers.
  explicit Lbfgs(Index memory) : memory_(memory) { detail::check_range("Lbfgs", "memory", memory, 1); }

  /// The search direction for a gradient.
  [[nodiscard]] Eigen::VectorXd direction(const Eigen::VectorXd& gradient);

  /// Notes a step, and the change in the gradient over it.
  void update(const Eigen::VectorXd& step, const Eigen::VectorXd& change);

 private:
  struct Pair {
    Eigen::VectorXd step;
    Eigen::VectorXd change;
    double product;
    double share = 0;
  };

  Index memory_ = 12;
  std::deque<Pair> pairs_;
};

/// Nonlinear conjugate gradients (Polak and Ribiere's, restarted when its factor is negative), which Yang et al. (2014)
/// use for their adaptive sequences.
class ConjugateGradients {
 public:
  static constexpr double curvature = 0.2;  ///< Of Wolfe's condition: conjugacy needs a close line search.
  static constexpr bool scaled = false;     ///< A direction has no natural length.

  /// The search direction for a gradient.
  [[nodiscard]] Eigen::VectorXd direction(const Eigen::VectorXd& gradient);

  /// Notes a step, and the change in the gradient over it.
  void update(const Eigen::VectorXd& /*step*/, const Eigen::VectorXd& change) { change_ = change; }

 private:
  Eigen::VectorXd last_;
  Eigen::VectorXd change_;
};

}  // namespace qmcf

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/core/descent.ipp>
#endif
