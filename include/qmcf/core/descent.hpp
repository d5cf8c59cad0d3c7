#pragma once

#include <deque>
#include <qmcf/core/checks.hpp>

// The policies that choose search directions for `minimise`.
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

/// Limited-memory BFGS.
class Lbfgs {
 public:
  static constexpr double curvature = 0.9;
  static constexpr bool scaled = true;

  Lbfgs() = default;
  explicit Lbfgs(Index memory) : memory_(memory) { detail::check_range("Lbfgs", "memory", memory, 1); }

  [[nodiscard]] Eigen::VectorXd direction(const Eigen::VectorXd& gradient) {
    Eigen::VectorXd result = -gradient;
    for (auto pair = pairs_.rbegin(); pair != pairs_.rend(); ++pair) {
      pair->share = pair->step.dot(result) / pair->product;
      result -= pair->share * pair->change;
    }
    if (!pairs_.empty()) result *= pairs_.back().product / pairs_.back().change.squaredNorm();
    for (const Pair& pair : pairs_) result += (pair.share - pair.change.dot(result) / pair.product) * pair.step;
    return result;
  }

  void update(const Eigen::VectorXd& step, const Eigen::VectorXd& change) {
    const double product = step.dot(change);
    if (product <= 1e-12 * step.norm() * change.norm()) return;
    if (std::ssize(pairs_) == memory_) pairs_.pop_front();
    pairs_.push_back({step, change, product});
  }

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

/// Nonlinear conjugate gradients (Polak and Ribiere's, restarted when its factor is negative), as in the papers.
class ConjugateGradients {
 public:
  static constexpr double curvature = 0.2;
  static constexpr bool scaled = false;

  [[nodiscard]] Eigen::VectorXd direction(const Eigen::VectorXd& gradient) {
    if (change_.size() == 0) return last_ = -gradient;
    return last_ = std::max(0.0, gradient.dot(change_) / (gradient - change_).squaredNorm()) * last_ - gradient;
  }

  void update(const Eigen::VectorXd& /*step*/, const Eigen::VectorXd& change) { change_ = change; }

 private:
  Eigen::VectorXd last_;
  Eigen::VectorXd change_;
};

}  // namespace qmcf
