#pragma once

#include <qmcf/detail/random.hpp>
#include <qmcf/features/detail/feature_stream.hpp>

// One seed gives maps that differ in their last digits, with other compiler flags or on another processor. They are one
// map.
namespace qmcf::detail {

/// Numbers that tell maps apart.
struct Fingerprint {
  Eigen::MatrixXd numbers;
  double tolerance;  ///< Relative: well above rounding, and far below any real difference.
};

/// Whether two matrices have one shape and agree to the tolerance, in each entry's own size or its column's mean size.
inline bool agree(const Fingerprint& own, const Eigen::MatrixXd& other) {
  if (own.numbers.rows() != other.rows() || own.numbers.cols() != other.cols()) return false;
  for (Index j = 0; j < other.cols(); ++j) {
    double mean = 0;
    for (Index i = 0; i < other.rows(); ++i) mean += std::abs(other(i, j)) / static_cast<double>(other.rows());
    for (Index i = 0; i < other.rows(); ++i) {
      if (std::abs(own.numbers(i, j) - other(i, j)) > own.tolerance * std::max(mean, std::abs(other(i, j))))
        return false;
    }
  }
  return true;
}

/// The columns of some matrices or vectors, side by side. Empty ones are left out.
template <class... Parts>
Eigen::MatrixXd side_by_side(Index rows, const Parts&... parts) {
  Eigen::MatrixXd whole(rows, (parts.size() + ...) / rows);
  double* next = whole.data();
  ((next = std::copy_n(parts.data(), parts.size(), next)), ...);
  return whole;
}

/// A Fourier map is known by its parts, and any other by what it does.
template <FeatureMap Map>
Fingerprint fingerprint_of(const Map& map) {
  using T = typename Map::Scalar;
  constexpr double of_doubles = 1e-12;
  constexpr double of_features = std::same_as<T, float> ? 1e-5 : of_doubles;
  if constexpr (Fourier<Map>) {
    return {side_by_side(map.weights().size(), map.frequencies(), map.weights(), map.phases()), of_doubles};
  } else {
    Matrix<T> probes(8, map.inputs());
    for (Index i = 0; i < probes.size(); ++i)
      probes(i) = static_cast<T>(std::ldexp(static_cast<double>(RandomStream(0).below(1 << 20, i)), -20));
    const Matrix<T> values = map.transform(probes).transpose();
    if constexpr (takes_unit_cube<Map>) return {side_by_side(map.features(), map.points(), values), of_features};
    return {side_by_side(values.rows(), values), of_features};
  }
}

/// A user's map is asked, if it can be compared.
template <FeatureMap Map>
bool are_one_map(const Map& a, const Map& b) {
  if constexpr (Fourier<Map> || takes_unit_cube<Map>) {
    return agree(fingerprint_of(a), fingerprint_of(b).numbers);
  } else if constexpr (is_stack<Map>) {
    return std::apply(
        [&](const auto&... own) {
          return std::apply([&](const auto&... other) { return (are_one_map(own, other) && ...); }, b.parts());
        },
        a.parts());
  } else if constexpr (std::equality_comparable<Map>) {
    return a == b;
  } else {
    return true;
  }
}

template <FeatureMap Map>
void check_one_map(std::string_view where, const Map& own, const Map& other) {
  check_equal(where, "the other's features", other.features(), "this one's", own.features());
  if (!are_one_map(own, other)) refuse(where, "the other has a different map; both must share one");
}

}  // namespace qmcf::detail
