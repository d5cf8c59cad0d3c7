#pragma once

#include <cstdint>
#include <qmcf/core/types.hpp>

// What `mmd_test` and `hsic_test` take and return.
namespace qmcf {

/// The options of `mmd_test` and `hsic_test`.
struct TestOptions {
  Index permutations = 999;  ///< The least p-value is 1 / (1 + permutations). The limit is 2^20.
  std::uint64_t seed = 0;    ///< Of the permutations.
};

/// The outcome of a permutation test.
struct TestResult {
  double statistic = 0;  ///< The biased estimate of the squared MMD, or of the HSIC.
  double p_value = 1;    ///< (1 + the permutations that give as large a statistic) / (1 + permutations).
};

}  // namespace qmcf
