#pragma once

#include <qmcf/discrepancy/detail/evaluation.hpp>

namespace qmcf::detail {

QMCF_INLINE void check_frequencies(std::string_view where, const Eigen::MatrixXd& w, Index inputs, Index least,
                                   Index most) {
  check_range(where, "frequencies.rows()", w.rows(), least, most);
  check_equal(where, "frequencies.cols()", w.cols(), "the number of inputs", inputs);
  const double largest = check_finite(where, "frequencies", view_of(w));
  if (largest > 1e100) refuse(where, "frequencies has an entry of size ", largest, "; the limit is 1e100");
}

QMCF_INLINE ValueAndGradient evaluate_checked(std::string_view where, Index inputs, const Eigen::MatrixXd& w,
                                              const Eigen::VectorXd& given,
                                              FunctionRef<ValueAndGradient(const Eigen::VectorXd&)> evaluate) {
  check_frequencies(where, w, inputs, 1);
  const Eigen::VectorXd weights = given.size() > 0 ? given : equal_weights(w.rows());
  check_equal(where, "weights.size()", weights.size(), "frequencies.rows()", w.rows());
  check_each_non_negative(where, "weights", weights);
  ValueAndGradient result = evaluate(weights);
  if (!is_finite(result.value)) refuse(where, "the value overflows; the frequencies or weights are too large");
  result.value = std::max(result.value, 0.0);  // Rounding can take a square below zero.
  return result;
}

}  // namespace qmcf::detail
