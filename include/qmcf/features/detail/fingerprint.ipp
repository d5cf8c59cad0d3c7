#pragma once

#include <algorithm>
#include <cmath>
#include <qmcf/features/detail/fingerprint.hpp>

namespace qmcf::detail {

QMCF_INLINE void Fingerprint::add(const Eigen::MatrixXd& values, double relative) {
  add_exact(static_cast<std::uint64_t>(values.rows()));
  add_exact(static_cast<std::uint64_t>(values.cols()));
  std::vector<double> sizes(static_cast<std::size_t>(values.rows()));
  for (Index j = 0; values.rows() > 0 && j < values.cols(); ++j) {
    for (Index i = 0; double& size : sizes) {
      numbers_.push_back(is_finite(values(i, j)) ? values(i, j) : std::numeric_limits<double>::max());
      size = std::abs(numbers_.back());
      ++i;
    }
    const auto median = sizes.begin() + values.rows() / 2;
    std::nth_element(sizes.begin(), median, sizes.end());
    while (tolerances_.size() < numbers_.size())
      tolerances_.push_back(relative * std::max(*median, std::abs(numbers_[tolerances_.size()])));
  }
}

QMCF_INLINE void Fingerprint::add_exact(std::uint64_t value) {
  numbers_.insert(numbers_.end(), {static_cast<double>(value >> 32U), static_cast<double>(value & 0xFFFFFFFFU)});
  tolerances_.resize(numbers_.size(), 0);
}

QMCF_INLINE bool Fingerprint::matches(const std::vector<double>& other) const {
  if (other.size() != numbers_.size()) return false;
  for (std::size_t i = 0; i < other.size(); ++i) {
    if (std::abs(numbers_[i] - other[i]) > tolerances_[i]) return false;
  }
  return true;
}

}  // namespace qmcf::detail
