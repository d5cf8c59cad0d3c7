#pragma once

#include <Eigen/Core>
#include <functional>
#include <numeric>
#include <string>
#include <vector>

namespace cli {

inline double rmse(const Eigen::VectorXd& guess, const Eigen::VectorXd& truth) {
  return (guess - truth).stableNorm() / std::sqrt(static_cast<double>(truth.size()));
}

inline double accuracy(const std::vector<std::string>& guess, const std::vector<std::string>& truth) {
  return std::inner_product(guess.begin(), guess.end(), truth.begin(), 0.0, std::plus{}, std::equal_to{}) /
         static_cast<double>(truth.size());
}

}  // namespace cli
