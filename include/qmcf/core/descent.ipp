#pragma once

#include <qmcf/core/descent.hpp>

namespace qmcf {

QMCF_INLINE Eigen::VectorXd Lbfgs::direction(const Eigen::VectorXd& gradient) {
  Eigen::VectorXd result = -gradient;
  for (auto pair = pairs_.rbegin(); pair != pairs_.rend(); ++pair) {
    pair->share = pair->step.dot(result) / pair->product;
    result -= pair->share * pair->change;
  }
  if (!pairs_.empty()) result *= pairs_.back().product / pairs_.back().change.squaredNorm();
  for (const Pair& pair : pairs_) result += (pair.share - pair.change.dot(result) / pair.product) * pair.step;
  return result;
}

QMCF_INLINE void Lbfgs::update(const Eigen::VectorXd& step, const Eigen::VectorXd& change) {
  const double product = step.dot(change);
  if (product <= 1e-12 * step.norm() * change.norm()) return;
  if (std::ssize(pairs_) == memory_) pairs_.pop_front();
  pairs_.push_back({step, change, product});
}

QMCF_INLINE Eigen::VectorXd ConjugateGradients::direction(const Eigen::VectorXd& gradient) {
  if (change_.size() == 0) return last_ = -gradient;
  return last_ = std::max(0.0, gradient.dot(change_) / (gradient - change_).squaredNorm()) * last_ - gradient;
}

}  // namespace qmcf
