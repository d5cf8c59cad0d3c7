#pragma once

#include <qmcf/analysis/mean_embedding.hpp>
#include <qmcf/analysis/permutation_test.hpp>

namespace qmcf {

/// The options of `mmd_squared`.
struct MmdOptions {
  bool unbiased = false;  ///< Leaves out each row's pair with itself. It needs two rows a sample, and may be negative.
};

namespace detail {

double squared_discrepancy(const Moments& x, const Moments& z, const MmdOptions& options);

template <Real T = double>
TestResult test_discrepancy(const Sample& x, const Sample& z, const TestOptions& options);

}  // namespace detail

/// The squared maximum mean discrepancy (MMD) of two samples that were gathered with one map.
/// Throws std::invalid_argument if their maps differ or one has too few rows.
template <RealFeatureMap Map>
[[nodiscard]] double mmd_squared(const MeanEmbedding<Map>& x, const MeanEmbedding<Map>& z,
                                 const MmdOptions& options = {}) {
  detail::check_not_moved("mmd_squared", x);
  detail::check_not_moved("mmd_squared", z);
  detail::check_one_map("mmd_squared", x.map(), z.map(), probes_of(x).with(probes_of(z)));
  return detail::squared_discrepancy(detail::moments_in(x), detail::moments_in(z), options);
}

/// The squared maximum mean discrepancy (MMD) of the rows of x and those of z: the squared distance between the means
/// of their features. It tells how far apart their distributions are, as the map's kernel sees them.
///
/// It costs about what the features do. Throws std::invalid_argument unless both have the map's inputs, are finite and
/// have a row.
template <RealFeatureMap Map, Rows X, Rows Z>
[[nodiscard]] double mmd_squared(const Map& map, const X& x, const Z& z, const MmdOptions& options = {}) {
  const std::string_view where = "mmd_squared";
  const auto moments = [&](std::string_view name, const auto& rows) {
    detail::check_sample(where, name, map, rows);
    return detail::with_sample(where, map, rows, [](const detail::Sample& sample) {
      return detail::moments_of(sample.features, sample.features.rows());
    });
  };
  const detail::Moments first = moments("x", x);
  return detail::squared_discrepancy(first, moments("z", z), options);
}

/// Tests whether the rows of x and those of z come from one distribution, by dealing them out again at random:
///
///     if (qmcf::mmd_test(map, last_month, this_month).p_value < 0.01) std::cout << "the data has drifted\n";
///
/// The test is exact if the rows are independent and the map was chosen without regard to which sample a row is in. For
/// n rows in all, M features and P permutations it costs 2 n M P operations in float, and no memory that grows with n.
/// Throws what `mmd_squared` does.
template <RealFeatureMap Map, Rows X, Rows Z>
[[nodiscard]] TestResult mmd_test(const Map& map, const X& x, const Z& z, const TestOptions& options = {}) {
  const std::string_view where = "mmd_test";
  detail::check_sample(where, "x", map, x);
  detail::check_sample(where, "z", map, z);
  return detail::with_sample(where, map, x, [&](const detail::Sample& first) {
    return detail::with_sample(where, map, z, [&](const detail::Sample& second) {
      return detail::test_discrepancy<std::common_type_t<typename Map::Scalar, double>>(first, second, options);
    });
  });
}

}  // namespace qmcf

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/analysis/mmd.ipp>
#endif
