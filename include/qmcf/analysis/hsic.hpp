#pragma once

#include <qmcf/analysis/detail/sample.hpp>
#include <qmcf/analysis/permutation_test.hpp>

namespace qmcf {

namespace detail {

template <Real T = double>
TestResult test_independence(const Sample& x, const Sample& y, const TestOptions& options);

}  // namespace detail

/// Tests whether row i of y is independent of row i of x. The statistic is the Hilbert-Schmidt independence criterion
/// (HSIC): the sum of the squared covariances between the features of x and those of y.
///
///     const qmcf::TestResult apart = qmcf::hsic_test(map_of_x, map_of_y, x, y);
///     if (apart.p_value < 0.01) std::cout << "y depends on x\n";
///
/// The p-value comes from shuffling y, in up to 192 principal components of each side's features. It is exact if the
/// rows are independent of each other. For n rows and M features in all, the statistic costs n M^2 operations and 12
/// M^2 bytes, and on many rows a permutation at most 8192 n operations.
///
/// Throws std::invalid_argument unless x and y have their maps' inputs, are finite and have equally many rows, at least
/// one, or if M is past `limits::direct_order`.
template <RealFeatureMap MapOfX, RealFeatureMap MapOfY, Rows X, Rows Y>
[[nodiscard]] TestResult hsic_test(const MapOfX& map_of_x, const MapOfY& map_of_y, const X& x, const Y& y,
                                   const TestOptions& options = {}) {
  const std::string_view where = "hsic_test";
  detail::check_sample(where, "x", map_of_x, x);
  detail::check_equal(where, "y.rows()", y.rows(), "x.rows()", x.rows());
  detail::check_sample(where, "y", map_of_y, y);
  return detail::with_sample(where, map_of_x, x, [&](const detail::Sample& first) {
    return detail::with_sample(where, map_of_y, y, [&](const detail::Sample& second) {
      return detail::test_independence<std::common_type_t<typename MapOfX::Scalar, double>>(first, second, options);
    });
  });
}

}  // namespace qmcf

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/analysis/hsic.ipp>
#endif
