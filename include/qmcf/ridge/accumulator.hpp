#pragma once

#include <qmcf/features/detail/same_map.hpp>
#include <qmcf/ridge/detail/direct_solver.hpp>
#include <qmcf/ridge/detail/sums.hpp>
#include <qmcf/ridge/model.hpp>
#include <qmcf/ridge/options.hpp>

namespace qmcf {

namespace detail {

/// The sums of an accumulator, for the other parts of the library.
template <class Accumulator>
auto& sums_of(Accumulator& accumulator) {
  check_not_moved("RidgeAccumulator", accumulator);
  return accumulator.sums_;
}

}  // namespace detail

/// The sums that a ridge fit needs, gathered block by block, in memory that does not grow with the rows:
///
///     qmcf::RidgeAccumulator sums{map};
///     for (const auto& [x, y] : blocks) sums.add(x, y);
///     const auto model = sums.solve({.lambda = 1e-6});
///
/// For M features it takes 4 M^2 bytes, and up to three times that during a call.
/// A call that throws leaves it as it was. It is not safe to add from several threads: give each its own, and merge.
template <FeatureMap Map>
class RidgeAccumulator {
 public:
  /// Throws std::invalid_argument if the map has more than `limits::direct_order` features.
  explicit RidgeAccumulator(Map map) : map_(std::move(map)) {
    detail::check_not_moved("RidgeAccumulator", map_);
    detail::check_direct_order("RidgeAccumulator", detail::real_columns(map_));
  }

  /// The map that gives its features.
  [[nodiscard]] const Map& map() const { return map_; }

  /// How many have been added.
  [[nodiscard]] Index rows() const { return sums_.rows; }

  /// `y` has one column per output. A weight of k counts a row k times. A row costs M^2 operations.
  /// Throws std::invalid_argument for what `fit_ridge` refuses, or if y has other columns than before.
  template <Rows X, DenseRows Y, detail::SampleWeights W = detail::Unweighted>
  void add(const X& x, const Y& y, const W& weights = {}) {
    const std::string_view where = "RidgeAccumulator::add";
    move_mark_.check(where);
    const auto& rows = detail::stored(x);
    const detail::MapOperator features(where, map_, detail::view_of(rows));
    const detail::Targets targets(where, x.rows(), y, weights);
    detail::ProbeRows probes = probes_.with_block<Map>(detail::view_of(rows));
    sums_.add_all_or_none(where, features, targets);
    probes_ = std::move(probes);
  }

  /// Adds the rows of another accumulator, in M^2 operations. Throws std::invalid_argument unless it has the same map,
  /// to rounding, and as many outputs.
  void merge(const RidgeAccumulator& other) {
    const std::string_view where = "RidgeAccumulator::merge";
    move_mark_.check(where);
    other.move_mark_.check(where);
    detail::ProbeRows probes = probes_.with(other.probes_);
    detail::check_one_map(where, map_, other.map_, probes);
    sums_.merge(where, other.sums_);
    probes_ = std::move(probes);
  }

  /// The fit to all the rows so far. More may be added afterwards. It costs M^3 / 3 operations.
  /// Throws std::invalid_argument if no row has a positive weight, and std::runtime_error if lambda is too small to
  /// solve with.
  [[nodiscard]] RidgeModel<Map> solve(const RidgeOptions& options = {}) const {
    const std::string_view where = "RidgeAccumulator::solve";
    move_mark_.check(where);
    detail::check_has_rows(where, static_cast<double>(sums_.outputs()));
    return {map_, detail::solve_directly(where,
                                         detail::normal_equations(sums_.products.total(), sums_.shift,
                                                                  detail::kind_of<Map>, options.intercept),
                                         options)};
  }

  QMCF_VALUE_SEMANTICS(RidgeAccumulator)

 private:
  template <class Accumulator>
  friend auto& detail::sums_of(Accumulator& accumulator);

  friend const detail::ProbeRows& probes_of(const RidgeAccumulator& accumulator) { return accumulator.probes_; }

  using Sums = detail::RidgeSums<typename Map::Scalar>;

  Map map_;
  Sums sums_;
  detail::ProbeRows probes_;
};

}  // namespace qmcf
