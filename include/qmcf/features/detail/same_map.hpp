#pragma once

#include <qmcf/detail/random.hpp>
#include <qmcf/features/detail/fingerprint.hpp>
#include <qmcf/features/detail/map_operator.hpp>

// Whether two maps give the same features. Our own maps are compared by their parts. Those that hold a user's code can
// only be compared by what they do, and that must be tried where the data lies.
namespace qmcf::detail {

/// A map that adds its own parts to a fingerprint.
template <class Map>
concept Fingerprinted = requires(Fingerprint& fingerprint, const Map& map) {
  Parts<Map>::add(fingerprint, map);
};

template <FeatureMap Map>
consteval bool holds_user_code() {
  if constexpr (is_stack<Map>) {
    using Tuple = std::remove_cvref_t<decltype(std::declval<Map>().parts())>;
    return []<class... Maps>(std::type_identity<std::tuple<Maps...>> /*parts*/) {
      return (holds_user_code<Maps>() || ...);
    }(std::type_identity<Tuple>{});
  } else {
    return !Fingerprinted<Map>;
  }
}

/// A few rows of the data, at which maps that hold a user's code are compared.
struct ProbeRows {
  static constexpr Index capacity = 32;
  static constexpr Index per_block = 8;

  std::vector<Eigen::RowVectorXd> rows;

  /// These, and some evenly spaced rows of a checked block.
  template <FeatureMap Map, class View>
  [[nodiscard]] ProbeRows with_block(const View& x) const {
    if (!holds_user_code<Map>()) return {};
    ProbeRows more = *this;
    const Index count = std::min({x.rows(), per_block, capacity - std::ssize(rows)});
    for (Index k = 0; k < count; ++k) {
      Eigen::RowVectorXd& row = more.rows.emplace_back(x.cols());
      for (Index j = 0; j < x.cols(); ++j) row(j) = x.coeff(k * x.rows() / count, j);
    }
    return more;
  }

  /// These and some others by turns, as far as there is room.
  [[nodiscard]] ProbeRows with(const ProbeRows& other) const {
    ProbeRows both;
    for (std::size_t k = 0; k < std::size_t{capacity}; ++k) {
      for (const ProbeRows* side : {this, &other}) {
        if (k < side->rows.size() && std::ssize(both.rows) < capacity) both.rows.push_back(side->rows[k]);
      }
    }
    return both;
  }
};

/// The features at the probes, with a column for each. Without probes, points of the unit cube stand in.
template <FeatureMap Map>
Eigen::MatrixXd features_at(const Map& map, const ProbeRows& probes) {
  Eigen::MatrixXd x(probes.rows.empty() ? ProbeRows::per_block : std::ssize(probes.rows), map.inputs());
  for (Index i = 0; i < x.size(); ++i) {
    x(i) = probes.rows.empty() ? std::ldexp(static_cast<double>(RandomStream(0).below(1 << 20, i)), -20)
                               : probes.rows[static_cast<std::size_t>(i % x.rows())](i / x.rows());
  }
  try {
    const Matrix<typename Map::Scalar> z = map.transform(argument_for<Map>(x));
    return z.transpose().template cast<double>();
  } catch (const std::bad_alloc&) {
    throw;
  } catch (const std::exception&) {  // The rows may lie outside its domain. An equal map refuses them too.
    return {};
  }
}

template <FeatureMap Map>
void add_map(Fingerprint& fingerprint, const Map& map, const ProbeRows& probes) {
  using T = typename Map::Scalar;
  fingerprint.add_exact(static_cast<std::uint64_t>(map.inputs()));
  if constexpr (is_stack<Map>) {
    std::apply([&](const auto&... part) { (add_map(fingerprint, part, probes), ...); }, map.parts());
  } else if constexpr (Fingerprinted<Map>) {
    Parts<Map>::add(fingerprint, map);
  } else {
    if constexpr (takes_unit_cube<Map>) fingerprint.add(map.points());
    fingerprint.add(features_at(map, probes), Fingerprint::rounding<T>);
  }
}

template <FeatureMap Map>
Fingerprint fingerprint_of(const Map& map, const ProbeRows& probes) {
  Fingerprint fingerprint;
  add_map(fingerprint, map, probes);
  return fingerprint;
}

/// A user's map is asked, if it can be compared. Both have the same inputs.
template <FeatureMap Map>
bool are_one_map(const Map& a, const Map& b, const ProbeRows& probes) {
  if constexpr (is_stack<Map>) {
    return std::apply(
        [&](const auto&... own) {
          return std::apply([&](const auto&... other) { return (are_one_map(own, other, probes) && ...); }, b.parts());
        },
        a.parts());
  } else if constexpr (holds_user_code<Map>() && !takes_unit_cube<Map> && std::equality_comparable<Map>) {
    return a == b;
  } else {
    return fingerprint_of(a, probes).matches(fingerprint_of(b, probes).numbers());
  }
}

template <FeatureMap Map>
void check_one_map(std::string_view where, const Map& own, const Map& other, const ProbeRows& probes) {
  check_equal(where, "the other's features", other.features(), "this one's", own.features());
  if (own.inputs() != other.inputs() || !are_one_map(own, other, probes))
    refuse(where, "the other has a different map; both must share one");
}

}  // namespace qmcf::detail
